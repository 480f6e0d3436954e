import { extent, median } from "../../common/numbers.ts";
import type { SpectrumPoint } from "../../formats/spectra/spectrum.ts";
import { geometricSeries } from "../../numerics/interpolate.ts";

/** A spectrum as rows of a least-squares problem: real and imaginary parts in turn, each over the point's modulus. */
export interface Weighted {
  omegas: Float64Array;
  weights: Float64Array;
  target: Float64Array;
  lowest: number;
  highest: number;
  /** The median modulus. */
  typical_ohm: number;
}

/** The real and imaginary parts of one unit of an element. */
export type Shape = (omega: number, index: number) => [number, number];

export const INDUCTOR: Shape = (omega) => [0, omega];
export const RESISTOR: Shape = () => [1, 0];
export const CAPACITOR: Shape = (omega) => [0, -1 / omega];
export const WARBURG: Shape = (omega) => [1 / Math.sqrt(omega), -1 / Math.sqrt(omega)];

export function weigh(points: SpectrumPoint[]): Weighted {
  const omegas = Float64Array.from(points, ({ frequency_Hz }) => 2 * Math.PI * frequency_Hz);
  const moduli = Float64Array.from(points, ({ re_ohm, im_ohm }) => Math.hypot(re_ohm, im_ohm));
  const weights = new Float64Array(2 * points.length).map((_, row) => 1 / (moduli[row >> 1] as number));
  const parts = points.flatMap(({ re_ohm, im_ohm }) => [re_ohm, im_ohm]);
  const [lowest, highest] = extent(omegas);
  return {
    omegas,
    weights,
    target: weights.map((weight, row) => weight * (parts[row] as number)),
    lowest,
    highest,
    typical_ohm: median(moduli),
  };
}

export function weightedColumn({ omegas, weights }: Weighted, shape: Shape): Float64Array {
  const column = new Float64Array(weights.length);
  for (let i = 0; i < omegas.length; i++) {
    const parts = shape(omegas[i] as number, i);
    column[2 * i] = parts[0] * (weights[2 * i] as number);
    column[2 * i + 1] = parts[1] * (weights[2 * i] as number);
  }
  return column;
}

/** One ohm in parallel with a capacitor. */
export const pairOf =
  (tau_s: number): Shape =>
  (omega) => {
    const re = 1 / (1 + (omega * tau_s) ** 2);
    return [re, -omega * tau_s * re];
  };

/** Time constants evenly spaced in their logarithm, from `reach` times beyond one end of the band to the other. */
export function tausOver({ lowest, highest }: Weighted, reach: number, count: number): number[] {
  return geometricSeries(1 / (reach * highest), reach / lowest, count);
}

/** Schwarz's criterion. Misfits below `floor` RMS count as equal, so rounding errors never buy a parameter. */
export function informationOf(cost: number, rows: number, parameters: number, floor: number): number {
  const correction = rows / Math.max(rows - parameters - 1, 0.5);
  return rows * Math.log(cost / rows + floor ** 2) + parameters * Math.log(rows) * correction;
}
