// A protocol's steps in the cycler kernel's terms.
import { Order } from "../../../assembly/sdk/cycler/codes.ts";
import { holdsOf, type Profile } from "../../formats/protocols/profile.ts";
import type { EndConditions, Instruction } from "../../formats/protocols/step.ts";
import type { BoardStep } from "../linear/cycler.ts";
import type { QueueRow } from "../linear/ring.ts";
import { FRAME_S, framesOf } from "../linear/scales.ts";

/** The link keeps up with holds and periods of this length, and the loops settle well within it. */
export const SHORTEST_PERIOD_S = 0.02;

const ORDERS: Record<Instruction["mode"], Order> = {
  rest: Order.Current,
  current: Order.Current,
  voltage: Order.Voltage,
  power: Order.Power,
  resistance: Order.Conductance,
  profile: Order.Profile,
};

const CONDITIONS: Record<keyof EndConditions, Order> = {
  below_V: Order.BelowVoltage,
  above_V: Order.AboveVoltage,
  below_A: Order.BelowCurrent,
  above_A: Order.AboveCurrent,
};

export function conditionRows(until: EndConditions, period_s: number | undefined): QueueRow[] {
  const rows = Object.entries(CONDITIONS).flatMap(([name, kind]) => {
    const value = until[name as keyof EndConditions];
    return value === undefined ? [] : [{ kind, value: 1e6 * value, frames: 0 }];
  });
  return period_s === undefined ? rows : [...rows, { kind: Order.Period, value: framesOf(period_s), frames: 0 }];
}

/** Rows too short for the board are joined, and get their mean current. Rounding to frames does not add up. */
function* boardHolds(profile: Profile, duration_s: number): Generator<Omit<QueueRow, "kind">> {
  const [shortest, last] = [framesOf(SHORTEST_PERIOD_S), framesOf(duration_s)];
  let [start, joined_s, charge_As] = [0, 0, 0];
  for (const { start_s, end_s, current_A } of holdsOf(profile, duration_s)) {
    // Whole frames of a long row go by themselves, so that the row before is not spread over them.
    const border_s = (start + shortest) * FRAME_S;
    const splits = joined_s > 0 && border_s > start_s && framesOf(end_s) >= start + 2 * shortest;
    let from_s = start_s;
    for (const to_s of splits ? [border_s, end_s] : [end_s]) {
      joined_s += to_s - from_s;
      charge_As += current_A * (to_s - from_s);
      from_s = to_s;
      const end = framesOf(to_s);
      if (end - start < shortest && to_s < duration_s) continue;
      if (end > start) yield { value: (1e6 * charge_As) / joined_s, frames: end };
      if (end === last) return;
      [start, joined_s, charge_As] = [end, 0, 0];
    }
  }
}

function* holdsAfter(holds: Iterable<Omit<QueueRow, "kind">>, done: number): Generator<Omit<QueueRow, "kind">> {
  for (const { value, frames } of holds) if (frames > done) yield { value, frames: frames - done };
}

/** What is left of a step after `done_s`: a frame at least, since no frames would mean no end. */
export function boardStep(step: Instruction, done_s = 0): BoardStep {
  const frames = framesOf(step.duration_s ?? 0);
  const done = Math.min(framesOf(done_s), Math.max(frames - 1, 0));
  const value = 1e6 * (step.mode === "resistance" ? 1 / step.value : step.value);
  const action = { kind: ORDERS[step.mode], value, frames: frames - done };
  const conditions = conditionRows(step.until, step.period_s);
  if (step.mode !== "profile") return { rows: [...conditions, action] };
  const holds = holdsAfter(boardHolds(step.profile, step.duration_s), done);
  const first: Omit<QueueRow, "kind"> = holds.next().value;
  const rows = [
    ...conditions,
    { kind: Order.FirstHold, value: first.frames, frames: 0 },
    { ...action, value: first.value },
  ];
  return { rows, holds, highest_A: step.profile.highest_A };
}
