// The supervisor's rows since the cycler's last record: all that there is of a leg's last moments, if it is cut short.
import { type LinearRow, linearRow } from "../linear/setup.ts";
import type { Reading } from "../session.ts";
import { INSTANT_S, type Ledger, netOf } from "./ledger.ts";

export type TailRow = LinearRow & { time_s: number };

/** The kernel and the supervisor agree on a steady current to within these. */
const AGREEMENT = { part: 0.01, least_A: 0.01 };

/** A row may begin before the last record, at which a step or a hold ended. The kernel has counted that part. */
function uncounted_A({ latest, recentRows }: Ledger, from_s: number, to_s: number, mean_A: number): number {
  if (from_s > latest.time_s - INSTANT_S) return mean_A;
  const points = [...recentRows, { time_s: latest.time_s, net_Ah: netOf(latest) }];
  const at = points.findLastIndex(({ time_s }) => time_s <= from_s + INSTANT_S);
  const [before, after] = [points[at], points[at + 1]];
  if (!before || !after) return mean_A;
  const share = (from_s - before.time_s) / (after.time_s - before.time_s);
  const counted_As = 3600 * (netOf(latest) - before.net_Ah - share * (after.net_Ah - before.net_Ah));
  const counted_A = counted_As / (latest.time_s - from_s);
  if (Math.abs(counted_A - mean_A) < AGREEMENT.part * Math.abs(mean_A) + AGREEMENT.least_A) return mean_A;
  return (mean_A * (to_s - from_s) - counted_As) / (to_s - latest.time_s);
}

/** Those after the ledger's latest point and row. Each current is the mean since the row or the record before. */
export function tailRows(readings: Reading[], ledger: Ledger): TailRow[] {
  const after_s = Math.max(ledger.latest.time_s, ledger.logged.time_s) + INSTANT_S;
  return readings
    .filter(({ time_s }) => time_s > after_s)
    .map(({ time_s, duration_s, values }) => {
      const row = linearRow(values);
      return { ...row, time_s, current_A: uncounted_A(ledger, time_s - duration_s, time_s, row.current_A) };
    });
}
