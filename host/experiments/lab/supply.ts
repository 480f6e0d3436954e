// A supply's current, shared out. The shares that are held never add up to more than the budget.
import { sum } from "../../common/numbers.ts";

/** For rounding in sums of C-rates. */
const SLACK_A = 1e-9;

/** A request, and then a share. It only ever shrinks, so no holder waits for more and none can deadlock. */
export interface Share {
  readonly current_A: number;
  readonly granted: boolean;
  /** Zero gives it up, granted or not. */
  shrinkTo(current_A: number): void;
}

export class Supply {
  /** In the order of asking. */
  readonly #shares = new Set<{ current_A: number; granted: boolean }>();
  #closures = 0;

  constructor(
    readonly name: string,
    readonly budget_A: number,
  ) {}

  get held_A(): number {
    return sum([...this.#shares].map(({ current_A, granted }) => (granted ? current_A : 0)));
  }

  get contended(): boolean {
    return [...this.#shares].some(({ granted }) => !granted);
  }

  /** Grants nothing for this long. */
  closeFor(time_s: number): void {
    this.#closures++;
    setTimeout(() => {
      this.#closures--;
      this.#grant();
    }, 1000 * time_s).unref();
  }

  ask(current_A: number): Share {
    if (!(current_A > 0 && current_A <= this.budget_A + SLACK_A)) throw new Error(`No share of ${current_A} A`);
    const share = {
      current_A,
      granted: false,
      shrinkTo: (less_A: number): void => {
        share.current_A = Math.min(share.current_A, less_A);
        if (less_A <= 0) this.#shares.delete(share);
        this.#grant();
      },
    };
    this.#shares.add(share);
    this.#grant();
    return share;
  }

  /**
   * A request may pass an earlier one that does not fit yet, if all that have passed that one leave room for it. So
   * a request waits only for those that asked before it, and current that it could not use does not lie idle.
   */
  #grant(): void {
    if (this.#closures > 0) return;
    const shares = [...this.#shares];
    let free_A = this.budget_A - this.held_A;
    let heldLater_A = this.held_A;
    let room_A = Infinity;
    for (const share of shares) {
      if (share.granted) heldLater_A -= share.current_A;
      else if (share.current_A <= Math.min(free_A, room_A) + SLACK_A) {
        share.granted = true;
        free_A -= share.current_A;
        room_A -= share.current_A;
      } else room_A = Math.min(room_A, this.budget_A - share.current_A - heldLater_A);
    }
  }
}
