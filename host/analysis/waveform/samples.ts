// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index

import { mean } from "../../common/numbers.ts";
import type { Waveform } from "../../formats/waveform-file.ts";

/** A search for sines looks at no more rows than this in any one span. */
export const SEARCH_ROWS = 4096;

/** Rows `from` up to, but not including, `to`. */
export interface RowSpan {
  from: number;
  to: number;
}

/** One channel over a span, or a selection of its rows. */
export interface Samples {
  rows: Int32Array;
  time_s: Float64Array;
  values: Float64Array;
}

export const durationOf = (time_s: Float64Array, { from, to }: RowSpan) => time_s[to - 1]! - time_s[from]!;

/** The mean time between rows, leaving out gaps and repeated stamps. */
export function typicalStep(time_s: Float64Array, span: RowSpan): number {
  const steps = Array.from(spreadRows({ from: span.from + 1, to: span.to }, 2048), (i) => time_s[i]! - time_s[i - 1]!)
    .filter((step) => step > 0)
    .sort((a, b) => a - b);
  const usual = steps.filter((step) => step < 1.9 * steps[Math.floor(0.75 * steps.length)]!);
  return mean(usual);
}

/** At most `most` rows, one from each equal share of the span. Irregular, so that no frequency aliases. */
function spreadRows({ from, to }: RowSpan, most: number): Int32Array {
  const count = Math.max(0, Math.min(most, to - from));
  const rows = new Int32Array(count);
  let state = 1;
  for (let k = 0; k < count; k++) {
    state = (state * 48271) % 2147483647;
    const first = Math.floor((k * (to - from)) / count);
    const size = Math.floor(((k + 1) * (to - from)) / count) - first;
    rows[k] = from + first + (state % size);
  }
  return rows;
}

export function select(time_s: Float64Array, values: Float64Array, span: RowSpan, most: number): Samples {
  const rows = spreadRows(span, most);
  const samples = { rows, time_s: new Float64Array(rows.length), values: new Float64Array(rows.length) };
  for (let k = 0; k < rows.length; k++) {
    samples.time_s[k] = time_s[rows[k]!]!;
    samples.values[k] = values[rows[k]!]!;
  }
  return samples;
}

/** Hann weights, which keep the ends of a span, where another tone may intrude, out of a fit. */
export function taper(count: number): Float64Array {
  const weights = new Float64Array(count);
  for (let k = 0; k < count; k++) weights[k] = Math.sin((Math.PI * (k + 0.5)) / count) ** 2;
  return weights;
}

/**
 * Starts the time at zero and resolves repeated stamps. A logger that writes rows twice would make the noise look
 * smaller than it is, so copies are dropped. One whose clock ticks slower than it samples has its rows spread evenly.
 */
export function withCleanTime(waveform: Waveform): Waveform {
  const channels = [waveform.current_A, ...waveform.voltages_V];
  const time_s = waveform.time_s.map((now_s) => now_s - waveform.time_s[0]!);
  const isRepeat = (row: number) => row > 0 && time_s[row] === time_s[row - 1];
  const isCopy = (row: number) => isRepeat(row) && channels.every((values) => values[row] === values[row - 1]);
  let repeats = 0;
  let copies = 0;
  for (let row = 1; row < time_s.length; row++) {
    if (isRepeat(row)) repeats++;
    if (isCopy(row)) copies++;
  }
  if (repeats === 0) return { ...waveform, time_s };
  if (copies > 0.9 * repeats) {
    const kept = (values: Float64Array) => values.filter((_, row) => !isCopy(row));
    return { time_s: kept(time_s), current_A: kept(waveform.current_A), voltages_V: waveform.voltages_V.map(kept) };
  }
  if (repeats > 0.3 * time_s.length) spreadRepeats(time_s);
  return { ...waveform, time_s };
}

function spreadRepeats(time_s: Float64Array): void {
  const starts: number[] = [];
  for (let row = 0; row < time_s.length; row++) if (time_s[row] !== time_s[row - 1]) starts.push(row);
  const ticks_s = Float64Array.from(starts, (row) => time_s[row]!);
  const tick_s = typicalStep(ticks_s, { from: 0, to: ticks_s.length });
  const rowsPerTick = (starts.at(-1)! - (starts[1] ?? 0)) / (starts.length - 2) || time_s.length;
  for (const [k, from] of starts.entries()) {
    const count = (starts[k + 1] ?? time_s.length) - from;
    const room_s = Math.min(tick_s, (ticks_s[k + 1] ?? Infinity) - ticks_s[k]!);
    // The record starts and ends inside a tick, so the first and last have fewer rows.
    const step_s = room_s / (k === 0 || k === starts.length - 1 ? Math.max(count, rowsPerTick) : count);
    const first_s = k === 0 ? room_s - count * step_s : ticks_s[k]!;
    for (let n = 0; n < count; n++) time_s[from + n] = first_s + n * step_s;
  }
}
