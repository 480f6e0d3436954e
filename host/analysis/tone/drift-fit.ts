// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
/**
 * Fits one channel under many models of its drift, and averages them by their evidence. Plain drift then costs almost
 * no variance, and the variance includes whatever drift the data cannot rule out.
 */

import { leastBy } from "../../numerics/least.ts";
import { weightedMean } from "../../numerics/vectors.ts";
import type { Term } from "./drift-terms.ts";
import { bendWhitener, walkWhitener } from "./random-drift.ts";
import type { ToneRows } from "./rows.ts";
import { type DriftModel, StepwiseFit } from "./stepwise-fit.ts";

/** Minus the log of the prior odds of each strength of random drift, against none. */
const RANDOM_COST = 2.5;
/** A model this far below the best in log evidence has no weight. */
const HOPELESS = 8;

export interface ChannelFit {
  /** Of the first three fixed columns. */
  coefficients: number[];
  /** That of the first coefficient plus that of the second. */
  variance: number;
}

const bestOf = (models: DriftModel[]) => leastBy(models, ({ evidence }) => -evidence);

/** Dividing by two less than the degrees of freedom makes the mean of (error / sigma)² one. */
const varianceOf = (model: DriftModel) => (model.gain * model.squares) / Math.max(model.freedom - 2, 0.5);

/** From no walk, through one whose slowest bend hides in the noise, to one that hides the noise in every row. */
function walkModels(rows: ToneRows, fit: StepwiseFit): DriftModel[] {
  const models = fit.models(walkWhitener(rows, 0), 0, true);
  let best = bestOf(models).evidence;
  let bare = models[0]!.evidence;
  const strongest = 100 * Math.max(1, rows.edges.length / rows.periods / 2) ** 4;
  for (let wander = 0.5 / rows.periods ** 4; wander < strongest; wander *= wander < 1e-3 ? 50 : 5) {
    const found = fit.models(walkWhitener(rows, wander), RANDOM_COST, true);
    models.push(...found);
    const { evidence } = bestOf(found);
    // Terms are chosen greedily, so their evidence jumps about: stop only when the bare model has peaked too.
    if (evidence < best - HOPELESS / 2 && found[0]!.evidence < bare) break;
    best = Math.max(best, evidence);
    bare = found[0]!.evidence;
  }
  return models;
}

/** A walk would judge a smooth drift by how little it holds at high frequencies, and so underrate it at the tone. */
function bendModels(rows: ToneRows, fit: StepwiseFit): DriftModel[] {
  return [0.5, 1, 2, 4].flatMap((length) => {
    let best = { evidence: -Infinity, strength: 0 };
    for (let strength = 100; strength < 1e15; strength *= 8) {
      const { evidence } = fit.models(bendWhitener(rows, length, strength), RANDOM_COST, false)[0]!;
      if (evidence < best.evidence - HOPELESS / 2) break;
      if (evidence > best.evidence) best = { evidence, strength };
    }
    // A term would explain some of what the strongest drift was needed for.
    return [1, 1 / 64].flatMap((share) =>
      fit.models(bendWhitener(rows, length, share * best.strength), RANDOM_COST, true),
    );
  });
}

function average(models: DriftModel[]): ChannelFit {
  const best = bestOf(models).evidence;
  const likely = models.filter((model) => model.evidence > best - HOPELESS);
  const weights = likely.map((model) => Math.exp(model.evidence - best));
  const mean = (of: (model: DriftModel) => number) => weightedMean(weights, (k) => of(likely[k]!));
  const coefficients = [0, 1, 2].map((c) => mean((model) => model.coefficients[c]!));
  const spread = ({ coefficients: [a, b] }: DriftModel) => (a - coefficients[0]!) ** 2 + (b - coefficients[1]!) ** 2;
  return { coefficients, variance: mean((model) => varianceOf(model) + spread(model)) };
}

export function fitChannel(rows: ToneRows, channel: Float64Array, fixed: Float64Array[], terms: Term[]): ChannelFit {
  const fit = new StepwiseFit(channel, fixed, terms);
  const models = walkModels(rows, fit);
  // Whole-period windows need no more: their cosine and sine rows show the noise at the tone's own frequency.
  const driftDominates = rows.count < rows.edges.length && bestOf(models).gain > 5 * models[0]!.gain;
  return average(driftDominates ? models.concat(bendModels(rows, fit)) : models);
}
