// Measures one cell on the first branch: a load step for its resistance, then a discharge for its OCV table.

import { BranchState } from "../../../assembly/sdk/balance/layout.ts";
import { type DischargeRow, dischargeCurve } from "../../analysis/cell/discharge-curve.ts";
import { fitLoadStep, type StepFit } from "../../analysis/cell/load-step.ts";
import { InputError } from "../../common/errors.ts";
import { clamp, sum } from "../../common/numbers.ts";
import { type Cell, resistanceAfter, socAt } from "../../formats/cells/cell.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { BuckRig } from "../../formats/rigs/buck-rig.ts";
import type { BenchOptions } from "../bench.ts";
import { cellCurrent_A, cutOff_V } from "../buck/model.ts";
import { type BranchReading, branchReadings, buckRows } from "../buck/setup.ts";
import { Recording, type RunOutcome } from "../recording.ts";
import type { Session } from "../session.ts";
import { decodeReport, startBalancer } from "./balancer.ts";
import { checkLoad } from "./feasibility.ts";
import { rowFor, withBalancer } from "./prepare.ts";

export interface CharacterizeRequest {
  discharge_A: number;
  calibrationFile: string | undefined;
  onProgress(done: number, left: number, label: string): void;
}

/** The keys of a cell file that were measured. */
export type MeasuredCell = StepFit & ReturnType<typeof dischargeCurve>;

export interface CharacterizeOutcome extends RunOutcome {
  cell: MeasuredCell | null;
}

type Row = DischargeRow & { time_s: number };

const LONGEST_ROW_S = 1;
const PULSE = { most_s: 60, least_s: 1, soc: 0.03 };
/** The load's voltage is halved this near the cut-off, twice, so that the cell's own drop hides little of its charge. */
const TAPER_V = 0.06;
const TAPERS = 2;
/** A cell that rests this far under its upper limit is not full. */
const NOT_FULL_V = 0.15;

const cellOf = ({ reading }: Session<BuckRig>): BranchReading => branchReadings(reading.values)[0] as BranchReading;

/** The load's voltage that draws `discharge_A` at the start. The current then rises as the cell's voltage falls. */
function planLoad(session: Session<BuckRig>, cell: Cell, discharge_A: number): number {
  const { rig } = session.bench.options;
  const drawn_A = (load_V: number): number =>
    cellCurrent_A(rig, cellOf(session).voltage_V, load_V, load_V / rig.load.r_ohm);
  let load_V = 0.001;
  while (drawn_A(load_V) < discharge_A) load_V *= 1.002;
  const asked = `--discharge: ${formatQuantity(discharge_A, "A")}, down to the cell's limit,`;
  // As the first taper begins.
  const end_V = cutOff_V(cell) + TAPER_V + 1.5 * discharge_A * resistanceAfter(cell);
  const show = (each_V: number): string => formatQuantity(drawn_A(each_V), "A");
  checkLoad(session, load_V, asked, show, [socAt(cell, end_V)]);
  if (cellOf(session).voltage_V > end_V + NOT_FULL_V) return load_V;
  throw new InputError(
    `The cell rests at ${formatQuantity(cellOf(session).voltage_V, "V")}, which is all but empty. Charge it fully first.`,
  );
}

async function loadStep(session: Session<BuckRig>, rows: Row[], load_V: number, pulse_s: number): Promise<StepFit> {
  const waitFor = (time_s: number): Promise<void> => session.until(() => session.reading.time_s >= time_s);
  await startBalancer(session, { load_mV: 1000 * load_V });
  await waitFor(pulse_s);
  const [before, last] = rows.slice(-2) as [Row, Row];
  await session.set({ load_mV: 0 });
  const release_s = session.time_s;
  await waitFor(release_s + 2 * pulse_s);
  const middle = (row: Row): number => row.time_s - row.duration_s / 2;
  const slope_V_per_s = (last.voltage_V - before.voltage_V) / (middle(last) - middle(before));
  return fitLoadStep({
    drawn_A: last.drawn_A,
    loaded_s: release_s,
    loaded_V: last.voltage_V + slope_V_per_s * (release_s - middle(last)),
    recovery: rows
      .filter((row) => row.time_s > release_s && Math.abs(row.drawn_A) < 0.005 * last.drawn_A)
      .map((row) => ({ time_s: middle(row) - release_s, voltage_V: row.voltage_V })),
  });
}

export function characterize(
  options: BenchOptions<BuckRig>,
  request: CharacterizeRequest,
): Promise<CharacterizeOutcome> {
  const { discharge_A, calibrationFile, onProgress } = request;
  const cell = options.cells[0] as Cell;
  const expected_s = (3600 * cell.capacity_Ah) / discharge_A;
  const row_s = Math.min(rowFor(expected_s), LONGEST_ROW_S);
  const pulse_s = clamp(PULSE.soc * expected_s, PULSE.least_s, PULSE.most_s);
  const preparation = {
    row_s,
    calibrationFile,
    plan: (session: Session<BuckRig>) => planLoad(session, cell, discharge_A),
  };

  return withBalancer(options, preparation, async (session, calibration, load_V) => {
    const rest_V = cellOf(session).voltage_V;
    const settings = { discharge_A, load_V, pulse_s, log_period_s: row_s };
    let measured: MeasuredCell | null = null;
    const plan = { command: "characterize", settings, calibration, cellRows: buckRows };
    const outcome = await Recording.run(session, plan, async (recording) => {
      if (rest_V < cell.limits.max_V - NOT_FULL_V) {
        recording.warn(
          `The cell rests at ${formatQuantity(rest_V, "V")}, so it is not full. Its file will take this as an SOC of 1.`,
        );
      }
      const rows: Row[] = [];
      const logCell = session.onReading;
      session.onReading = (reading) => {
        logCell(reading);
        const { voltage_V, current_A } = cellOf(session);
        rows.push({ time_s: reading.time_s, duration_s: reading.duration_s, voltage_V, drawn_A: -current_A });
        onProgress(reading.time_s, Math.max(expected_s - reading.time_s, 0), formatQuantity(voltage_V, "V"));
      };
      let state = BranchState.Live;
      session.onTelemetry = (values, time_s) => {
        state = decodeReport(values, time_s).branches[0]?.state ?? state;
      };
      const ended = (): boolean => state !== BranchState.Live;

      const fit = await loadStep(session, rows, load_V, pulse_s);
      for (let taper = 0; taper <= TAPERS; taper++) {
        await session.set({ load_mV: (1000 * load_V) / 2 ** taper });
        const from_s = session.time_s + 2 * row_s;
        const low = (): boolean => session.time_s > from_s && cellOf(session).voltage_V < cutOff_V(cell) + TAPER_V;
        await session.until(() => ended() || (taper < TAPERS && low()), Infinity);
      }
      const drawn_Ah = sum(rows.map(({ drawn_A, duration_s }) => drawn_A * duration_s)) / 3600;
      if ((state as BranchState) === BranchState.CutOff && fit.r0_ohm >= 0)
        measured = { ...dischargeCurve(rest_V, rows, fit), ...fit };
      else {
        const message = `The branch stopped giving current after ${formatQuantity(drawn_Ah, "Ah")}, before the cell was empty. Check the branch and the load.`;
        session.fail({ name: "load-lost", message });
      }
    });
    return { ...outcome, cell: outcome.status === "complete" ? measured : null };
  });
}
