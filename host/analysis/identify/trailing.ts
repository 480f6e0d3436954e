// Logs like those of `cellrig cycle`, in which a row's current is the mean since the row before. Held forwards, as a
// profile's is, every current would come a row late.

import { largestMagnitude } from "../../common/numbers.ts";
import type { CyclerLog } from "../../formats/cycler/log.ts";
import type { Drive } from "./drive.ts";

/** Of the peak current. */
const JUMP = 0.02;
/** Of a jump. A counter that only samples the current is never this close. */
const EXACT = 1e-3;
const MOST_JUMPS_EXACT = 0.9;
const FEWEST_JUMPS = 2;

const countedMean = ({ time_s, net_Ah }: CyclerLog, row: number): number =>
  (3600 * ((net_Ah?.[row] ?? 0) - (net_Ah?.[row - 1] ?? 0))) / ((time_s[row] ?? 0) - (time_s[row - 1] ?? 0));

/** The counter tells: where the current jumps, it has already counted the later row's. */
export function isTrailing(log: CyclerLog): boolean {
  const { time_s, current_A, net_Ah } = log;
  if (!net_Ah) return false;
  const least_A = JUMP * largestMagnitude(current_A);
  let [jumps, exact] = [0, 0];
  for (let row = 1; row < time_s.length; row++) {
    const [before_A = 0, now_A = 0] = [current_A[row - 1], current_A[row]];
    if (Math.abs(now_A - before_A) <= least_A) continue;
    jumps++;
    if (Math.abs(countedMean(log, row) - now_A) < EXACT * Math.abs(now_A - before_A)) exact++;
  }
  return exact >= Math.max(FEWEST_JUMPS, MOST_JUMPS_EXACT * jumps);
}

/** The log's rows, each with the current that follows it. Over a gap in the log, the counter is believed. */
export function heldDrive(log: CyclerLog): Drive {
  const least_A = JUMP * largestMagnitude(log.current_A);
  const current_A = log.current_A.map((own_A, row) => {
    const [next_A = own_A, counted_A] = [log.current_A[row + 1], countedMean(log, row + 1)];
    const isGap = (log.time_s[row + 1] ?? 0) - (log.time_s[row] ?? 0) > 1;
    return isGap && Math.abs(counted_A - next_A) > least_A ? counted_A : next_A;
  });
  return { time_s: log.time_s, current_A, source: Int32Array.from(log.time_s, (_, row) => row) };
}

/** Before each row of `held`, one that takes no time and has the current at which the voltage was read. */
export function withReadings(held: Drive, log: CyclerLog): Drive {
  const length = 2 * held.time_s.length;
  return {
    time_s: Float64Array.from({ length }, (_, at) => held.time_s[at >> 1] ?? 0),
    current_A: Float64Array.from({ length }, (_, at) => (at % 2 ? held : log).current_A[at >> 1] ?? 0),
    source: Int32Array.from({ length }, (_, at) => (at % 2 ? -1 : at >> 1)),
  };
}
