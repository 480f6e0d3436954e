// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
/** Impedance from a recorded waveform: decides which tones to measure, and says what is wrong or doubtful. */
import { InputError } from "../../common/errors.ts";
import { peakToPeak, sum } from "../../common/numbers.ts";
import type { MeasuredPoint } from "../../formats/spectra/spectrum.ts";
import type { Waveform } from "../../formats/waveform-file.ts";
import { weightedMean } from "../../numerics/vectors.ts";
import { alone, findHum, groupHarmonics, isClear, leftoverPeak } from "./find-sines.ts";
import { findStretches, LEAST_PERIODS, type SteadyStretch } from "./find-stretches.ts";
import { type MeasuredTone, measureStretch, refineFrequencies, type StretchPlan } from "./measure-stretch.ts";
import { problemWith, whyNoTone } from "./refusals.ts";
import { durationOf, SEARCH_ROWS, select, typicalStep, withCleanTime } from "./samples.ts";
import { doubtsAbout, skippedParts } from "./warnings.ts";

const MOST_STRETCHES = 500;
/** A sine under this share of the strongest beside it is taken for hum, unless it is asked for. */
const WEAKEST_TONE = 0.09;
/** The least amplitude of the current, over its uncertainty, that gives a point. */
const LEAST_CLARITY = 5;

function planOf(waveform: Waveform, { from, to, found }: SteadyStretch): StretchPlan {
  const span = { from, to };
  const step_s = typicalStep(waveform.time_s, span);
  const groups = groupHarmonics(found.model, step_s);
  const least_A = WEAKEST_TONE * groups[0]!.leader.amplitude;
  const tones = groups.flatMap(({ leader }, k) => (leader.amplitude > least_A && isClear(found, leader) ? [k] : []));
  const rough = groups.map(({ family }) => family);
  const families = refineFrequencies(waveform, span, rough, tones);
  for (const voltage_V of waveform.voltages_V) {
    families.push(...findHum(select(waveform.time_s, voltage_V, span, SEARCH_ROWS), step_s, families));
  }
  const unclear_Hz = [
    ...groups.flatMap(({ leader }, k) =>
      leader.amplitude > 2 * least_A && !tones.includes(k) ? leader.frequency_Hz : [],
    ),
    ...leftoverPeak(found, 2 * least_A),
  ];
  return { ...span, families, tones, unclear_Hz, duration_s: durationOf(waveform.time_s, span) + step_s };
}

function measure(waveform: Waveform, plan: StretchPlan): MeasuredTone[] {
  const frequencyOf = (tone: number) => plan.families[tone]!.frequency_Hz;
  const tones = plan.tones
    .filter((tone) => frequencyOf(tone) * plan.duration_s >= LEAST_PERIODS)
    .sort((a, b) => frequencyOf(a) - frequencyOf(b));
  if (tones.length === 0) return [];
  return measureStretch(waveform, { ...plan, tones }).filter(
    ({ clarity, samplesPerPeriod }) => clarity > LEAST_CLARITY && samplesPerPeriod > 2,
  );
}

/** The plan's tone nearest to a given frequency. Clocks differ, so the record's own frequency wins if it shows. */
function narrowTo(plan: StretchPlan, wanted_Hz: number): StretchPlan[] {
  const offBy = (tone: number) => Math.abs(plan.families[tone]!.frequency_Hz - wanted_Hz);
  const tone = plan.tones.toSorted((a, b) => offBy(a) - offBy(b))[0];
  if (tone === undefined) return [];
  const slip = offBy(tone) * plan.duration_s;
  if (offBy(tone) > 0.02 * wanted_Hz && slip > 0.1) return [];
  const given = { ...plan.families[tone]!, frequency_Hz: wanted_Hz };
  return [{ ...plan, tones: [tone], families: slip < 0.01 ? plan.families.with(tone, given) : plan.families }];
}

const sinesIn = ({ families }: StretchPlan) =>
  families.flatMap(({ frequency_Hz, orders }) => orders.map((k) => k * frequency_Hz));

function measureAt(waveform: Waveform, plans: StretchPlan[], wanted_Hz: number): MeasuredTone[] {
  const matches = plans.flatMap((plan) => narrowTo(plan, wanted_Hz));
  if (matches.length > 0) return matches.flatMap((plan) => measure(waveform, plan));

  // Not a tone, but perhaps a harmonic, or a sine that is weak or buried. A tone close by would only leak into it.
  const slipOf = (plan: StretchPlan, frequency_Hz: number) => Math.abs(frequency_Hz - wanted_Hz) * plan.duration_s;
  const leaks = (plan: StretchPlan) => sinesIn(plan).some((hz) => slipOf(plan, hz) > 0.1 && slipOf(plan, hz) < 1);
  if (plans.some(leaks)) return [];
  const all = { from: 0, to: waveform.time_s.length };
  const whole = { ...all, families: [], tones: [], unclear_Hz: [], duration_s: durationOf(waveform.time_s, all) };
  const plan = plans.find(({ from, to }) => to - from > all.to / 2) ?? whole;
  const families = [wanted_Hz, ...sinesIn(plan).filter((hz) => slipOf(plan, hz) >= 1)].map(alone);
  // A record with no noise shows even its rounding clearly.
  const least_A = 1e-3 * peakToPeak(waveform.current_A);
  return measure(waveform, { ...plan, families, tones: [0] }).filter(({ points }) => points[0]!.amplitude_A > least_A);
}

/** A tone that a pause or a jump in phase has cut up gives one point, whose sigma includes the scatter. */
function joinRepeats(points: MeasuredPoint[]): MeasuredPoint[] {
  const runs: MeasuredPoint[][] = [];
  for (const point of points) {
    const run = runs.at(-1);
    if (run && Math.abs(point.frequency_Hz / run[0]!.frequency_Hz - 1) < 0.005) run.push(point);
    else runs.push([point]);
  }
  return runs.map((run) => {
    if (run.length === 1) return run[0]!;
    const weights = run.map((point) => 1 / (point.sigma_ohm ** 2 + 1e-30));
    const mean = (of: (point: MeasuredPoint) => number) => weightedMean(weights, (k) => of(run[k]!));
    const [re_ohm, im_ohm] = [mean((point) => point.re_ohm), mean((point) => point.im_ohm)];
    const scatter = mean((point) => (point.re_ohm - re_ohm) ** 2 + (point.im_ohm - im_ohm) ** 2) / (run.length - 1);
    return {
      frequency_Hz: run[0]!.frequency_Hz + mean((point) => point.frequency_Hz - run[0]!.frequency_Hz),
      re_ohm,
      im_ohm,
      sigma_ohm: Math.sqrt(Math.max(1 / sum(weights), scatter)),
      amplitude_A: mean((point) => point.amplitude_A),
      distortion: mean((point) => point.distortion),
    };
  });
}

/** The points of each voltage column: in the order of time, and the tones of a multisine by rising frequency. */
export function waveformImpedance(
  recorded: Waveform,
  file: string,
  warn: (message: string) => void,
  wanted_Hz?: number,
): MeasuredPoint[][] {
  const refusal = (problem: string) => new InputError(`${file}: ${problem}`);
  const waveform = withCleanTime(recorded);
  const problem = problemWith(waveform, wanted_Hz);
  if (problem) throw refusal(problem);

  const stretches = findStretches(waveform, MOST_STRETCHES);
  if (stretches.length > MOST_STRETCHES) {
    throw refusal(`the excitation changes more than ${MOST_STRETCHES} times. Cut the record into shorter files.`);
  }
  const plans = stretches.map((stretch) => planOf(waveform, stretch));
  const tones = wanted_Hz ? measureAt(waveform, plans, wanted_Hz) : plans.flatMap((plan) => measure(waveform, plan));
  if (tones.length === 0) throw refusal(whyNoTone(plans, wanted_Hz));

  const spectra = waveform.voltages_V.map((_, column) => joinRepeats(tones.map(({ points }) => points[column]!)));
  const skipped = wanted_Hz ? [] : skippedParts(waveform, plans, tones);
  for (const doubt of [...skipped, ...doubtsAbout(spectra, wanted_Hz)]) warn(`${file}: ${doubt}`);
  return spectra;
}
