// Follows one source for a time, and finds the instant at which an end is reached.
import type { Source, Terminals } from "./source.ts";
import type { Undoable } from "./undoable.ts";

/** Positive until an end is reached, and NaN where the model fails. */
export type Margin = (terminals: Terminals) => number;

const RESOLUTION_S = 1e-6;
const LONGEST_HOLD_S = 10;
const FIRST_FEEDBACK_HOLD_S = 1e-4;
/** The most that a hold may change the current, as a share of it. */
const CURRENT_SHARE = 0.002;

export class Stretch {
  now: Terminals;
  elapsed_s = 0;
  charge_Ah = 0;
  /** Set once an end is reached. "failed" is the last instant at which the model or the source worked. */
  outcome: "reached" | "failed" | undefined;
  #hold_s: number;

  /** `least_A`, for a source whose current varies, is a change too small to matter. */
  constructor(
    private readonly cell: Undoable,
    private readonly source: Source,
    private readonly margin: Margin,
    private readonly least_A?: number,
  ) {
    this.now = source.now();
    this.#hold_s = least_A === undefined ? LONGEST_HOLD_S : FIRST_FEEDBACK_HOLD_S;
    const left = margin(this.now);
    if (!(left > 0)) this.outcome = Number.isNaN(left) ? "failed" : "reached";
  }

  runTo(until_s: number): void {
    while (!this.outcome && this.elapsed_s < until_s) {
      const isLast = this.#hold_s * 1.01 >= until_s - this.elapsed_s;
      const hold_s = isLast ? until_s - this.elapsed_s : this.#hold_s;
      const current_A = this.source.pass(hold_s);
      const next = this.source.now();
      const left = Number.isNaN(current_A) ? Number.NaN : this.margin(next);
      if (!(left > 0) && (hold_s > RESOLUTION_S || Number.isNaN(left))) {
        this.cell.undo();
        this.#hold_s = hold_s / 4;
        if (hold_s <= RESOLUTION_S) this.outcome = "failed";
        continue;
      }
      if (!isLast || this.least_A !== undefined) this.#hold_s = this.#nextHold_s(hold_s, next, left);
      this.elapsed_s = isLast ? until_s : this.elapsed_s + hold_s;
      this.charge_Ah += (current_A * hold_s) / 3600;
      this.now = next;
      if (left <= 0) this.outcome = "reached";
    }
  }

  #nextHold_s(hold_s: number, next: Terminals, left: number): number {
    const longest_s = Math.min(1.5 * this.#hold_s, LONGEST_HOLD_S);
    if (this.least_A === undefined) return longest_s;
    const allowed_A = CURRENT_SHARE * Math.abs(next.current_A) + this.least_A;
    const smooth_s = (hold_s * allowed_A) / Math.abs(next.current_A - this.now.current_A);
    // A fast pair lags a staircase of current by half a hold, so the holds shrink as the end comes near.
    const closing = this.margin(this.now) - left;
    const near_s = closing > 0 ? Math.max((hold_s * left) / closing / 10, 1e-3) : longest_s;
    return Math.max(Math.min(longest_s, smooth_s, near_s), RESOLUTION_S);
  }
}
