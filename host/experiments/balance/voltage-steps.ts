// The paper's test of the loops: the load's voltage is stepped, and each answer is timed.
import { BAUD } from "../../../assembly/firmware/protocol.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import { type BuckRig, buckSensors } from "../../formats/rigs/buck-rig.ts";
import type { BenchOptions } from "../bench.ts";
import { buckRows } from "../buck/setup.ts";
import { Recording, type RunOutcome } from "../recording.ts";
import type { Session } from "../session.ts";
import { startBalancer } from "./balancer.ts";
import { checkLoad } from "./feasibility.ts";
import { BalanceLog, HELD_WITHIN } from "./log.ts";
import { withBalancer } from "./prepare.ts";

export interface StepsRequest {
  /** No two in a row are the same. */
  levels_V: number[];
  dwell_s: number;
  calibrationFile: string | undefined;
}

export interface StepResponse {
  voltage_V: number;
  at_s: number;
  /** Until it was within 2 % for good; null if it never was. */
  settle_s: number | null;
  /** As a fraction of the step. */
  overshoot: number;
}

export interface StepsOutcome extends RunOutcome {
  soc: number[];
  steps: StepResponse[];
}

/** Of the line, for rows. Any more would crowd out the reports that mark each step. */
const ROW_BYTES_PER_S = BAUD / 10 / 2;

export function runVoltageSteps(options: BenchOptions<BuckRig>, request: StepsRequest): Promise<StepsOutcome> {
  const { levels_V, dwell_s, calibrationFile } = request;
  const { rig, cells } = options;
  const rowBytes = 4 * buckSensors(cells.length).length + 30;
  const row_s = rig.adc.frame_s * Math.ceil(rowBytes / ROW_BYTES_PER_S / rig.adc.frame_s);
  const show = (load_V: number): string => formatQuantity(load_V, "V");
  const check = (session: Session<BuckRig>): void => {
    for (const level_V of levels_V) checkLoad(session, level_V, `--voltage: ${show(level_V)}`, show);
  };
  // The coarse plant takes one step a frame, which blurs just what this test is to show.
  const detailed = { ...options, rig: { ...rig, simulation: { ...rig.simulation, detailed: true } } };

  return withBalancer(detailed, { row_s, calibrationFile, plan: check }, async (session, calibration) => {
    const settings = { voltage_V: levels_V, dwell_s, log_period_s: row_s, cells: cells.length };
    const steps: StepResponse[] = [];
    let log: BalanceLog | undefined;
    const plan = { command: "balance", settings, calibration, cellRows: buckRows };
    const outcome = await Recording.run(session, plan, async (recording) => {
      log = new BalanceLog(session, recording);
      log.onReport = ({ time_s, target_V }) => {
        if (target_V !== steps.at(-1)?.voltage_V)
          steps.push({ voltage_V: target_V, at_s: time_s, settle_s: null, overshoot: 0 });
      };
      log.onLoad = (time_s, load_V) => {
        const step = steps.at(-1);
        if (!step) return;
        const error_V = load_V - step.voltage_V;
        step.overshoot = Math.max(step.overshoot, error_V / (step.voltage_V - (steps.at(-2)?.voltage_V ?? 0)));
        if (Math.abs(error_V) > HELD_WITHIN * step.voltage_V) step.settle_s = null;
        else step.settle_s ??= Number((time_s - step.at_s).toFixed(6));
      };
      for (const [index, level_V] of levels_V.entries()) {
        const values = { load_mV: 1000 * level_V };
        await (index === 0 ? startBalancer(session, values) : session.set(values));
        const end_s = Math.max(session.time_s, steps.at(-1)?.at_s ?? 0) + dwell_s;
        await session.until(() => session.time_s >= end_s, end_s);
      }
    });
    return { ...outcome, soc: log?.report?.branches.map(({ soc }) => soc) ?? [], steps };
  });
}
