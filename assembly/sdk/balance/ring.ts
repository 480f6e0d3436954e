// The links between neighbouring units, as a ring of delay lines. The last unit is the first one's neighbour.
import { Static } from "../static";
import { MAX_BRANCHES } from "./layout";
import { parameters } from "./ports";

/** Messages in flight on a link. With a delay of more ticks than this, units send less often. */
const DEPTH = 32;

@unmanaged
class Clock {
  ticks: i32;
  /** Rounds of messages that have left, and that have arrived. */
  sent: i32;
  arrived: i32;
}

const clock = Static.of<Clock>();
const outbox = memory.data(4 * MAX_BRANCHES, 4);
const inbox = memory.data(4 * MAX_BRANCHES, 4);
const flying = memory.data(4 * MAX_BRANCHES * DEPTH, 4);

function word(base: usize, index: i32): usize {
  return base + ((index & (MAX_BRANCHES - 1)) << 2);
}

function round(number: i32): usize {
  return flying + (number & (DEPTH - 1)) * 4 * MAX_BRANCHES;
}

/** `side` is -1 or 1. */
function neighbour(branch: i32, side: i32): i32 {
  return (branch + side + parameters.branches) % parameters.branches;
}

export function post(branch: i32, value: i32): void {
  store<i32>(word(outbox, branch), value);
}

export function isLinked(branch: i32, side: i32): bool {
  const link = side > 0 ? branch : neighbour(branch, -1);
  return clock.arrived > 0 && parameters.branches > 1 && ((parameters.broken_links >> link) & 1) === 0;
}

export function lastHeard(branch: i32, side: i32): i32 {
  return isLinked(branch, side) ? load<i32>(word(inbox, neighbour(branch, side))) : 0;
}

/** Call it once a tick, before the law. What was posted in the last tick has then been under way for one. */
export function carryMessages(): void {
  const period = 1 + parameters.delay_ticks / DEPTH;
  const ticks = clock.ticks++;
  if (ticks === clock.sent * period + 1) {
    for (let index = 0; index < parameters.branches; index++) {
      store<i32>(word(round(clock.sent), index), load<i32>(word(outbox, index)));
    }
    clock.sent++;
  }
  if (ticks === clock.arrived * period + max(parameters.delay_ticks, 1)) {
    for (let index = 0; index < parameters.branches; index++) {
      store<i32>(word(inbox, index), load<i32>(word(round(clock.arrived), index)));
    }
    clock.arrived++;
  }
}
