// Finds every channel's gain from a supply of known voltage behind a known resistor.
//
// At rest, the voltage channels all read the supply. Then each branch in turn runs at its greatest duty:
// the supply's sag across the resistor gives the current, and both of the branch's sensors carry it.

import { BranchChannel, FULL_DUTY } from "../../../assembly/sdk/balance/layout.ts";
import { InputError } from "../../common/errors.ts";
import { mean } from "../../common/numbers.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import { type BuckCalibration, buckCalibration } from "../../formats/rigs/buck-calibration.ts";
import { type BuckRig, buckSensors } from "../../formats/rigs/buck-rig.ts";
import { loadKernel } from "../../toolchain/kernel.ts";
import { Bench, type BenchOptions } from "../bench.ts";
import { type CalibrationOutcome, calibrateOnce, calibrationFor, recordCalibration } from "../calibration.ts";
import { CalibrationStore } from "../calibration-store.ts";
import { show } from "../channel.ts";
import type { Session } from "../session.ts";
import { openBuckAtRest } from "./rest.ts";
import { buckRows, channelOf } from "./setup.ts";

const ROW_S = 0.1;
const SETTLE_S = 0.05;
/** Beyond this, it is a wiring fault, and not a tolerance. */
const MOST_GAIN_ERROR = 0.1;

const isBelievable = (gain: number): boolean => Math.abs(gain - 1) <= MOST_GAIN_ERROR;

export function buckStore(bench: Bench<BuckRig>): CalibrationStore<BuckCalibration> {
  const { rig, cells } = bench.options;
  const misfit = ({ gains }: BuckCalibration): string | false =>
    gains.length !== buckSensors(cells.length).length && "another number of branches";
  return new CalibrationStore(bench, [rig.adc, rig.sensors], buckCalibration, misfit);
}

async function openOnReference(bench: Bench<BuckRig>): Promise<Session<BuckRig>> {
  const { reference, load, converter, limits, name } = bench.options.rig;
  const most_A = reference.supply_V / (reference.r_ohm + converter.sense_ohm + load.r_ohm);
  if (most_A > limits.max_current_A) {
    throw new InputError(
      `The reference of the rig ${name} would drive ${formatQuantity(most_A, "A")}, above the rig's limit. Raise reference.r_ohm.`,
    );
  }
  const session = await openBuckAtRest(bench, await loadKernel("balance"), "reference", null, ROW_S);
  for (const [index, channel] of session.setup.channels.entries()) {
    const value = session.reading.values[index] ?? 0;
    if (channel.unit !== "V" || isBelievable(value / reference.supply_V)) continue;
    throw new InputError(
      `At rest, ${channel.label} reads ${show(channel, value)}, and the rig's reference.supply_V is ${show(channel, reference.supply_V)}. Wire the rig as docs/calibration.md shows.`,
    );
  }
  return session;
}

/** Undefined if the result is not believable; the session then has the fault. */
async function measureGains(session: Session<BuckRig>): Promise<BuckCalibration | undefined> {
  const { bench, setup } = session;
  const { rig, cells } = bench.options;
  const { supply_V, r_ohm } = rig.reference;
  const gains = session.reading.values.map((value) => value / supply_V);
  const voltages = [...setup.channels.keys()].filter((index) => setup.channels[index]?.unit === "V");
  await session.set({ duty_max: setup.outputMax });
  await session.arm();
  for (const branch of cells.keys()) {
    await session.set({ forced_branch: branch + 1 });
    const from_s = session.time_s + SETTLE_S;
    await session.until(() => session.reading.time_s - session.reading.duration_s >= from_s);
    const { values } = session.reading;
    const node_V = mean(voltages.map((index) => (values[index] ?? 0) / (gains[index] ?? 1)));
    const supply_A = (supply_V - node_V) / r_ohm;
    for (const [kind, true_A] of [
      [BranchChannel.CellCurrent, -supply_A],
      [BranchChannel.OutputCurrent, (supply_A * FULL_DUTY) / setup.outputMax],
    ] as const) {
      const index = channelOf(branch, kind);
      const read_A = values[index] ?? 0;
      gains[index] = read_A / true_A;
      if (isBelievable(read_A / true_A)) continue;
      const message = `The reference resistor carried ${formatQuantity(supply_A, "A")}, and ${setup.channels[index]?.label} read ${formatQuantity(read_A, "A")}. Check the resistor, the branch and its sense leads.`;
      session.fail({ name: "bad-reference", message });
      return undefined;
    }
  }
  return { ...buckStore(bench).heading, gains };
}

export function buckCalibrationFor(bench: Bench<BuckRig>, file: string | undefined): Promise<BuckCalibration | null> {
  return calibrationFor(buckStore(bench), file, "an SOC may be off by several points", async () => {
    const session = await openOnReference(bench);
    return calibrateOnce(session, () => measureGains(session));
  });
}

export function runBuckCalibration(options: BenchOptions<BuckRig>): Promise<CalibrationOutcome<BuckCalibration>> {
  const { supply_V, r_ohm } = options.rig.reference;
  const plan = { settings: { supply_V, reference_ohm: r_ohm, cells: options.cells.length }, cellRows: buckRows };
  return Bench.with(options, "reference", async (bench) => {
    const session = await openOnReference(bench);
    return recordCalibration(session, buckStore(bench), plan, () => measureGains(session));
  });
}
