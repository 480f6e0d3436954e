// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
/**
 * A record of any length reduces to a few dozen windows, and each window to one or three rows of a least-squares
 * problem. The rows are orthonormal combinations of samples, so white noise stays white and keeps its variance.
 */

import { addScaled } from "../../numerics/vectors.ts";

/** Positions in a window's sums. `u` is the time from the window's centre, in periods. */
export const ONE = 0;
export const COSINE = 1;
export const SINE = 2;
export const U = 3;
export const U_SQUARED = 4;
/** The interfering signals start here, and the channels follow them. */
export const FIRST_SIGNAL = 5;

export interface ToneWindow {
  /** In periods from the start of the record. */
  start: number;
  end: number;
  /** Sums over the samples of each quantity; for a window of a period or more, also of each times cos θ and sin θ. */
  sums: Float64Array[];
}

export interface ToneRows {
  count: number;
  periods: number;
  samplesPerPeriod: number;
  /** The windows' starts, then the last one's end. */
  edges: number[];
  /** The centre and width of each row's window, in periods. */
  time: Float64Array;
  width: Float64Array;
  /** What each quantity adds to each row, in the order of the sums. */
  columns: Float64Array[];
}

/** Gram-Schmidt on the probes 1, cos θ and sin θ, whose inner products are the first three sums. */
function orthonormalise(sums: Float64Array[]): Float64Array[] {
  const rows: Float64Array[] = [];
  for (const [probe, sum] of sums.entries()) {
    const row = sum.slice();
    for (const earlier of rows) addScaled(row, earlier, -earlier[probe]!);
    // A window that a gap has left with one or two samples cannot tell all three probes apart.
    if (!(row[probe]! > 1e-6 * sums[0]![ONE]!)) break;
    const scale = 1 / Math.sqrt(row[probe]!);
    for (let k = 0; k < row.length; k++) row[k]! *= scale;
    row.fill(0, 0, probe);
    rows.push(row);
  }
  return rows;
}

export function toneRows(windows: ToneWindow[]): ToneRows {
  const rows = windows.flatMap((window) => orthonormalise(window.sums).map((row) => ({ window, row })));
  const time = new Float64Array(rows.length);
  const width = new Float64Array(rows.length);
  const columns = Array.from(windows[0]!.sums[0]!, () => new Float64Array(rows.length));
  for (const [i, { window, row }] of rows.entries()) {
    time[i] = (window.start + window.end) / 2;
    width[i] = window.end - window.start;
    for (let k = 0; k < row.length; k++) columns[k]![i] = row[k]!;
  }
  const periods = windows.at(-1)!.end;
  return {
    count: rows.length,
    periods,
    samplesPerPeriod: windows.reduce((total, window) => total + window.sums[0]![ONE]!, 0) / periods,
    edges: [...windows.map((window) => window.start), periods],
    time,
    width,
    columns,
  };
}
