// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
/** Drift with no known shape is treated as coloured noise: a whitener turns it, plus white noise, white again. */

import { factorize, solveLower } from "../../numerics/cholesky.ts";
import { ONE, type ToneRows, U } from "./rows.ts";

export interface Whitener {
  /** Of the covariance of the rows, in units of the white noise. */
  logDeterminant: number;
  apply(column: Float64Array, into: Float64Array): void;
}

/**
 * For an integrated random walk, which is what many small kinks add up to: a Kalman filter on level and slope.
 * `wander` is the walk's power density at the tone's frequency over that of the white noise.
 */
export function walkWhitener(rows: ToneRows, wander: number): Whitener {
  const { count, time } = rows;
  const one = rows.columns[ONE]!;
  const u = rows.columns[U]!;
  const diffusion = (wander * (2 * Math.PI) ** 4) / rows.samplesPerPeriod;
  const gains = new Float64Array(4 * count);
  let logDeterminant = 0;
  let levelVariance = 0;
  let covariance = 0;
  let slopeVariance = 0;
  for (let i = 0; i < count; i++) {
    const step = i === 0 ? 0 : time[i]! - time[i - 1]!;
    levelVariance += step * (2 * covariance + step * (slopeVariance + (diffusion * step) / 3));
    covariance += step * (slopeVariance + (diffusion * step) / 2);
    slopeVariance += diffusion * step;
    const withLevel = levelVariance * one[i]! + covariance * u[i]!;
    const withSlope = covariance * one[i]! + slopeVariance * u[i]!;
    // The cosine and sine rows also pick up the part of the walk inside their window.
    const variance = withLevel * one[i]! + withSlope * u[i]! + (one[i] === 0 ? 1 + wander : 1);
    levelVariance -= (withLevel * withLevel) / variance;
    covariance -= (withLevel * withSlope) / variance;
    slopeVariance -= (withSlope * withSlope) / variance;
    logDeterminant += Math.log(variance);
    gains[4 * i] = step;
    gains[4 * i + 1] = withLevel / variance;
    gains[4 * i + 2] = withSlope / variance;
    gains[4 * i + 3] = 1 / Math.sqrt(variance);
  }
  return { logDeterminant, apply: (column, into) => innovations(column, one, u, gains, into) };
}

function innovations(
  column: Float64Array,
  one: Float64Array,
  u: Float64Array,
  gains: Float64Array,
  into: Float64Array,
) {
  let level = 0;
  let slope = 0;
  for (let i = 0; i < column.length; i++) {
    level += slope * gains[4 * i]!;
    const surprise = column[i]! - level * one[i]! - slope * u[i]!;
    level += gains[4 * i + 1]! * surprise;
    slope += gains[4 * i + 2]! * surprise;
    into[i] = surprise * gains[4 * i + 3]!;
  }
}

/**
 * For a drift that bends smoothly over about `length` periods, with `strength` times the variance of the noise in a
 * period's mean: a Cholesky factor of the covariance 1 / (1 + (Δt / length)²). Only for windows of one row each.
 */
export function bendWhitener(rows: ToneRows, length: number, strength: number): Whitener {
  const { count } = rows;
  const one = rows.columns[ONE]!;
  const centroid = rows.columns[U]!.map((u, i) => (rows.time[i]! + u / one[i]!) / length);
  const scale = strength / rows.samplesPerPeriod;
  const factor = new Float64Array(count * count);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j <= i; j++) {
      factor[i * count + j] = (scale * one[i]! * one[j]!) / (1 + (centroid[i]! - centroid[j]!) ** 2) + Number(i === j);
    }
  }
  // The white noise alone makes each pivot 1.
  factorize(factor, count, 1);
  let logDeterminant = 0;
  for (let i = 0; i < count; i++) logDeterminant += 2 * Math.log(factor[i * count + i]!);
  return { logDeterminant, apply: (column, into) => solveLower(factor, count, column, into) };
}
