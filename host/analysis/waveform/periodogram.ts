// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
import FFT from "fft.js";
import { median } from "../../common/numbers.ts";
import { vertexOf } from "../../numerics/interpolate.ts";

const MOST_CELLS = 2 ** 22;

export interface Periodogram {
  step_Hz: number;
  /** The squared amplitude of the sine that best fits at each multiple of `step_Hz`. */
  power: Float64Array;
}

const transforms = new Map<number, FFT>();

/** Uneven samples are shared between the two nearest cells of a grid `step_s` apart. Peaks are refined elsewhere. */
export function periodogram(
  time_s: Float64Array,
  values: Float64Array,
  step_s: number,
  weights?: Float64Array,
): Periodogram {
  const duration_s = time_s.at(-1)! - time_s[0]!;
  const cell_s = Math.max(step_s, duration_s / (MOST_CELLS - 2));
  const cells = duration_s / cell_s + 2;
  // Padding puts points between the bins. A long record does without, to save time and memory.
  const size = 2 ** Math.ceil(Math.log2(Math.max(cells, Math.min(4 * cells, 2 ** 14), 16)));
  const grid = new Float64Array(size);
  let total = 0;
  for (let k = 0; k < values.length; k++) {
    const weight = weights ? weights[k]! : 1;
    const position = (time_s[k]! - time_s[0]!) / cell_s;
    const cell = Math.floor(position);
    grid[cell]! += weight * values[k]! * (1 + cell - position);
    grid[cell + 1]! += weight * values[k]! * (position - cell);
    total += weight;
  }
  const transform = transforms.get(size) ?? new FFT(size);
  transforms.set(size, transform);
  const spectrum = new Float64Array(2 * size);
  transform.realTransform(spectrum, grid);
  const power = grid.subarray(0, size / 2);
  for (let k = 0; k < power.length; k++)
    power[k] = (4 * (spectrum[2 * k]! ** 2 + spectrum[2 * k + 1]! ** 2)) / total ** 2;
  return { step_Hz: 1 / (size * cell_s), power };
}

/** Local maxima above `lowest_Hz` with at least `share` of the power of the highest, strongest first. */
export function peaksOf({ step_Hz, power }: Periodogram, lowest_Hz: number, share: number) {
  const isPeak = (k: number) => power[k]! > power[k - 1]! && power[k]! >= power[k + 1]!;
  const first = Math.max(1, Math.ceil(lowest_Hz / step_Hz));
  let highest = 0;
  for (let k = first; k < power.length - 1; k++) if (power[k]! > highest && isPeak(k)) highest = power[k]!;
  const peaks: { frequency_Hz: number; power: number }[] = [];
  for (let k = first; k < power.length - 1; k++) {
    if (power[k]! < share * highest || !isPeak(k)) continue;
    const [before, at, after] = [Math.sqrt(power[k - 1]!), Math.sqrt(power[k]!), Math.sqrt(power[k + 1]!)];
    const vertex = vertexOf(before, at, after);
    peaks.push({ frequency_Hz: (k + vertex) * step_Hz, power: power[k]! });
  }
  return peaks.sort((a, b) => b.power - a.power);
}

/** The median power within `reach_Hz` of a frequency, scaled to the mean that noise with that median has. */
export function floorNear({ step_Hz, power }: Periodogram, frequency_Hz: number, reach_Hz: number): number {
  const to = Math.min(power.length - 1, Math.round((frequency_Hz + reach_Hz) / step_Hz));
  const from = Math.min(to, Math.max(1, Math.round((frequency_Hz - reach_Hz) / step_Hz)));
  const near = new Float64Array(Math.min(to - from + 1, 256));
  for (let k = 0; k < near.length; k++) near[k] = power[from + Math.floor((k * (to - from + 1)) / near.length)]!;
  return median(near) / Math.LN2;
}
