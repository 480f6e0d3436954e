import { roundTo, sum } from "../../common/numbers.ts";
import { LABEL } from "../../formats/bdf.ts";
import { Coverage } from "./coverage.ts";
import { Guard, type Held } from "./guard.ts";
import type { Scope } from "./scope.ts";

/** The rig logs the rested voltage first, which tells the fit where the cell starts. */
const FIRST_REST_S = 30;

/** A profile as it is written, hold by hold: within the limits, and with a count of what it covers. */
export class Draft {
  readonly guard: Guard;
  readonly coverage: Coverage;

  constructor(readonly scope: Scope) {
    this.guard = new Guard(scope);
    this.coverage = new Coverage(scope, this.guard.position);
    this.guard.hold(0, FIRST_REST_S);
  }

  hold(current_A: number, duration_s: number): void {
    const { guard, coverage } = this;
    const from = guard.position;
    const held = guard.hold(current_A, duration_s);
    coverage.add(held, (from + guard.position) / 2, guard.position);
  }
}

export const lengthOf = (holds: Held[]): number => roundTo(sum(holds.map(({ duration_s }) => duration_s)), 1e3);

/** A row for each change of current, and one for the end. */
export function profileText(holds: Held[]): string {
  const rows = [`${LABEL.time_s},${LABEL.current_A}`];
  let time_s = 0;
  for (const [at, { current_A, duration_s }] of holds.entries()) {
    if (current_A !== holds[at - 1]?.current_A) rows.push(`${roundTo(time_s, 1e3)},${current_A}`);
    time_s += duration_s;
  }
  return `${rows.join("\n")}\n${lengthOf(holds)},0\n`;
}
