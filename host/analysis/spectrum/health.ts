// Resistances read off the Nyquist curve, not from a circuit: across SOC and temperature a fitted arc may be charge
// transfer in one spectrum and diffusion in the next, while the curve's landmarks move with the processes.

import { clamp, median } from "../../common/numbers.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { SpectrumPoint } from "../../formats/spectra/spectrum.ts";
import { vertexOf } from "../../numerics/interpolate.ts";

export interface Resistances {
  /** Re Z where the curve crosses the real axis, and the frequency there. */
  ohmic_ohm: number;
  ohmic_Hz: number;
  /** The sweep starts below the crossing. */
  ohmic_is_upper_bound: boolean;
  /** The width of the arcs, surface films included, and the frequency at which they end. Null if they do not. */
  charge_transfer_ohm: number | null;
  charge_transfer_Hz: number | null;
  /** The sweep stops before the last arc closes. */
  charge_transfer_is_lower_bound: boolean;
  /** Why a value is only a bound, or is missing. */
  warnings: string[];
}

export interface Health extends Resistances {
  /** As fractions of the reference's values: 0.1 is 10 % more. */
  ohmic_change: number | null;
  charge_transfer_change: number | null;
}

const SMOOTHING_DECADES = 0.12;
/** A rise or fall of -Im Z under this share of |Z| is never an arc. */
const LEAST_TURN = 5e-4;
/** Narrower than this share of the ohmic resistance, an arc is a glitch of the instrument. */
const LEAST_WIDTH = 0.01;
/**
 * At the valley, diffusion has already added to Re Z and the arc has not quite closed. For a Warburg tail the excess
 * is 0.37, 0.49 and 0.67 of the valley's height behind arcs with exponents of 0.7, 0.8 and 1.
 */
const VALLEY_EXCESS = 0.5;

/** The point at a fractional index. */
function pointAt(points: SpectrumPoint[], index: number): SpectrumPoint {
  const [a, b] = [points[Math.floor(index)], points[Math.ceil(index)]];
  if (!a || !b) throw new RangeError(`No point at ${index}`);
  const share = index % 1;
  return {
    frequency_Hz: a.frequency_Hz * (b.frequency_Hz / a.frequency_Hz) ** share,
    re_ohm: a.re_ohm + share * (b.re_ohm - a.re_ohm),
    im_ohm: a.im_ohm + share * (b.im_ohm - a.im_ohm),
  };
}

/** -Im Z, averaged over neighbouring frequencies. */
function smoothHeights(points: SpectrumPoint[]): number[] {
  const decades = points.map(({ frequency_Hz }) => Math.log10(frequency_Hz));
  const stride = Math.ceil(points.length / 500);
  return decades.map((centre, index) => {
    let [sum, total] = [0, 0];
    for (let at = index % stride; at < points.length; at += stride) {
      const distance = ((decades[at] ?? 0) - centre) / SMOOTHING_DECADES;
      const weight = Math.abs(distance) < 4 ? Math.exp(-(distance ** 2) / 2) : 0;
      sum -= weight * (points[at]?.im_ohm ?? 0);
      total += weight;
    }
    return sum / total;
  });
}

/** The RMS noise of Im Z as a share of |Z|, from the median fourth difference, which a smooth curve hardly has. */
function noiseOf(points: SpectrumPoint[]): number {
  const shares = points.map(({ re_ohm, im_ohm }) => im_ohm / Math.hypot(re_ohm, im_ohm));
  const differences = shares
    .slice(4)
    .map((_, start) => Math.abs([1, -4, 6, -4, 1].reduce((sum, k, n) => sum + k * (shares[start + n] ?? 0), 0)));
  return (median(differences) || 0) / (0.6745 * Math.sqrt(70));
}

/** The fractional index of the lowest place after the last arc's top. */
function valleyOf(points: SpectrumPoint[]): number | undefined {
  const heights = smoothHeights(points);
  const turn = clamp(3 * noiseOf(points), LEAST_TURN, 0.03);
  let valley: number | undefined;
  let [extreme, direction] = [heights[0] ?? 0, -1];
  // A fall from the first point is an arc whose top lies above the sweep.
  let top = extreme;
  for (const [index, { re_ohm, im_ohm }] of points.entries()) {
    const height = heights[index] ?? 0;
    const least_ohm = turn * Math.hypot(re_ohm, im_ohm);
    if (direction * (extreme - height) > least_ohm) [top, direction] = [extreme, -direction];
    if (direction * (height - extreme) < 0) continue;
    extreme = height;
    if (direction < 0 && top - height > least_ohm) valley = index;
  }
  if (valley === undefined) return undefined;
  const [before = 0, at = 0, after] = heights.slice(valley - 1, valley + 2);
  if (after === undefined || before + after <= 2 * at) return valley;
  return valley + clamp(vertexOf(before, at, after), -0.5, 0.5);
}

/** `points` may be in any order, and are not empty. */
export function resistancesOf(points: SpectrumPoint[]): Resistances {
  const sorted = points.toSorted((a, b) => b.frequency_Hz - a.frequency_Hz);
  const warnings: string[] = [];
  const at = ({ frequency_Hz }: SpectrumPoint): string => formatQuantity(frequency_Hz, "Hz");

  const capacitive = sorted.findIndex(({ im_ohm }) => im_ohm <= 0);
  const [above, below] = [sorted[capacitive - 1], sorted[capacitive]];
  const crossing = above && below ? capacitive - below.im_ohm / (below.im_ohm - above.im_ohm) : undefined;
  const ohmic = pointAt(sorted, crossing ?? (below ? 0 : sorted.length - 1));
  const isOffAxis = crossing === undefined && Math.abs(ohmic.im_ohm) > 0.002 * Math.abs(ohmic.re_ohm);
  const ohmic_is_upper_bound = isOffAxis && below !== undefined;
  if (isOffAxis) {
    const bound = ohmic_is_upper_bound ? ", which is an upper bound" : "";
    warnings.push(`The curve does not cross the real axis, so the ohmic resistance is Re Z at ${at(ohmic)}${bound}.`);
  }
  if (ohmic.re_ohm < 0) warnings.push("The ohmic resistance is negative, which no cell has. Check the leads.");
  const found = { ohmic_ohm: ohmic.re_ohm, ohmic_Hz: ohmic.frequency_Hz, ohmic_is_upper_bound };

  const arcs = below ? sorted.slice(capacitive) : [];
  const valley = valleyOf(arcs);
  const end = valley === undefined ? undefined : pointAt(arcs, valley);
  const isOpen = valley === arcs.length - 1;
  const width_ohm = end ? end.re_ohm + (isOpen ? 0 : VALLEY_EXCESS * Math.min(end.im_ohm, 0)) - ohmic.re_ohm : 0;
  if (!end || width_ohm <= LEAST_WIDTH * Math.abs(ohmic.re_ohm)) {
    warnings.push("No arc ends within the sweep, so there is no charge-transfer resistance.");
    return {
      ...found,
      charge_transfer_ohm: null,
      charge_transfer_Hz: null,
      charge_transfer_is_lower_bound: false,
      warnings,
    };
  }
  const charge_transfer_is_lower_bound = isOpen && -end.im_ohm > 0.05 * width_ohm;
  if (charge_transfer_is_lower_bound) {
    warnings.push(`The last arc is still open at ${at(end)}, so the charge-transfer resistance is a lower bound.`);
  }
  return {
    ...found,
    charge_transfer_ohm: width_ohm,
    charge_transfer_Hz: end.frequency_Hz,
    charge_transfer_is_lower_bound,
    warnings,
  };
}

export function healthAgainst(own: Resistances, reference: Resistances): Health {
  const change = (value: number | null, base: number | null): number | null =>
    value !== null && base !== null && base > 0 ? value / base - 1 : null;
  return {
    ...own,
    ohmic_change: change(own.ohmic_ohm, reference.ohmic_ohm),
    charge_transfer_change: change(own.charge_transfer_ohm, reference.charge_transfer_ohm),
  };
}
