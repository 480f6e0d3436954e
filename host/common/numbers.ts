// d3-array has these too, but it passes over NaN, and a failed reading must not vanish from a result.

export type Range = [low: number, high: number];

export const clamp = (value: number, low: number, high: number): number => Math.min(Math.max(value, low), high);

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** NaN of no values. */
export const mean = (values: ArrayLike<number> & Iterable<number>): number => sum(values) / values.length;

/** The upper of two middle values, so always one that was measured. NaN of no values. */
export const median = (values: ArrayLike<number>): number =>
  Float64Array.from(values).sort()[values.length >> 1] ?? Number.NaN;

/** For any count of values, where spreading them into `Math.min` would overflow the stack. */
export function extent(values: Iterable<number>): Range {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return [low, high];
}

export function peakToPeak(values: Iterable<number>): number {
  const [low, high] = extent(values);
  return high - low;
}

export function largestMagnitude(values: Iterable<number>): number {
  let most = 0;
  for (const value of values) most = Math.max(most, Math.abs(value));
  return most;
}

export function rms(values: ArrayLike<number> & Iterable<number>): number {
  let squares = 0;
  for (const value of values) squares += value * value;
  return Math.sqrt(squares / values.length);
}

/** To whole steps of 1 / `per_unit`, so that a file shows no more digits than matter. Never -0. */
export const roundTo = (value: number, per_unit: number): number => Math.round(value * per_unit) / per_unit + 0;
