// Where a run stands: its step, the time within it, and the charge counted. It does no input or output, so that a
// live run and one that is read back from its folder keep the same books.
import { clamp } from "../../common/numbers.ts";
import type { Step } from "../../formats/protocols/step.ts";
import type { Counts } from "../linear/cycler.ts";
import { CellHistory } from "./same-cell.ts";
import { addPart, type StepPart } from "./step-part.ts";
import type { StepResult } from "./step-result.ts";

export type LoggedStep = Pick<Step, "text" | "number" | "cycle" | "period_s" | "duration_s">;

/** Counts are those of the whole run. */
export interface Point extends Counts {
  time_s: number;
  voltage_V: number;
  current_A: number;
}

/** Less than a frame, and more than a file's rounding. */
export const INSTANT_S = 1e-3;
export const COUNTS = ["in_Ah", "out_Ah", "in_Wh", "out_Wh"] as const;
/** More than the shortest holds make in one of the supervisor's rows. */
const RECENT_ROWS = 32;
/** These ends leave a step unfinished, and these end the whole run. */
const CUTS = ["gap", "fault", "interrupt"];
const RUN_ENDS = ["soc", "duration", "controller"];

export const netOf = ({ in_Ah, out_Ah }: Counts): number => in_Ah - out_Ah;

export const countsOf = ({ in_Ah, out_Ah, in_Wh, out_Wh }: Counts): Counts => ({ in_Ah, out_Ah, in_Wh, out_Wh });

/** `from`, after a charge has passed at `mean_V`. */
export function afterCharge(from: Point, charge_Ah: number, mean_V: number): Point {
  const point = { ...from };
  point[charge_Ah > 0 ? "in_Ah" : "out_Ah"] += Math.abs(charge_Ah);
  point[charge_Ah > 0 ? "in_Wh" : "out_Wh"] += Math.abs(charge_Ah * mean_V);
  return point;
}

export class Ledger {
  readonly results: StepResult[] = [];
  /** Parts of steps that have ended, for steps.csv. */
  readonly unsaved: StepPart[] = [];
  readonly cell = new CellHistory();
  step: LoggedStep;
  latest: Point = { time_s: 0, voltage_V: 0, current_A: 0, in_Ah: 0, out_Ah: 0, in_Wh: 0, out_Wh: 0 };
  /** The last row of the cell's log. */
  logged = { time_s: 0, net_Ah: 0 };
  /** The last of those rows, oldest first. No current flowed before the run. */
  recentRows = [{ time_s: -1, net_Ah: 0 }];
  /** The sum of the gaps. */
  gaps_s = 0;
  isRunOver = false;
  /** Of the step's present part. Undefined while the rig is off. */
  #start: Point | undefined = this.latest;
  /** The length of its earlier parts. */
  #earlier_s = 0;
  #isStepOver = false;

  constructor(readonly steps: Iterator<LoggedStep>) {
    this.step = steps.next().value;
  }

  get isOn(): boolean {
    return this.#start !== undefined;
  }

  /** Test time without the gaps. */
  get run_s(): number {
    return this.latest.time_s - this.gaps_s;
  }

  /** The step to run next, and how much of it is done. Undefined if nothing is left. */
  remaining(): { number: number; done_s: number } | undefined {
    if (this.isRunOver || (this.#isStepOver && !this.#next())) return undefined;
    return { number: this.step.number, done_s: this.#earlier_s };
  }

  noteRow(time_s: number, net_Ah: number): void {
    this.logged = { time_s, net_Ah };
    if (this.recentRows.push(this.logged) > 2 * RECENT_ROWS) this.recentRows = this.recentRows.slice(-RECENT_ROWS);
  }

  /** The rig is on again. */
  carryOn(time_s: number): void {
    this.gaps_s += time_s - this.latest.time_s;
    this.latest = { ...this.latest, time_s, current_A: 0 };
    this.#start = this.latest;
  }

  /** For a step that had to wait. */
  begunAt(time_s: number): void {
    if (this.#start && time_s > this.#start.time_s) this.#start = { ...this.#start, time_s };
  }

  /** Moves to a point within step `number`. Only a stalled or killed host misses the ends of the steps before. */
  reach(point: Point, number: number): void {
    while (this.step.number < number) {
      if (!this.#isStepOver && !this.#endByTime(point)) this.close("unknown");
      if (!this.#next()) this.step = { ...this.step, number };
    }
    this.latest = point;
  }

  /** Moves to a point that names no step: only the clock can tell that one has ended. Step `running` has not. */
  coast(point: Point, running = Infinity): void {
    while (point.time_s > this.latest.time_s + INSTANT_S) {
      if (this.#isStepOver && !this.#next()) break;
      if (this.step.number >= running || !this.#endByTime(point)) break;
    }
    this.latest = point;
  }

  /** The rig went off at the latest point. */
  cut(ended_by: string): void {
    if (!this.#start) return;
    if (!this.#isStepOver) this.#endByTime(this.latest);
    if (this.#isStepOver) this.#next();
    if (ended_by !== "gap" || this.latest.time_s > this.#start.time_s + INSTANT_S) this.close(ended_by);
    this.#start = undefined;
  }

  close(ended_by: string): void {
    if (this.#isStepOver || !this.#start) return;
    const [start, end] = [this.#start, this.latest];
    const { number: step, cycle, text } = this.step;
    const duration_s = Number((end.time_s - start.time_s).toFixed(6));
    const { voltage_V: end_V, current_A: end_A } = end;
    const flows = countsOf(end);
    for (const key of COUNTS) flows[key] = Math.max(flows[key] - start[key], 0);
    const part = { step, cycle, text, start_s: start.time_s, duration_s, ended_by, end_V, end_A, ...flows };
    this.unsaved.push(part);
    addPart(this.results, part);
    this.#earlier_s += duration_s;
    this.#isStepOver = !CUTS.includes(ended_by);
    this.isRunOver ||= RUN_ENDS.includes(ended_by);
    this.#start = this.#isStepOver ? end : undefined;
  }

  /** Takes a row of steps.csv back. False if the run has no such step. */
  restore(part: StepPart): boolean {
    while (this.step.number < part.step) if (!this.#next()) return false;
    this.#start = { ...this.latest, time_s: part.start_s };
    const { end_V: voltage_V, end_A: current_A } = part;
    this.latest = { ...this.latest, time_s: part.start_s + part.duration_s, voltage_V, current_A };
    for (const key of COUNTS) this.latest[key] += part[key];
    this.close(part.ended_by);
    this.unsaved.length = 0;
    return this.step.number === part.step;
  }

  /** Takes the log's net charge for the latest point, where a damaged steps.csv has left some out. */
  rebase(net_Ah: number, voltage_V: number): void {
    const isAtStart = this.#start === this.latest;
    this.latest = { ...afterCharge(this.latest, net_Ah - netOf(this.latest), voltage_V), voltage_V };
    if (isAtStart) this.#start = this.latest;
  }

  #next(): boolean {
    const next: LoggedStep | undefined = this.steps.next().value;
    if (!next) return false;
    [this.step, this.#earlier_s, this.#isStepOver] = [next, 0, false];
    return true;
  }

  /** Closes the step if its time is up by `point`. */
  #endByTime(point: Point): boolean {
    const { latest } = this;
    const due_s = (this.#start?.time_s ?? Infinity) + (this.step.duration_s ?? Infinity) - this.#earlier_s;
    if (due_s > point.time_s + INSTANT_S) return false;
    const time_s = clamp(due_s, latest.time_s, point.time_s);
    const share = (time_s - latest.time_s) / (point.time_s - latest.time_s) || 0;
    this.latest = { ...(share > 0.5 ? point : latest), time_s };
    for (const key of COUNTS) this.latest[key] = latest[key] + share * (point[key] - latest[key]);
    this.close("time");
    return true;
  }
}
