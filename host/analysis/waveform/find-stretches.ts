// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
/**
 * Cuts a record into stretches of steady excitation. The strongest sine seeds a stretch, whose ends then move to where
 * its sines stop fitting. What lies on either side is searched in the same way, each part at its own time scale.
 */

import { weightedMean } from "../../numerics/vectors.ts";
import { alone, type FoundSines, findSines, isClear, strongestFirst } from "./find-sines.ts";
import { floorNear, peaksOf, periodogram } from "./periodogram.ts";
import { durationOf, type RowSpan, type Samples, SEARCH_ROWS, select, taper, typicalStep } from "./samples.ts";
import { fitSines, residuals, type Sine, type SineModel, sinesOf } from "./sine-fit.ts";

export const LEAST_ROWS = 12;
/** A record of one and a half periods may come out a little shorter. */
export const LEAST_PERIODS = 1.4;
/** A steady sine may stray from its fit by this share of its RMS. */
const TOLERANCE = 0.07;
/** The weakest sine of the first search and of the second, as a share of the strongest. */
const ROUGH = 0.25;
const FINE = 0.03;

export interface SteadyStretch extends RowSpan {
  found: FoundSines;
}

export interface CurrentRecord {
  time_s: Float64Array;
  current_A: Float64Array;
}

const samplesOf = ({ time_s, current_A }: CurrentRecord, span: RowSpan) => select(time_s, current_A, span, SEARCH_ROWS);
const rowsOf = ({ from, to }: RowSpan) => to - from;
const isSame = (a: RowSpan, b: RowSpan) => Math.abs(a.from - b.from) + Math.abs(a.to - b.to) <= 0.02 * rowsOf(a);
const powerOf = (model: SineModel) => sinesOf(model).reduce((sum, { amplitude }) => sum + amplitude ** 2 / 2, 0);

/** The span and as much again on each side. */
function around(span: RowSpan, bounds: RowSpan): RowSpan {
  return { from: Math.max(bounds.from, span.from - rowsOf(span)), to: Math.min(bounds.to, span.to + rowsOf(span)) };
}

/** The run of samples with the largest sum of scores (Kadane's algorithm). */
function bestRun({ rows }: Samples, scores: Float64Array, bounds: RowSpan): RowSpan {
  let best = { first: 0, last: 0, sum: -Infinity };
  for (let k = 0, first = 0, sum = 0; k < scores.length; k++) {
    if (sum < 0) [first, sum] = [k, 0];
    sum += scores[k]!;
    if (sum > best.sum) best = { first, last: k, sum };
  }
  return {
    from: best.first === 0 ? bounds.from : rows[best.first]!,
    to: best.last === rows.length - 1 ? bounds.to : rows[best.last]! + 1,
  };
}

interface Seed {
  span: RowSpan;
  known_Hz: number[];
  /** The seed is given up if its stretch shrinks below this. */
  leastRows?: number;
}

/** The strongest sine of a span: roughly where it explains more than it spoils, and then over all of the span. */
function seedsIn(record: CurrentRecord, whole: RowSpan): Seed[] {
  const all = samplesOf(record, whole);
  const level = residuals(fitSines(all, [], { trendTerms: 2 }), all.time_s, all.values);
  const spectrum = periodogram(all.time_s, level, typicalStep(record.time_s, whole));
  const peak = peaksOf(spectrum, 0.7 / durationOf(record.time_s, whole), 1)[0];
  if (!peak || peak.power < 20 * floorNear(spectrum, 0, Infinity)) return [];
  let { frequency_Hz } = peak;
  let span = whole;
  for (let pass = 0; pass < 6; pass++) {
    const model: SineModel = fitSines(samplesOf(record, span), [alone(frequency_Hz)], {
      trendTerms: 1,
      settle: pass && 0.01,
    });
    frequency_Hz = model.families[0]!.frequency_Hz;
    const bounds = around(span, whole);
    const near = samplesOf(record, bounds);
    const rest = residuals(model, near.time_s, near.values);
    // A fit over too long a span is too weak to spoil much outside the tone, so ask for a share of its mean gain.
    const least = powerOf(model) / 4;
    const gains = near.values.map((value, k) => (value - model.coefficients[0]!) ** 2 - rest[k]! ** 2 - least);
    const next = bestRun(near, gains, bounds);
    if (isSame(next, span) || rowsOf(next) < LEAST_ROWS) break;
    span = next;
  }
  // The other tones of a multisine blur the ends of each one.
  const leastRows = Math.max(LEAST_ROWS, 0.7 * rowsOf(whole));
  if (rowsOf(span) > leastRows) return [{ span: whole, known_Hz: [frequency_Hz] }];
  return [
    { span, known_Hz: [frequency_Hz] },
    { span: whole, known_Hz: [peak.frequency_Hz], leastRows },
  ];
}

/** Where the sines fit within `tolerance`, or about as well as in the middle of the span that they were found in. */
function extentOf(record: CurrentRecord, { model, rest }: FoundSines, bounds: RowSpan, tolerance: number): RowSpan {
  const noise = weightedMean(taper(rest.length), (k) => rest[k]! ** 2);
  const power = powerOf(model);
  const limit = noise + Math.min(power / 2, Math.max(2 * noise, tolerance ** 2 * power));
  const near = samplesOf(record, bounds);
  // The cap keeps a spike from ending a stretch.
  const scores = residuals(model, near.time_s, near.values).map((error) => 1 - Math.min(error ** 2 / limit, 6));
  // An end is trimmed only if it fits worse than noise would, and worse than the middle does at a square's edges.
  let [loss, worst] = [0, 0];
  for (let k = 0; k < scores.length; k++) {
    if (Math.abs(near.time_s[k]! - model.centre_s) > 0.5 * model.half_s) continue;
    loss = Math.max(0, loss - scores[k]!);
    worst = Math.max(worst, loss);
  }
  for (const end of [0, scores.length - 1]) scores[end]! += (16 * noise) / limit + 1.5 * worst;
  return bestRun(near, scores, bounds);
}

/** The next tone of a sweep stays within the tolerance for a few hundredths of a period. This takes those off. */
function trimmed(record: CurrentRecord, { from, to, found }: SteadyStretch, periods: number): SteadyStretch {
  const strict = extentOf(record, found, { from, to }, TOLERANCE / 100);
  const most = (0.1 * (to - from)) / periods;
  return { found, from: strict.from - from < most ? strict.from : from, to: to - strict.to < most ? strict.to : to };
}

/** Fits sines and moves the ends in turn, until both hold still. A step looks like a sawtooth, but never settles. */
function settle(
  record: CurrentRecord,
  { span: start, known_Hz, leastRows = LEAST_ROWS }: Seed,
  bounds: RowSpan,
  share: number,
): SteadyStretch | undefined {
  for (let pass = 0, span = start, before = start; pass < 10; pass++) {
    // The rough search saves time with a coarser grid, and takes the sines above that for noise.
    const coarse_s = share === ROUGH ? 1 / (200 * Math.max(...known_Hz)) : 0;
    const step_s = Math.max(typicalStep(record.time_s, span), coarse_s);
    const found = step_s > 0 && findSines(samplesOf(record, span), step_s, known_Hz, share);
    if (!found) return;
    const next = extentOf(record, found, around(span, bounds), TOLERANCE);
    if (rowsOf(next) < leastRows) return;
    if (isSame(next, span) || (isSame(next, before) && rowsOf(next) > rowsOf(span))) return { ...next, found };
    known_Hz = [strongestFirst(found.model)[0]!.frequency_Hz];
    [before, span] = [span, next];
  }
}

/** The periods of a strong, clear sine that is neither too slow nor too fast for the stretch, if it has one. */
function steadyPeriods({ time_s }: CurrentRecord, stretch: SteadyStretch): number | undefined {
  const step_s = typicalStep(time_s, stretch);
  const periodsOf = (sine: Sine) => sine.frequency_Hz * (durationOf(time_s, stretch) + step_s);
  const sines = strongestFirst(stretch.found.model);
  const above = (share: number) => sines.filter((sine) => sine.amplitude > share * sines[0]!.amplitude);
  const steady = above(0.7).find((sine) => periodsOf(sine) >= LEAST_PERIODS && sine.frequency_Hz * step_s < 0.5);
  if (!steady) return;
  const periods = periodsOf(steady);
  if (rowsOf(stretch) > 0.8 * time_s.length) return isClear(stretch.found, steady) ? periods : undefined;

  // A search through a drive cycle comes upon a few good periods by chance, so a part of a record must be cleaner.
  const isMixed =
    above(0.1).length > 1 && above(0.1).some((sine) => periodsOf(sine) < (periods < 3 ? 3 : LEAST_PERIODS));
  return !isMixed && isClear(stretch.found, steady, Math.max(1, (10 / periods) ** 2)) ? periods : undefined;
}

function grow(record: CurrentRecord, seed: Seed, bounds: RowSpan): SteadyStretch | undefined {
  // Weak sines come last: until the ends are right, they would be the sidebands of a tone that stops.
  const rough = settle(record, seed, bounds, ROUGH);
  if (!rough) return;
  const strong_Hz = sinesOf(rough.found.model).map((sine) => sine.frequency_Hz);
  const stretch = settle(record, { span: rough, known_Hz: strong_Hz }, bounds, FINE);
  const periods = stretch && steadyPeriods(record, stretch);
  return periods ? trimmed(record, stretch, periods) : undefined;
}

/** A step in the bias outweighs any tone, so where the whole span gives no seed its halves and quarters are tried. */
function firstStretch(record: CurrentRecord, bounds: RowSpan): SteadyStretch | undefined {
  for (const parts of [1, 2, 4, 8]) {
    const size = Math.floor(rowsOf(bounds) / parts);
    for (let part = 0; part < parts && size >= LEAST_ROWS; part++) {
      const span = { from: bounds.from + part * size, to: bounds.from + (part + 1) * size };
      const seeds = durationOf(record.time_s, span) > 0 ? seedsIn(record, span) : [];
      // A whole record is most often one stretch, and a part of a multisine can pass for one.
      if (size === record.time_s.length) seeds.reverse();
      for (const seed of parts === 1 ? seeds : seeds.slice(0, 1)) {
        const stretch = grow(record, seed, bounds);
        if (stretch) return stretch;
      }
    }
  }
}

/** In the order of time. Stops once there are more than `most`. */
export function findStretches(record: CurrentRecord, most: number): SteadyStretch[] {
  const stretches: SteadyStretch[] = [];
  const open = [{ from: 0, to: record.time_s.length }];
  for (let bounds = open.pop(); bounds && stretches.length <= most; bounds = open.pop()) {
    const stretch = firstStretch(record, bounds);
    if (!stretch) continue;
    stretches.push(stretch);
    open.push({ from: bounds.from, to: stretch.from }, { from: stretch.to, to: bounds.to });
  }
  return stretches.sort((a, b) => a.from - b.from);
}
