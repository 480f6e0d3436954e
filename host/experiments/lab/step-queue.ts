// The steps of one arming that have not ended, each with the most current that it may take from the supply.

import { Order } from "../../../assembly/sdk/cycler/codes.ts";
import { clamp } from "../../common/numbers.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import type { BoardStep } from "../linear/cycler.ts";
import type { QueueRow } from "../linear/ring.ts";
import { FRAME_S } from "../linear/scales.ts";

/** Charging steps with no longer than this between them are one charge, and never wait in the middle. */
const LONGEST_PAUSE_S = 60;
const MOST_STEPS_AHEAD = 1000;

export interface QueuedStep {
  step: BoardStep;
  need_A: number;
  /** At most; Infinity if it has no time limit. */
  duration_s: number;
  /** Counts the charges. */
  charge: number;
  isHold: boolean;
}

const actionOf = ({ rows }: BoardStep): QueueRow => rows.at(-1) as QueueRow;

export class StepQueue {
  readonly steps: QueuedStep[] = [];
  readonly #source: Iterator<BoardStep>;
  #last: QueuedStep | undefined;
  #pause_s = Infinity;

  /** `most_A` is what a step gets whose current cannot be foreseen. */
  constructor(
    steps: Iterable<BoardStep>,
    readonly cell: Cell,
    readonly most_A: number,
  ) {
    this.#source = steps[Symbol.iterator]();
    this.#fill();
  }

  dropEnded(): void {
    this.steps.shift();
    this.#fill();
  }

  /** The most that any step of a charge still needs. */
  peakOf(charge: number): number {
    return this.steps.reduce((peak_A, each) => (each.charge === charge ? Math.max(peak_A, each.need_A) : peak_A), 0);
  }

  #fill(): void {
    while (this.steps.length < MOST_STEPS_AHEAD) {
      const { done, value: step } = this.#source.next();
      if (done) return;
      const { kind, frames } = actionOf(step);
      const need_A = clamp(this.#needOf(step), 0, this.most_A);
      const duration_s = frames > 0 ? frames * FRAME_S : Infinity;
      const charge = (this.#last?.charge ?? 0) + Number(need_A > 0 && this.#pause_s > LONGEST_PAUSE_S);
      this.#pause_s = need_A > 0 ? 0 : this.#pause_s + duration_s;
      this.#last = { step, need_A, duration_s, charge, isHold: kind === Order.Voltage };
      this.steps.push(this.#last);
    }
  }

  #needOf(step: BoardStep): number {
    const { kind, value } = actionOf(step);
    if (kind === Order.Current) return value / 1e6;
    if (kind === Order.Power) return value / 1e6 / Math.max(this.cell.limits.min_V, 0.1);
    if (kind === Order.Conductance) return (value / 1e6) * this.cell.limits.max_V;
    if (step.highest_A !== undefined) return step.highest_A;
    if (kind !== Order.Voltage || !this.#last) return Infinity;
    // A hold at the voltage that the step before ran to carries on from that step's current.
    const { step: before, need_A } = this.#last;
    const end = need_A > 0 ? Order.AboveVoltage : Order.BelowVoltage;
    const carriesOn =
      actionOf(before).value !== 0 && before.rows.some((row) => row.kind === end && row.value === value);
    return carriesOn ? need_A : Infinity;
  }
}
