import type { SpectrumPoint } from "../../formats/spectra/spectrum.ts";
import { NonNegative } from "../../numerics/non-negative.ts";
import { drtPeaks, type Peak } from "./drt-peaks.ts";
import { CAPACITOR, INDUCTOR, pairOf, RESISTOR, tausOver, WARBURG, weigh, weightedColumn } from "./weighted.ts";

/** Z = r0 + jωL + warburg·(1 − j)/√ω + elastance/jω + ∫ γ / (1 + jωτ) d ln τ. */
export interface Drt {
  tau_s: number[];
  gamma_ohm: number[];
  /** Fastest first. */
  peaks: Peak[];
  r0_ohm: number;
  l_H: number;
  warburg_ohm_per_sqrt_s: number;
  elastance_per_F: number;
  lambda: number;
  rms_relative: number;
}

const TAUS_PER_DECADE = 10;
const MOST_TAUS = 120;
const REACH = 3;
const LAMBDAS = Array.from({ length: 15 }, (_, step) => 10 ** (-step / 2));
const SERIES = [RESISTOR, INDUCTOR, WARBURG, CAPACITOR];

/** The distribution of relaxation times, by non-negative Tikhonov regression with modulus weights. */
export function findDrt(points: SpectrumPoint[]): Drt {
  const data = weigh(points);
  const span = Math.log((REACH * REACH * data.highest) / data.lowest);
  const tau_s = tausOver(data, REACH, Math.min(Math.ceil((TAUS_PER_DECADE * span) / Math.LN10) + 1, MOST_TAUS));
  const spacing = span / (tau_s.length - 1);
  const columns = [...SERIES, ...tau_s.map(pairOf)].map((shape) => weightedColumn(data, shape));
  const solver = new NonNegative(columns, data.target);
  const trials = LAMBDAS.map((lambda) => ({
    lambda,
    ...solver.solve(columns.map((_, i) => (i < SERIES.length ? 0 : lambda))),
  }));
  // The smoothest whose misfit is within the scatter of a chi-squared of the least, which stands for the noise.
  const rows = data.target.length;
  const allowed = Math.min(...trials.map(({ cost }) => cost)) * (1 + 2 * Math.sqrt(2 / rows)) + rows * 1e-8;
  const { lambda, sizes, cost } = trials.find((trial) => trial.cost <= allowed) ?? (trials[0] as (typeof trials)[0]);

  const [r0_ohm = 0, l_H = 0, warburg_ohm_per_sqrt_s = 0, elastance_per_F = 0, ...r_ohm] = sizes;
  return {
    tau_s,
    gamma_ohm: r_ohm.map((value) => value / spacing),
    peaks: drtPeaks(data, tau_s, r_ohm, [r0_ohm, l_H, warburg_ohm_per_sqrt_s, elastance_per_F]),
    r0_ohm,
    l_H,
    warburg_ohm_per_sqrt_s,
    elastance_per_F,
    lambda,
    rms_relative: Math.sqrt(cost / points.length),
  };
}
