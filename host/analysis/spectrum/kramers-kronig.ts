import { clamp, largestMagnitude, median } from "../../common/numbers.ts";
import type { SpectrumPoint } from "../../formats/spectra/spectrum.ts";
import { basisOf, remainderOf } from "../../numerics/orthogonal.ts";
import { dot } from "../../numerics/vectors.ts";
import { driftOf, type LadderFit, scoreOf } from "./drift.ts";
import { CAPACITOR, INDUCTOR, pairOf, RESISTOR, tausOver, type Weighted, weigh, weightedColumn } from "./weighted.ts";

export interface KramersKronig {
  /** The largest real or imaginary residual, as a fraction of the modulus. */
  max_residual: number;
  valid: boolean;
  /** The largest residual that passes, given this spectrum's noise. */
  limit: number;
  /** Why it is not valid. */
  reason: string | null;
  /** How many RC pairs the ladder has. */
  pairs: number;
  /** Measured less fitted, as fractions of the modulus, in the order of the points. */
  residuals: { frequency_Hz: number; re: number; im: number }[];
}

const PAIRS_PER_DECADE = [1, 1.5, 2, 3, 4, 6];
const REACHES = [1, 4];
const MOST_PAIRS = 64;
const LEAST_LIMIT = 0.02;
const MOST_LIMIT = 0.06;
const NOISE_SIGMAS = 5;

/** The linear test: a complex fit of R, L, C and RC pairs of either sign in series, which is causal whatever their values. */
export function testKramersKronig(points: SpectrumPoint[]): KramersKronig {
  const data = weigh(points);
  const ladders = laddersFor(data);
  const { basis, rest, pairs } = ladders[0] as LadderFit;
  const max_residual = largestMagnitude(rest);
  const noise = 1.48 * median(rest.map(Math.abs)) * Math.sqrt(rest.length / (rest.length - basis.length));
  const limit = clamp(NOISE_SIGMAS * noise, LEAST_LIMIT, MOST_LIMIT);
  const percent = (fraction: number) => `${(100 * fraction).toFixed(1)} %`;
  const drift = driftOf(data, ladders);
  let reason: string | null = null;
  if (max_residual > limit) reason = `a residual of ${percent(max_residual)} is above the limit of ${percent(limit)}`;
  else if (drift) reason = `the residuals follow a drift of about ${percent(drift)} over the sweep`;
  const residuals = points.map(({ frequency_Hz }, i) => ({
    frequency_Hz,
    re: rest[2 * i] as number,
    im: rest[2 * i + 1] as number,
  }));
  return { max_residual, valid: reason === null, limit, reason, pairs, residuals };
}

/** Best first. */
function laddersFor(data: Weighted): LadderFit[] {
  const most = Math.min(Math.floor(0.8 * new Set(data.omegas).size), MOST_PAIRS);
  const series = [RESISTOR, INDUCTOR, CAPACITOR].map((shape) => weightedColumn(data, shape));
  const ladders = REACHES.flatMap((reach) => {
    const decades = Math.log10((reach * reach * data.highest) / data.lowest);
    const counts = new Set(PAIRS_PER_DECADE.map((density) => Math.min(Math.ceil(density * decades) + 2, most)));
    return [...counts].map((pairs) => {
      const basis = basisOf([
        ...series,
        ...tausOver(data, reach, pairs).map((tau_s) => weightedColumn(data, pairOf(tau_s))),
      ]);
      const rest = remainderOf(data.target, basis);
      return { basis, rest, pairs, score: scoreOf(dot(rest, rest), rest.length, basis.length) };
    });
  });
  return ladders.sort((a, b) => a.score - b.score);
}
