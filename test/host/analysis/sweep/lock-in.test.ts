import { describe, expect, test } from "vitest";
import { estimateFromBlocks, type LockInBlock } from "../../../../host/analysis/sweep/lock-in.ts";
import { type Random, random } from "../random.ts";
import { type Channel, channel, FRAME_S, makeBlocks } from "./synthetic-blocks.ts";

/** All in ADC steps: 50 mA is 40 of them, and its answer from a 20 mΩ cell is 0.9. */
const CURRENT = 40;
const current = (noise = 0.3) => channel(CURRENT, 0, () => 1400, noise);
const cell = (size: number, drift: Channel["rest"], noise = 1) =>
  channel(0.98 * size, -0.2 * size, (t, phase) => 3300 + drift(t, phase), noise);

type Drift = (rng: Random, duration_s: number, size: number) => Channel["rest"];
const kinks = (at_s: number[], change: () => number): Channel["rest"] => {
  const changes = at_s.map(change);
  return (t) => changes.reduce((sum, slope, k) => sum + slope * Math.max(0, t - at_s[k]!), -0.3 * t);
};
const DRIFTS = {
  straight: () => (t) => -0.3 * t,
  relaxing: (rng, _, size) => {
    const tau_s = 0.1 * 5000 ** rng.uniform();
    return (t) => -0.3 * t + 15 * size * Math.exp(-(t + 1) / tau_s);
  },
  kinked: (rng, duration_s) => kinks([duration_s * rng.uniform()], () => 0.5 * rng.uniform() - 0.25),
  tabled: (rng, duration_s) => {
    const first_s = 150 * rng.uniform();
    const at_s = Array.from({ length: duration_s / 150 }, (_, k) => first_s + 150 * k);
    return kinks(at_s, () => 0.03 * rng.normal());
  },
  smooth: (rng, duration_s) => {
    const [at_s, width_s] = [duration_s * rng.uniform(), 300 + 600 * rng.uniform()];
    return (t) => -0.1 * t + 15 * Math.tanh((t - at_s) / width_s);
  },
} satisfies Record<string, Drift>;

/** RMS of the error over what white noise alone must give, and RMS of the error over sigma. */
function monteCarlo(trials: number, size: number, duration_s: number, run: (rng: Random) => [LockInBlock[], number]) {
  const rng = random(1);
  const truth = cell(size, () => 0).tone.div(CURRENT);
  let [squares, scores] = [0, 0];
  for (let trial = 0; trial < trials; trial++) {
    const { value, sigma } = estimateFromBlocks(...run(rng), FRAME_S).ratios[0]!;
    squares += value.sub(truth).abs() ** 2 / trials;
    scores += (value.sub(truth).abs() / sigma) ** 2 / trials;
  }
  return { excess: (Math.sqrt(squares) * CURRENT * Math.sqrt(duration_s / FRAME_S)) / 2, score: Math.sqrt(scores) };
}

describe("without noise", () => {
  test.each([
    [0.001, 2000, 40e-6],
    [0.1, 20, FRAME_S],
    [1.2, 1.7, FRAME_S],
    [1.3, 3.1, FRAME_S],
    [37, 60, 40e-6],
    [1999, 0.4, 40e-6],
  ])("recovers every channel at %f Hz with a block missing", (frequency_Hz, duration_s, frame_s) => {
    const bend = (t: number) => -0.3 * t + (0.1 * t * t) / duration_s;
    const channels = [channel(30, 20, () => 1400, 0), cell(0.9, bend, 0), cell(9, (t) => 0.1 * t, 0)];
    const blocks = makeBlocks(channels, frequency_Hz, duration_s, random(1), { frame_s });
    blocks.splice(1, 1);
    const { current, ratios } = estimateFromBlocks(blocks, frequency_Hz, frame_s);
    expect(current.sub(30, 20).abs()).toBeLessThan(0.02);
    expect(ratios).toHaveLength(2);
    for (const [k, { value }] of ratios.entries()) {
      expect(
        value
          .mul(30, 20)
          .div(channels[k + 1]!.tone)
          .sub(1)
          .abs(),
      ).toBeLessThan(1e-3);
    }
  });

  test("a dead voltage channel gives zero", () => {
    const blocks = makeBlocks([current(), channel(0, 0, () => 2048, 0)], 0.1, 20, random(1));
    const { value, sigma } = estimateFromBlocks(blocks, 0.1, FRAME_S).ratios[0]!;
    expect(value.abs() + sigma).toBeLessThan(1e-12);
  });
});

describe("under drift", () => {
  test.each<[keyof typeof DRIFTS, number, number, number, number]>([
    // drift, Hz, seconds, size of the tone, most error over that of white noise alone
    ["straight", 0.1, 20, 0.9, 1.25],
    ["straight", 1.3, 3.1, 0.9, 1.2],
    ["straight", 50, 0.4, 9, 1.2],
    ["relaxing", 0.1, 20, 0.9, 1.8],
    ["relaxing", 0.1, 20, 9, 3],
    ["relaxing", 1.3, 3.1, 9, 3],
    ["kinked", 0.1, 20, 0.9, 2],
    ["kinked", 2, 30, 9, 1.2],
  ])("%s, %f Hz for %f s, %f steps: error near that of the noise, and sigma honest", (name, hz, time_s, size, most) => {
    const { excess, score } = monteCarlo(60, size, time_s, (rng) => [
      makeBlocks([current(), cell(size, DRIFTS[name](rng, time_s, size))], hz, time_s, rng),
      hz,
    ]);
    expect(excess).toBeLessThan(most);
    expect(score).toBeGreaterThan(0.7);
    expect(score).toBeLessThan(1.3);
  });

  test.each(["relaxing", "tabled", "smooth"] as const)("%s, at 1 mHz: sigma covers what the drift hides", (name) => {
    const { score } = monteCarlo(12, 0.9, 2000, (rng) => [
      makeBlocks([current(), cell(0.9, DRIFTS[name](rng, 2000, 0.9))], 0.001, 2000, rng),
      0.001,
    ]);
    expect(score).toBeGreaterThan(0.5);
    expect(score).toBeLessThan(1.6);
  });
});

test("harmonics cause no bias over 2.3 periods", () => {
  const harmonics = (size: number, lag: number) => (_: number, phase: number) =>
    size * (0.02 * Math.cos(2 * phase - lag) + 0.01 * Math.sin(3 * phase - lag));
  const channels = [channel(CURRENT, 0, harmonics(CURRENT, 0), 0.3), cell(9, harmonics(9, 0.3))];
  const { excess, score } = monteCarlo(60, 9, 23, (rng) => [makeBlocks(channels, 0.1, 23, rng), 0.1]);
  expect(excess).toBeLessThan(1.3);
  expect(Math.abs(score - 1)).toBeLessThan(0.3);
});

test("noise on the current alone counts in sigma", () => {
  const channels = [current(5), cell(9, () => 0, 0.01)];
  const { score } = monteCarlo(60, 9, 2, (rng) => [makeBlocks(channels, 10, 2, rng), 10]);
  expect(Math.abs(score - 1)).toBeLessThan(0.25);
});

test("sums of every rounded sample give the error that the quick sums do", () => {
  const channels = [current(1), cell(0.9, DRIFTS.straight())];
  const { excess, score } = monteCarlo(150, 0.9, 0.4, (rng) => [
    makeBlocks(channels, 1000, 0.4, rng, { everySample: true }),
    1000,
  ]);
  expect(Math.abs(excess - Math.sqrt(1 + 1 / 12))).toBeLessThan(0.2);
  expect(Math.abs(score - 1)).toBeLessThan(0.3);
});
