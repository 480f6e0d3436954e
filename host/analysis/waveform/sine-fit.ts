// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
/** Least squares of sines and a polynomial trend on raw samples, with the frequencies fixed or refined. */

import { clamp } from "../../common/numbers.ts";
import { solveNormal } from "../../numerics/cholesky.ts";
import { addScaled, dot, gramOf } from "../../numerics/vectors.ts";
import type { Samples } from "./samples.ts";

/** Sines at whole multiples of one frequency. The first order is 1. */
export interface Family {
  frequency_Hz: number;
  orders: number[];
}

export interface SineModel {
  families: Family[];
  /** The trend is a polynomial in (t − centre_s) / half_s, and phases are zero at `centre_s`. */
  centre_s: number;
  half_s: number;
  trendTerms: number;
  /** The trend's, then a cosine's and a sine's for each order of each family. */
  coefficients: Float64Array;
}

/** Writes cos and sin of 2π·turns. */
export function setPhasor(into: Float64Array, at: number, turns: number): void {
  const phase = 2 * Math.PI * (turns - Math.round(turns));
  into[at] = Math.cos(phase);
  into[at + 1] = Math.sin(phase);
}

/** Writes the model's functions at one time into `row`, and after them, if it has room, the slope in each frequency. */
function regressors(model: SineModel, time_s: number, row: Float64Array): void {
  const { families, coefficients } = model;
  const since_s = time_s - model.centre_s;
  const x = since_s / model.half_s;
  let at = 0;
  for (let power = 1; at < model.trendTerms; power *= x) row[at++] = power;
  for (let f = 0; f < families.length; f++) {
    const { frequency_Hz, orders } = families[f]!;
    let slope = 0;
    for (let k = 0; k < orders.length; k++, at += 2) {
      setPhasor(row, at, orders[k]! * frequency_Hz * since_s);
      slope += orders[k]! * x * (coefficients[at + 1]! * row[at]! - coefficients[at]! * row[at + 1]!);
    }
    if (row.length > coefficients.length) row[coefficients.length + f] = slope;
  }
}

export function residuals(model: SineModel, time_s: Float64Array, values: Float64Array): Float64Array {
  const row = new Float64Array(model.coefficients.length);
  const rest = new Float64Array(values.length);
  for (let i = 0; i < rest.length; i++) {
    regressors(model, time_s[i]!, row);
    rest[i] = values[i]! - dot(model.coefficients, row);
  }
  return rest;
}

/** Samples enter the normal equations this many at a time, so that a long record needs little memory. */
const BLOCK_ROWS = 256;
/** Of an unknown's own curvature, and of the samples' whole weight. */
const RIDGE = 1e-10;

/** One Gauss-Newton step in `size` unknowns. */
function step(model: SineModel, { time_s, values }: Samples, size: number, weights?: Float64Array): Float64Array {
  const row = new Float64Array(size);
  const store = new Float64Array((size + 1) * BLOCK_ROWS);
  const [gram, blockGram] = [new Float64Array(size * size), new Float64Array(size * size)];
  const downhill = new Float64Array(size);
  for (let first = 0; first < values.length; first += BLOCK_ROWS) {
    const count = Math.min(BLOCK_ROWS, values.length - first);
    const columnAt = (k: number): Float64Array => store.subarray(k * BLOCK_ROWS, k * BLOCK_ROWS + count);
    const rest = columnAt(size);
    for (let i = 0; i < count; i++) {
      regressors(model, time_s[first + i]!, row);
      const scale = weights ? Math.sqrt(weights[first + i]!) : 1;
      rest[i] = scale * (values[first + i]! - dot(model.coefficients, row));
      for (let k = 0; k < size; k++) store[k * BLOCK_ROWS + i] = scale * row[k]!;
    }
    const columns = Array.from(row, (_, k) => columnAt(k));
    addScaled(gram, gramOf(columns, blockGram), 1);
    for (let k = 0; k < size; k++) downhill[k]! += dot(columns[k]!, rest);
  }
  // The ridge leaves alone an unknown that the samples cannot tell from the others.
  const ridges = row.map((_, k) => RIDGE * (gram[k * size + k]! + (k < model.coefficients.length ? gram[0]! : 1e-190)));
  const change = new Float64Array(size);
  solveNormal(gram, ridges, downhill, [...row.keys()], change);
  return change;
}

export interface FitOptions {
  trendTerms: number;
  weights?: Float64Array;
  /** Refines the frequencies until none moves by more than this many periods over the samples. */
  settle?: number;
}

/** Frequencies start within a bin of the truth, so plain steps do: `minimize` would pass over the samples twice for each. */
export function fitSines(samples: Samples, families: Family[], { trendTerms, weights, settle }: FitOptions): SineModel {
  const half_s = (samples.time_s.at(-1)! - samples.time_s[0]!) / 2;
  const size = families.reduce((count, { orders }) => count + 2 * orders.length, trendTerms);
  const model = {
    families: families.map((family) => ({ ...family })),
    centre_s: samples.time_s[0]! + half_s,
    half_s,
    trendTerms,
    coefficients: new Float64Array(size),
  };
  model.coefficients[0] = samples.values[0]!;
  for (let pass = 0; pass < (settle ? 8 : 1); pass++) {
    const change = step(model, samples, pass === 0 ? size : size + families.length, weights);
    addScaled(model.coefficients, change, 1);
    if (pass === 0) continue;
    const moves = change.slice(size).map((radians) => clamp(radians / Math.PI, -0.4, 0.4));
    for (const [k, family] of model.families.entries()) {
      family.frequency_Hz = Math.abs(family.frequency_Hz + moves[k]! / (2 * half_s));
    }
    if (moves.every((periods) => Math.abs(periods) < settle!)) break;
  }
  return model;
}

/** Every sine of a model. */
export function sinesOf({ families, coefficients, trendTerms }: SineModel) {
  return families
    .flatMap((family) => family.orders.map((order) => ({ family, order, frequency_Hz: order * family.frequency_Hz })))
    .map((sine, k) => {
      const [cosine, sin] = coefficients.subarray(trendTerms + 2 * k);
      return { ...sine, cosine: cosine!, sine: sin!, amplitude: Math.hypot(cosine!, sin!) };
    });
}
export type Sine = ReturnType<typeof sinesOf>[number];
