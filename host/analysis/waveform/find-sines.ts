// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
/** Finds the sines that last through a set of samples, and tells the tones among them from their harmonics. */
import { floorNear, type Periodogram, peaksOf, periodogram } from "./periodogram.ts";
import { type Samples, taper } from "./samples.ts";
import { type Family, fitSines, residuals, type Sine, type SineModel, sinesOf } from "./sine-fit.ts";

const MOST_SINES = 64;
const MOST_HUM = 4;
/** In periods over the samples. Closer sines are one sine that changes, and slower ones are drift. */
const LEAST_SPACING = 1.4;
const SLOWEST_PERIODS = 0.7;
/** A sine's power over the noise around it. Noise alone reaches about 15 among a million bins. */
const CLEAR = 40;

export interface FoundSines {
  model: SineModel;
  /** What the model leaves. */
  rest: Float64Array;
  restSpectrum: Periodogram;
}

export const alone = (frequency_Hz: number): Family => ({ frequency_Hz, orders: [1] });

export const strongestFirst = (model: SineModel) => sinesOf(model).sort((a, b) => b.amplitude - a.amplitude);

/** A step or a drive cycle has sines at every frequency: they crowd the strongest, or it is too slow to repeat. */
function isContinuum([first, ...others]: Sine[], bin_Hz: number): boolean {
  const crowd = others.filter(
    (sine) =>
      sine.amplitude > 0.3 * first!.amplitude && Math.abs(sine.frequency_Hz - first!.frequency_Hz) < 1.8 * bin_Hz,
  );
  return crowd.length > 0 || (first!.frequency_Hz < SLOWEST_PERIODS * bin_Hz && others.length > 0);
}

const isApart = (frequency_Hz: number, others_Hz: number[], bin_Hz: number) =>
  others_Hz.every((other_Hz) => Math.abs(other_Hz - frequency_Hz) > LEAST_SPACING * bin_Hz);

/** The peaks of what is left that are sines of their own, with a power of `least` or more. */
function newSines(spectrum: Periodogram, known_Hz: number[], least: number, bin_Hz: number): number[] {
  const found_Hz: number[] = [];
  for (const peak of peaksOf(spectrum, SLOWEST_PERIODS * bin_Hz, 0.1).slice(0, 2 * MOST_SINES)) {
    // The trend takes up much of a sine of one period, which pushes its peak up.
    const isPushed = peak.frequency_Hz < 2 * bin_Hz && !isApart(peak.frequency_Hz, known_Hz, bin_Hz);
    const frequency_Hz = isPushed ? bin_Hz : peak.frequency_Hz;
    // A peak on top of a known sine is that sine changing, and weaker peaks may be the same.
    if (peak.power < least || !isApart(frequency_Hz, known_Hz, bin_Hz)) break;
    // Over a wide band, because the tones of a multisine that are still to be found fill a narrow one.
    const isAboveNoise = peak.power > (CLEAR / 2) * floorNear(spectrum, frequency_Hz, 1000 * bin_Hz);
    if (isAboveNoise && isApart(frequency_Hz, found_Hz, bin_Hz)) found_Hz.push(frequency_Hz);
  }
  return found_Hz;
}

/** Starts from known sines and adds others, down to `share` of the strongest one's amplitude. */
export function findSines(samples: Samples, step_s: number, known_Hz: number[], share: number): FoundSines | undefined {
  const { time_s, values } = samples;
  const bin_Hz = 1 / (time_s.at(-1)! - time_s[0]!);
  const weights = taper(values.length);
  const most = Math.min(MOST_SINES, Math.ceil(values.length / 8));
  for (let round = 0, wanted_Hz = known_Hz; ; round++) {
    const families = wanted_Hz.map(alone);
    const periods = wanted_Hz[0]! / bin_Hz;
    if (periods > 1.3 && periods < 2.2 && most > 2 && isApart(2 * wanted_Hz[0]!, wanted_Hz.slice(1), bin_Hz)) {
      // Over so few periods the second harmonic makes no peak of its own.
      families[0]!.orders.push(2);
    }
    const model = fitSines(samples, families, { trendTerms: 2, weights, settle: 0.003 });
    const sines = strongestFirst(model);
    const least = (share * sines[0]!.amplitude) ** 2;
    const kept_Hz: number[] = [];
    for (const { frequency_Hz, amplitude } of sines) {
      const isSine = amplitude ** 2 >= least / 2 && frequency_Hz > SLOWEST_PERIODS * bin_Hz;
      if (isSine && isApart(frequency_Hz, kept_Hz, bin_Hz)) kept_Hz.push(frequency_Hz);
    }
    if (kept_Hz.length === 0 || isContinuum(sines, bin_Hz)) return;

    const rest = residuals(model, time_s, values);
    const restSpectrum = periodogram(time_s, rest, step_s, weights);
    wanted_Hz = [...kept_Hz, ...newSines(restSpectrum, kept_Hz, least, bin_Hz)].slice(0, most);
    const isDone = kept_Hz.length >= families.length && wanted_Hz.length <= kept_Hz.length;
    if (isDone || round === 4) return { model, rest, restSpectrum };
  }
}

/** The strongest peak that the sines leave, if it is well above the noise and its amplitude above `least`. */
export function leftoverPeak({ model, restSpectrum }: FoundSines, least: number): number[] {
  const floor = Math.max(least ** 2, CLEAR * floorNear(restSpectrum, 0, Infinity));
  const peaks = peaksOf(restSpectrum, 1 / model.half_s, 1).filter(({ power }) => power > floor);
  return peaks.map((peak) => peak.frequency_Hz);
}

/** Whether a sine stands out from what is left around it, as a peak of noise or of a drive cycle does not. */
export function isClear({ model, restSpectrum }: FoundSines, sine: Sine, margin = 1): boolean {
  const floors = [2, 8, 50].map((bins) => floorNear(restSpectrum, sine.frequency_Hz, bins / (2 * model.half_s)));
  return sine.amplitude ** 2 > CLEAR * margin * Math.max(...floors);
}

/** Strong sines in a voltage that the current does not have, such as mains hum. */
export function findHum(samples: Samples, step_s: number, families: Family[]): Family[] {
  const weights = taper(samples.values.length);
  const model = fitSines(samples, families, { trendTerms: 4, weights });
  const bin_Hz = 1 / (2 * model.half_s);
  const rest = { ...samples, values: residuals(model, samples.time_s, samples.values) };
  const spectrum = periodogram(rest.time_s, rest.values, step_s, weights);
  const isHarmonic = (frequency_Hz: number, { frequency_Hz: tone_Hz, orders }: Family) =>
    [2, 3, 4, 5, ...orders].some((order) => Math.abs(order * tone_Hz - frequency_Hz) < 3 * bin_Hz);
  const hum = peaksOf(spectrum, 8 * bin_Hz, 0.003)
    .slice(0, 50)
    .filter(({ frequency_Hz, power }) => power > CLEAR * floorNear(spectrum, frequency_Hz, 8 * bin_Hz))
    .filter(({ frequency_Hz }) => !families.some((family) => isHarmonic(frequency_Hz, family)))
    .filter((peak, k, all) =>
      all.slice(0, k).every((other) => Math.abs(other.frequency_Hz - peak.frequency_Hz) > 4 * bin_Hz),
    )
    .slice(0, MOST_HUM)
    .map(({ frequency_Hz }) => alone(frequency_Hz));
  return hum.length > 0 ? fitSines(rest, hum, { trendTerms: 2, weights, settle: 1e-4 }).families : [];
}

/** The order of `sine` as a harmonic of `tone`. Harmonic k of a square or a sawtooth is about 1/k of the tone. */
function orderOf(sine: Sine, tone: Sine, step_s: number, bin_Hz: number): number | undefined {
  const highest = (1.65 * tone.amplitude) / sine.amplitude;
  const isAt = (frequency_Hz: number) => Math.abs(frequency_Hz - sine.frequency_Hz) < 0.4 * bin_Hz;
  const nearest = Math.round(sine.frequency_Hz / tone.frequency_Hz);
  if (nearest > 1 && nearest <= highest && isAt(nearest * tone.frequency_Hz)) return nearest;
  // A harmonic beyond the Nyquist frequency shows up folded back.
  for (let order = 2; order <= Math.min(highest, 17); order++) {
    const turns = order * tone.frequency_Hz * step_s;
    if (isAt(Math.abs(turns - Math.round(turns)) / step_s)) return order;
  }
}

/** Groups the sines into families, each led by a sine that is no harmonic of another. Strongest first. */
export function groupHarmonics(model: SineModel, step_s: number): { leader: Sine; family: Family }[] {
  const groups: { leader: Sine; family: Family }[] = [];
  for (const sine of strongestFirst(model)) {
    const isHarmonic = groups.some(({ leader, family }) => {
      const order = orderOf(sine, leader, step_s, 1 / (2 * model.half_s));
      if (order && !family.orders.includes(order)) family.orders.push(order);
      return order;
    });
    if (!isHarmonic) groups.push({ leader: sine, family: alone(sine.frequency_Hz) });
  }
  return groups;
}
