// Writes the load's and the branches' tables, tells of branches that leave, and watches that the load is held.
import { BranchState } from "../../../assembly/sdk/balance/layout.ts";
import { sum } from "../../common/numbers.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { BuckRig } from "../../formats/rigs/buck-rig.ts";
import { LOAD_FILE } from "../../runs/layout.ts";
import { branchReadings, LOAD_CHANNEL } from "../buck/setup.ts";
import type { Recording } from "../recording.ts";
import type { Reading, Session } from "../session.ts";
import { decodeReport, type Report } from "./balancer.ts";

export const HELD_WITHIN = 0.02;
const LOST_AFTER_S = 1;
/** What the loops are given to bring the load up. */
const START_S = 0.1;

export class BalanceLog {
  report: Report | undefined;
  /** Of the load's power in any row, as a fraction, once it has been brought up. */
  worstError = 0;
  onReport: (report: Report) => void = () => {};
  onLoad: (time_s: number, load_V: number) => void = () => {};
  #started_s = Infinity;
  #held_s = 0;

  /** With no `power_W`, the set-point is the kernel's voltage. */
  constructor(
    readonly session: Session<BuckRig>,
    readonly recording: Recording,
    readonly power_W?: number,
  ) {
    const logCells = session.onReading;
    session.onReading = (reading) => {
      logCells(reading);
      this.#takeReading(reading);
    };
    session.onTelemetry = (values, time_s) => this.#takeReport(decodeReport(values, time_s));
  }

  #takeReport(report: Report): void {
    const { recording } = this;
    this.#started_s = Math.min(this.#started_s, report.time_s + START_S);
    for (const [index, { state, ...values }] of report.branches.entries()) {
      recording.cellRow(index, "branch", { time_s: report.time_s, ...values });
      if (state === (this.report?.branches[index]?.state ?? BranchState.Live)) continue;
      const soc = `at an SOC of ${values.soc.toFixed(3)}`;
      if (state === BranchState.CutOff)
        recording.info(`Cell ${index + 1} reached its voltage limit ${soc}, and is cut off.`);
      else recording.warn(`Branch ${index + 1} dropped out ${soc}: it gave no current when driven.`);
    }
    this.report = report;
    this.onReport(report);
  }

  #takeReading({ time_s, duration_s, values }: Reading): void {
    const { session, report } = this;
    const voltage_V = values[LOAD_CHANNEL] ?? 0;
    const current_A = sum(branchReadings(values).map(({ output_A }) => output_A));
    const power_W = voltage_V * current_A;
    const set = this.power_W === undefined ? { set_V: report?.target_V ?? 0 } : { set_W: this.power_W };
    this.recording.labelledRow(LOAD_FILE, { time_s, voltage_V, current_A, power_W, ...set });
    if (!session.isArmed) return;
    this.onLoad(time_s, voltage_V);

    const error = Math.abs(this.power_W ? power_W / this.power_W - 1 : voltage_V / (report?.target_V ?? 1) - 1);
    const running = time_s - duration_s >= this.#started_s;
    if (running) this.worstError = Math.max(this.worstError, error);
    if (!running || error <= HELD_WITHIN) this.#held_s = time_s;
    // One long row may only have caught the moment at which a branch left.
    else if (time_s - duration_s - this.#held_s >= LOST_AFTER_S) this.#lose(voltage_V, current_A);
  }

  #lose(load_V: number, load_A: number): void {
    const { r_ohm } = this.session.bench.options.rig.load;
    const branches = this.report?.branches ?? [];
    const live = branches.filter(({ state }) => state === BranchState.Live).length;
    const cause =
      live > 0 && Math.abs(load_V / (load_A * r_ohm) - 1) > 0.25
        ? `It is not the rig's ${formatQuantity(r_ohm, "ohm")}: check it, and load.r_ohm.`
        : `That is all that the cells can give, with ${live} of ${branches.length} branches left.`;
    const got = `${formatQuantity(load_V, "V")} and ${formatQuantity(load_V * load_A, "W")}`;
    this.session.fail({ name: "load-lost", message: `The load could not be held, and has ${got}. ${cause}` });
  }
}
