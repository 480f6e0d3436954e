import type { Cell } from "../../formats/cells/cell.ts";
import type { SpectrumPoint } from "../../formats/spectra/spectrum.ts";
import { NonNegative } from "../../numerics/non-negative.ts";
import { addScaled } from "../../numerics/vectors.ts";
import { CAPACITOR, INDUCTOR, pairOf, RESISTOR, weigh, weightedColumn } from "../spectrum/weighted.ts";

/** An inductor, a resistor, RC pairs and a capacitor in series. No value is negative, so it is passive. */
export interface Ladder extends Pick<Cell, "l_H" | "r0_ohm" | "rc"> {
  /** One over the series capacitance. */
  elastance_per_F: number;
  /** RMS of the complex error, as a fraction of each point's modulus. */
  misfit: number;
}

/**
 * The best ladder with these time constants and this capacitor, by non-negative least squares with modulus weights.
 * Pairs that come out as zero are dropped.
 */
export function fitLadder(points: SpectrumPoint[], taus_s: number[], elastance_per_F: number): Ladder {
  const data = weigh(points);
  const rest = data.target;
  addScaled(rest, weightedColumn(data, CAPACITOR), -elastance_per_F);
  const columns = [INDUCTOR, RESISTOR, ...taus_s.map(pairOf)].map((shape) => weightedColumn(data, shape));
  const { sizes, cost } = new NonNegative(columns, rest).solve();
  const [l_H = 0, r0_ohm = 0, ...r_ohm] = sizes;
  return {
    l_H,
    r0_ohm,
    rc: taus_s.map((tau_s, index) => ({ r_ohm: r_ohm[index] ?? 0, tau_s })).filter(({ r_ohm }) => r_ohm > 0),
    elastance_per_F,
    misfit: Math.sqrt(cost / points.length),
  };
}

/** Merges neighbouring pairs, or drops the fastest, for as long as the misfit allows or there are too many. */
export function thinLadder(points: SpectrumPoint[], ladder: Ladder, allowedMisfit: number, mostPairs: number): Ladder {
  const { rc, elastance_per_F } = ladder;
  const taus_s = rc.map(({ tau_s }) => tau_s);
  const [best] = rc
    .map((pair, index) => {
      const before = rc[index - 1];
      if (!before) return fitLadder(points, taus_s.slice(1), elastance_per_F);
      const merged_s = before.tau_s * (pair.tau_s / before.tau_s) ** (pair.r_ohm / (pair.r_ohm + before.r_ohm));
      return fitLadder(points, taus_s.toSpliced(index - 1, 2, merged_s), elastance_per_F);
    })
    .sort((a, b) => a.misfit - b.misfit);
  if (!best || (best.misfit > allowedMisfit && rc.length <= mostPairs)) return ladder;
  return thinLadder(points, best, allowedMisfit, mostPairs);
}
