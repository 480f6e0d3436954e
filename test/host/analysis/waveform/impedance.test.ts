import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { waveformImpedance } from "../../../../host/analysis/waveform/impedance.ts";
import { InputError } from "../../../../host/common/errors.ts";
import type { MeasuredPoint } from "../../../../host/formats/spectra/spectrum.ts";
import type { Waveform } from "../../../../host/formats/waveform-file.ts";
import { random } from "../random.ts";
import { evenTimes, impedanceAt, record, sine, square, steppedSweep } from "./synthetic-waveform.ts";

type Current = (t: number) => number;
const sum =
  (...parts: Current[]): Current =>
  (t) =>
    parts.reduce((total, part) => total + part(t), 0);
const multisine = (frequencies_Hz: number[]) => sum(...frequencies_Hz.map((hz, k) => sine(hz, 0.02, k * k)));
const errorOf = (point: MeasuredPoint) => impedanceAt(point.frequency_Hz).sub(point.re_ohm, point.im_ohm).abs();
const NO_NOISE = { noise_A: 0, noise_V: 0 };

function analyse(waveform: Waveform, frequency_Hz?: number) {
  const warnings: string[] = [];
  const spectra = waveformImpedance(waveform, "cell.csv", (message) => warnings.push(message), frequency_Hz);
  return { spectra, points: spectra[0]!, warnings };
}

function expectPoints(points: MeasuredPoint[], frequencies_Hz: number[], share = 0.005) {
  expect(points).toHaveLength(frequencies_Hz.length);
  for (const [k, point] of points.entries()) {
    expect(Math.abs(point.frequency_Hz / frequencies_Hz[k]! - 1)).toBeLessThan(1e-3);
    expect(errorOf(point) / impedanceAt(point.frequency_Hz).abs()).toBeLessThan(share);
  }
}

function withTime(waveform: Waveform, stamp: (time_s: number) => number): Waveform {
  return { ...waveform, time_s: waveform.time_s.map(stamp) };
}

describe("one tone", () => {
  const rng = random(3);
  const gapped = evenTimes(10, 200).filter((t) => t < 3.1 || t > 6.4);
  const jittered = evenTimes(2, 500).map((t) => t + 0.002 * rng.uniform());
  const scattered = Array.from({ length: 1000 }, () => 2 * rng.uniform()).sort((a, b) => a - b);
  const hum = (t: number) => 0.002 * Math.sin(2 * Math.PI * 50 * t);

  test.each<[string, number, () => Waveform]>([
    ["a period and a half", 0.1, () => record(evenTimes(15, 50), sine(0.1))],
    ["a curved drift", 0.1, () => record(evenTimes(23, 50), sine(0.1), { drift: (t) => 0.05 * Math.exp(-t / 15) })],
    ["near the Nyquist frequency", 430, () => record(evenTimes(1, 1000), sine(430), { substeps: 40 })],
    ["jitter", 13, () => record(jittered, sine(13))],
    ["random times", 13, () => record(scattered, sine(13))],
    ["a gap", 2, () => record(gapped, sine(2), { substeps: 100 })],
    ["Unix time", 7.3, () => withTime(record(evenTimes(3, 500), sine(7.3)), (t) => t + 1.7e9)],
    ["stamps in whole seconds", 0.3, () => withTime(record(evenTimes(40, 20, 0.4), sine(0.3)), Math.floor)],
    ["a square wave", 1, () => record(evenTimes(5.3, 397), square(1))],
    ["two periods of a square wave", 0.1, () => record(evenTimes(20, 50), square(0.1))],
    ["a square wave with aliases", 1, () => record(evenTimes(30, 8.3), square(1), { substeps: 200 })],
    ["rests on both sides", 2, () => record(evenTimes(10, 200), (t) => (t > 3 && t < 8 ? sine(2)(t) : 0))],
    ["a step of the bias", 2, () => record(evenTimes(10, 200), (t) => (t > 5 ? -1.68 : 0) + sine(2)(t))],
    ["a ramp of the bias", 2, () => record(evenTimes(10, 200), (t) => 0.1 * t + sine(2)(t))],
    ["mains hum as large as the response", 0.5, () => record(evenTimes(5, 1000), sine(0.5), { drift: hum })],
    ["more rows than a search looks at", 37, () => record(evenTimes(10, 10_000), sine(37), { substeps: 1 })],
  ])("%s", (_, frequency_Hz, make) => {
    const { points, warnings } = analyse(make());
    expectPoints(points, [frequency_Hz]);
    expect(errorOf(points[0]!)).toBeLessThan(4 * points[0]!.sigma_ohm);
    expect(warnings).toEqual([]);
  });

  test("is exact without noise, and gives the amplitude and the distortion", () => {
    const current = sum(sine(0.1), sine(0.2, 0.0015), sine(0.5, 0.002));
    const { points } = analyse(record(evenTimes(33, 50), current, NO_NOISE));
    expectPoints(points, [0.1], 1e-4);
    expect(points[0]!.amplitude_A).toBeCloseTo(0.05, 6);
    expect(points[0]!.distortion).toBeCloseTo(0.05, 4);
  });

  test("errors over sigma have an RMS near 1", () => {
    const scores = Array.from({ length: 40 }, (_, seed) => {
      const frequency_Hz = 0.4 * 1.1 ** seed;
      const [point] = analyse(record(evenTimes(5, 100), sine(frequency_Hz), { seed, noise_V: 2e-4 })).points;
      return (errorOf(point!) / point!.sigma_ohm) ** 2 / 40;
    });
    expect(Math.abs(Math.sqrt(scores.reduce((a, b) => a + b)) - 1)).toBeLessThan(0.25);
  });

  test("sigma covers the edges of a square wave that is sampled in step", () => {
    const [point] = analyse(record(evenTimes(10, 40), square(1), { ...NO_NOISE, substeps: 200 })).points;
    expect(errorOf(point!) / point!.sigma_ohm).toBeGreaterThan(0.1);
    expect(errorOf(point!) / point!.sigma_ohm).toBeLessThan(2.5);
  });

  test("rows written twice change nothing", () => {
    const once = record(evenTimes(3, 100), sine(2));
    const twice = (values: Float64Array) => Float64Array.from([...values].flatMap((value) => [value, value]));
    const doubled = {
      time_s: twice(once.time_s),
      current_A: twice(once.current_A),
      voltages_V: once.voltages_V.map(twice),
    };
    expect(analyse(doubled)).toEqual(analyse(once));
  });
});

describe("several tones", () => {
  test("a sweep of three periods a tone, ten tones a decade, each at its own sample rate", () => {
    const frequencies_Hz = Array.from({ length: 11 }, (_, k) => 10 ** (0.5 - k / 10));
    const { steps, current } = steppedSweep(frequencies_Hz, () => 3);
    const times = steps.flatMap((step) => evenTimes(step.length_s, 100 * step.frequency_Hz, step.start_s));
    const { points, warnings } = analyse(record(times, current));
    expectPoints(points, frequencies_Hz);
    expect(warnings).toEqual([]);
  });

  test("a sweep with rests, and one tone of it", () => {
    const { duration_s, current } = steppedSweep([1, 2, 30], () => 5, 1.3);
    const waveform = record(evenTimes(duration_s, 600), current);
    expectPoints(analyse(waveform).points, [1, 2, 30]);
    expectPoints(analyse(waveform, 30).points, [30]);
  });

  test.each([[[1, 2]], [[1, 3, 5, 7, 11, 17, 29, 43]], [[0.9, 3.3, 10.7, 41]]])("a multisine of %j Hz", (hz) => {
    expectPoints(analyse(record(evenTimes(3, 1000), multisine(hz))).points, hz);
  });

  test("a tone that is too short is named", () => {
    const { points, warnings } = analyse(record(evenTimes(1, 2000), multisine([1, 5, 9, 13])));
    expectPoints(points, [5, 9, 13]);
    expect(warnings).toEqual([expect.stringMatching(/left out the tone at (1|999\S* m) ?.*under 1.5 periods/)]);
  });

  test("a multisine of too many tones is not cut short in silence", () => {
    const frequencies_Hz = Array.from({ length: 66 }, (_, k) => 2 * k + 1);
    const { points, warnings } = analyse(record(evenTimes(2, 400), multisine(frequencies_Hz)));
    expect(points).toHaveLength(64);
    expect(warnings).toEqual([expect.stringMatching(/left out the current at \d+/)]);
  });

  test("beside a tone that wanders in frequency, every point given is right", () => {
    const wandering = (t: number) => sine(20, 0.03, 3 * Math.sin(0.7 * t) + 2 * Math.sin(1.1 * t))(t);
    const { points } = analyse(record(evenTimes(10, 200), sum(sine(2), wandering)));
    expect(points.some((point) => Math.abs(point.frequency_Hz - 2) < 0.01)).toBe(true);
    for (const point of points) expect(errorOf(point)).toBeLessThan(4 * point.sigma_ohm);
  });

  test("excitation that gave no point is named", () => {
    const rng = random(5);
    const levels = Array.from({ length: 41 }, () => 0.1 * rng.normal());
    const { points, warnings } = analyse(
      record(evenTimes(10, 100), (t) => (t < 6 ? sine(2)(t) : levels[Math.floor(10 * t) - 60]!)),
    );
    expectPoints(points, [2]);
    expect(warnings).toEqual([expect.stringMatching(/left out (5\.9|6)\S* s to 9.99 s/)]);
  });
});

describe("a given frequency", () => {
  test("is reported as given", () => {
    expect(analyse(record(evenTimes(10, 200), sine(2)), 2).points[0]!.frequency_Hz).toBe(2);
  });

  test("gives way to the record's own clock", () => {
    const { points, warnings } = analyse(record(evenTimes(20, 200), sine(20.2)), 20);
    expectPoints(points, [20.2]);
    expect(warnings).toEqual(["cell.csv: the tone is at 20.2 Hz, not 20 Hz, and was measured there."]);
  });

  test("may be a harmonic", () => {
    expectPoints(analyse(record(evenTimes(6, 497), square(1)), 3).points, [3]);
  });
});

describe("refuses", () => {
  const rng = random(9);
  let level = 0;
  const walk = Array.from({ length: 1000 }, () => (level += 0.01 * rng.normal()));
  const times = evenTimes(10, 100);

  test.each<[string, Current, object, number | undefined, RegExp]>([
    ["a constant current", () => 0, NO_NOISE, undefined, /-1 A throughout, so there is no excitation/],
    ["noise", () => 0, {}, undefined, /no steady sine/],
    ["noise at a given frequency", () => 0, {}, 5, /no excitation at --frequency 5 Hz/],
    ["a step", (t) => (t > 3 ? 1 : 0), NO_NOISE, undefined, /no steady sine/],
    ["a random walk", (t) => walk[Math.floor(100 * t)]!, {}, undefined, /no steady sine/],
    ["one period", sine(0.1), {}, undefined, /too short/],
    ["one period of a given frequency", sine(0.1), {}, 0.1, /too short.*10 s.*two periods, 20 s/],
    ["an absent frequency", sine(2), NO_NOISE, 3.3, /nearest tone is at 2 Hz/],
    ["a frequency beside the tone", sine(0.3), {}, 0.35, /nearest tone is at 300 mHz/],
    ["the Nyquist frequency", sine(2), {}, 50, /Nyquist frequency, 50 Hz/],
  ])("%s", (_, current, options, frequency_Hz, message) => {
    const run = () => analyse(record(times, current, options), frequency_Hz);
    expect(run).toThrow(InputError);
    expect(run).toThrow(message);
  });

  test("a handful of rows", () => {
    expect(() => analyse(record(evenTimes(2, 4), sine(1)))).toThrow(/8 rows are too few/);
  });
});

test("warns of a reversed sign and of a dead lead, by column", () => {
  const waveform = record(evenTimes(5, 100), sine(2));
  const voltage_V = waveform.voltages_V[0]!;
  const { spectra, warnings } = analyse({
    ...waveform,
    voltages_V: [voltage_V, voltage_V.map((v) => -v), voltage_V.map(() => 3)],
  });
  expect(spectra[1]![0]!.re_ohm).toBeCloseTo(-spectra[0]![0]!.re_ohm, 9);
  expect(warnings).toEqual([
    expect.stringMatching(/negative in voltage 2 at 2 Hz.*reversed/),
    expect.stringMatching(/response in voltage 3 at 2 Hz is lost/),
  ]);
});

test("any record gives finite points or a refusal", () => {
  const row = fc.record({
    step_s: fc.constantFrom(0, 0.01, 0.01, 0.01, 0.013, 5),
    extra_A: fc.constantFrom(0, 0, 0.01, 1),
  });
  const rows = fc.array(row, { minLength: 2, maxLength: 80, size: "max" });
  const wanted = fc.constantFrom(undefined, 0.2, 7, 45);
  const property = fc.property(rows, fc.constantFrom(0, 0.01, 1), wanted, (rows, share, frequency_Hz) => {
    let now_s = 0;
    const time_s = Float64Array.from(rows, ({ step_s }, k) => (now_s += k === 1 ? 0.01 : step_s));
    const current_A = time_s.map((t, k) => sine(7)(t) + share * rows[k]!.extra_A);
    try {
      const { points } = analyse(
        { time_s, current_A, voltages_V: [current_A.map((i) => 3.7 + 0.05 * i)] },
        frequency_Hz,
      );
      for (const point of points) {
        expect(Object.values(point).every(Number.isFinite)).toBe(true);
        expect(Math.hypot(point.re_ohm - 0.05, point.im_ohm)).toBeLessThan(1e-4 + 4 * point.sigma_ohm);
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});
