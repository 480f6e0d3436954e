// The current that a logged cell really saw, including what the log leaves out.

import { extent, peakToPeak } from "../../common/numbers.ts";
import type { CyclerLog } from "../../formats/cycler/log.ts";

/** Each current holds until the next time. */
export interface Drive {
  time_s: Float64Array;
  current_A: Float64Array;
  /** The row of the log, or -1 for one that was added to carry a gap's charge. */
  source: Int32Array;
}

const SHORTEST_GAP_S = 5;
const SLOWER = 5;
/** Of the counter's range. Less than this is rounding or timing. */
const NOTICEABLE = 1e-3;

/** Two currents, and the share of the gap that the first one holds, which together have this mean. */
function filling(before_A: number, after_A: number, mean_A: number): [number, number, number] {
  const share = (mean_A - after_A) / (before_A - after_A);
  if (share >= 0 && share < 1) return [before_A, after_A, share];
  // Logs leave out the move to the next SOC, and start again on a rested cell. So the charge goes early.
  return Math.abs(after_A) < 0.1 * Math.abs(mean_A) ? [4 * mean_A, 0, 0.25] : [mean_A, mean_A, 0.5];
}

/** The log's own rows, and two more in each gap over which its counter and its current disagree. */
export function driveOf({ time_s, current_A, net_Ah }: Omit<CyclerLog, "voltage_V">): Drive {
  const rows: [number[], number[], number[]] = [[], [], []];
  const add = (at_s: number, held_A: number, source: number): void => {
    rows[0].push(at_s);
    rows[1].push(held_A);
    rows[2].push(source);
  };
  const counter_Ah = net_Ah ?? new Float64Array(0);
  const [tick_Ah] = extent(
    counter_Ah.map((at_Ah, row) => Math.abs(at_Ah - (counter_Ah[row - 1] ?? at_Ah)) || Infinity),
  );
  const range_Ah = peakToPeak(counter_Ah);
  // A counter's coarse ticks are no gaps. Where even its least move is large, that is a move and not a tick.
  const least_Ah = Math.max(NOTICEABLE * range_Ah, Math.min(1.5 * tick_Ah, 0.02 * range_Ah));
  let [pace_s, behind_Ah] = [Infinity, 0];
  for (let row = 0; row < time_s.length; row++) {
    const [now_s = 0, now_A = 0] = [time_s[row], current_A[row]];
    add(now_s, now_A, row);
    const gap_s = (time_s[row + 1] ?? now_s) - now_s;
    // Where a log slows down at the end of a pulse, its last row would make the pulse longer.
    const slows = gap_s > SLOWER * pace_s && Math.abs((current_A[row + 1] ?? 0) - now_A) > 0.5 * Math.abs(now_A);
    if (gap_s > 0) pace_s = gap_s;
    const carried_Ah = (now_A * gap_s) / 3600;
    const counted_Ah = (counter_Ah[row + 1] ?? 0) - (counter_Ah[row] ?? 0);
    behind_Ah += counted_Ah - carried_Ah;
    if (!net_Ah || (gap_s < SHORTEST_GAP_S && !slows)) continue;
    if (Math.abs(counted_Ah - carried_Ah) <= least_Ah) continue;
    // A gap in a rest also makes up for the small errors since the last one, which would add up.
    const added_Ah = now_A === 0 && current_A[row + 1] === 0 ? behind_Ah : counted_Ah - carried_Ah;
    behind_Ah -= added_Ah;
    const mean_A = now_A + (3600 * added_Ah) / gap_s;
    const [first_A, second_A, share] = filling(now_A, current_A[row + 1] ?? 0, mean_A);
    add(now_s, first_A, -1);
    add(now_s + share * gap_s, second_A, -1);
  }
  return {
    time_s: Float64Array.from(rows[0]),
    current_A: Float64Array.from(rows[1]),
    source: Int32Array.from(rows[2]),
  };
}

/** Since the start, at each row. */
export function netChargeOf({ time_s, current_A }: Omit<Drive, "source">): Float64Array {
  let charge_Ah = 0;
  return time_s.map((now_s, row) => {
    charge_Ah += ((current_A[row - 1] ?? 0) * (now_s - (time_s[row - 1] ?? now_s))) / 3600;
    return charge_Ah;
  });
}
