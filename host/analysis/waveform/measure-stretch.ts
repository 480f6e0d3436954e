// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
import type { MeasuredPoint } from "../../formats/spectra/spectrum.ts";
import type { Waveform } from "../../formats/waveform-file.ts";
import { measureTone } from "./measure-tone.ts";
import { durationOf, type RowSpan, SEARCH_ROWS, select, typicalStep } from "./samples.ts";
import { type Family, type FitOptions, fitSines, residuals, type Sine, setPhasor, sinesOf } from "./sine-fit.ts";

/** The harmonics that make up the distortion figure. */
const HARMONICS = [2, 3, 4, 5];
/** The impedance at this harmonic of a square wave stands for the part that follows its edges. */
const HIGHEST_STRONG_HARMONIC = 15;
/** Multiply-adds for one pass of a fit. A long record is thinned to stay within it. */
const WORK = 1e7;

/** A span, all its sines, and the positions among them of those to measure. */
export interface StretchPlan extends RowSpan {
  families: Family[];
  tones: number[];
  duration_s: number;
  /** Strong parts of the current that are no clear tone. */
  unclear_Hz: number[];
}

/** One point for each voltage column. */
export interface MeasuredTone {
  points: MeasuredPoint[];
  /** The current's amplitude over its uncertainty. */
  clarity: number;
  samplesPerPeriod: number;
}

function fitOver(time_s: Float64Array, values: Float64Array, span: RowSpan, families: Family[], options: FitOptions) {
  const unknowns = families.reduce((count, { orders }) => count + 2 * orders.length, options.trendTerms);
  return fitSines(
    select(time_s, values, span, Math.max(SEARCH_ROWS, Math.floor(WORK / unknowns ** 2))),
    families,
    options,
  );
}

/** Adds to the families of `tones` those low harmonics that the samples can tell from every other sine. */
function withHarmonics(families: Family[], tones: number[], duration_s: number, step_s: number): Family[] {
  const taken_Hz = families.flatMap(({ frequency_Hz, orders }) => orders.map((order) => order * frequency_Hz));
  const isFree = (frequency_Hz: number) =>
    frequency_Hz < 0.5 / step_s - 0.5 / duration_s &&
    taken_Hz.length < duration_s / step_s / 6 &&
    taken_Hz.every((other_Hz) => Math.abs(other_Hz - frequency_Hz) * duration_s > 1);
  return families.map(({ frequency_Hz, orders }, k) => {
    const added = tones.includes(k) ? HARMONICS.filter((order) => isFree(order * frequency_Hz)) : [];
    taken_Hz.push(...added.map((order) => order * frequency_Hz));
    return { frequency_Hz, orders: [...orders, ...added] };
  });
}

/** Refines the frequencies on the current, now with each harmonic tied to its tone. */
export function refineFrequencies(waveform: Waveform, span: RowSpan, families: Family[], tones: number[]): Family[] {
  const { time_s, current_A } = waveform;
  const duration_s = durationOf(time_s, span);
  // The harmonics of a multisine's many tones would cost more time than they gain.
  const full = withHarmonics(families, tones.length === 1 ? tones : [], duration_s, typicalStep(time_s, span));
  const refined = fitOver(time_s, current_A, span, full, { trendTerms: 2, settle: 1e-5 }).families;
  return families.map((family, k) => ({ ...family, frequency_Hz: refined[k]!.frequency_Hz }));
}

/** The fitted sines, and the rows without them. A thinned fit is corrected by projecting every row on each sine. */
function removeSines(time_s: Float64Array, values: Float64Array, families: Family[]) {
  const model = fitOver(time_s, values, { from: 0, to: time_s.length }, families, { trendTerms: 3 });
  const sines = sinesOf(model);
  const isThinned = sines.length > 1 && time_s.length > SEARCH_ROWS;
  const rest = residuals(model, time_s, values);
  const waves = new Float64Array(isThinned ? 2 * rest.length : 0);
  for (const sine of isThinned ? sines : []) {
    let [withCosine, withSine] = [0, 0];
    for (let i = 0; i < rest.length; i++) {
      setPhasor(waves, 2 * i, sine.frequency_Hz * (time_s[i]! - model.centre_s));
      withCosine += (2 / rest.length) * rest[i]! * waves[2 * i]!;
      withSine += (2 / rest.length) * rest[i]! * waves[2 * i + 1]!;
    }
    for (let i = 0; i < rest.length; i++) rest[i]! -= withCosine * waves[2 * i]! + withSine * waves[2 * i + 1]!;
    sine.cosine += withCosine;
    sine.sine += withSine;
  }
  // The trend goes back in: the tone fit has its own, better, model of it.
  const trend = { ...model, families: [], coefficients: model.coefficients.slice(0, model.trendTerms).map((c) => -c) };
  trend.coefficients[0] = 0;
  return { sines, centre_s: model.centre_s, rest: residuals(trend, time_s, rest) };
}

/**
 * Sampled in step with a wave that has edges, the rows cannot show where between two of them an edge falls. That is an
 * error in phase, as an RMS in radians, on the part of the impedance that is too slow to follow the edge.
 */
function aliasedShare([tone, ...harmonics]: Sine[], samplesPerPeriod: number, periods: number): number {
  const hasEdges = harmonics.some(({ order, amplitude }) => order === 3 && order * amplitude > tone!.amplitude / 2);
  const slip = Math.abs(samplesPerPeriod - Math.round(samplesPerPeriod)) * periods;
  return hasEdges ? Math.PI / Math.sqrt(3) / samplesPerPeriod / Math.max(1, Math.PI * slip) : 0;
}

/** Fits the tone's whole family again on what is left of the current, since a weak harmonic was never taken out. */
function harmonicsSize(time_s: Float64Array, rest: Float64Array, removed: Sine[], added: number[]): number {
  const { frequency_Hz, orders } = removed[0]!.family;
  const family = { frequency_Hz, orders: [...orders, ...added] };
  const sines = sinesOf(fitOver(time_s, rest, { from: 0, to: rest.length }, [family], { trendTerms: 3 }));
  const sizes = sines.map(({ order, cosine, sine }, k) =>
    HARMONICS.includes(order) ? Math.hypot(cosine + (removed[k]?.cosine ?? 0), sine + (removed[k]?.sine ?? 0)) : 0,
  );
  return Math.hypot(...sizes);
}

/** Measures the plan's tones, each with all other sines taken out. */
export function measureStretch(
  waveform: Waveform,
  { from, to, families, tones, duration_s }: StretchPlan,
): MeasuredTone[] {
  const time_s = waveform.time_s.subarray(from, to);
  const all = { from: 0, to: time_s.length };
  const step_s = typicalStep(time_s, all);
  const channels = [waveform.current_A, ...waveform.voltages_V].map((column) =>
    removeSines(time_s, column.subarray(from, to), families),
  );

  return tones.map((tone) => {
    const { frequency_Hz, orders } = families[tone]!;
    const index = families.slice(0, tone).reduce((count, family) => count + family.orders.length, 0);
    const own = channels.map(({ sines }) => sines.slice(index, index + orders.length));
    const others_Hz = channels[0]!.sines.filter((_, k) => k !== index).map((sine) => sine.frequency_Hz);
    const added = withHarmonics(families, [tone], duration_s, step_s)[tone]!.orders.slice(orders.length);
    const record = {
      time_s,
      step_s,
      centre_s: channels[0]!.centre_s,
      channels: channels.map(({ rest }, k) => ({ ...own[k]![0]!, rest })),
    };
    const harmonics_Hz = added.map((order) => order * frequency_Hz);
    const { current, currentSigma, ratios } = measureTone(record, frequency_Hz, others_Hz, harmonics_Hz);

    const amplitude_A = current.abs();
    const distortion = harmonicsSize(time_s, channels[0]!.rest, own[0]!, added) / amplitude_A;
    const samplesPerPeriod = 1 / (frequency_Hz * step_s);
    const aliased = aliasedShare(own[0]!, samplesPerPeriod, frequency_Hz * duration_s);
    const highest = orders.indexOf(Math.max(...orders.filter((order) => order <= HIGHEST_STRONG_HARMONIC)));
    const points = ratios.map(({ value, sigma }, column) => {
      const fast_ohm = own[column + 1]![highest]!.amplitude / own[0]![highest]!.amplitude;
      const sigma_ohm = Math.hypot(sigma, aliased * value.sub(fast_ohm).abs());
      return { frequency_Hz, re_ohm: value.re, im_ohm: value.im, sigma_ohm, amplitude_A, distortion };
    });
    return { points, clarity: amplitude_A / currentSigma, samplesPerPeriod };
  });
}
