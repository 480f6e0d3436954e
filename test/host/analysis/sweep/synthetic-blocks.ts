import { Complex } from "complex.js";
import type { LockInBlock } from "../../../../host/analysis/sweep/lock-in.ts";
import type { Random } from "../random.ts";

export const FRAME_S = 15e-6;

export interface Channel {
  tone: Complex;
  /** Everything else but noise, as a function of time and of the tone's phase. */
  rest: (time_s: number, phase: number) => number;
  noise: number;
}

export const channel = (re: number, im: number, rest: Channel["rest"], noise = 1): Channel => ({
  tone: new Complex(re, im),
  rest,
  noise,
});

/** Frames in a block, as a sweep chooses them. */
function blockFrames(frequency_Hz: number, frame_s = FRAME_S) {
  const block_s =
    frequency_Hz < 1.25 ? Math.min(0.5, 1 / 16 / frequency_Hz) : Math.ceil(0.1 * frequency_Hz) / frequency_Hz;
  return Math.round(block_s / frame_s);
}

/**
 * Blocks summed from samples. With `stride` above 1 only one sample stands for that many, with the noise of their
 * mean, which keeps a Monte Carlo run quick.
 */
export function makeBlocks(
  channels: Channel[],
  frequency_Hz: number,
  duration_s: number,
  rng: Random,
  { frame_s = FRAME_S, everySample = false } = {},
): LockInBlock[] {
  const frames = blockFrames(frequency_Hz, frame_s);
  const points = everySample ? frames : Math.min(frames, Math.ceil(frames * frame_s * frequency_Hz * 100));
  const stride = frames / points;
  const firstPhase = rng.uniform();
  return Array.from({ length: Math.round(duration_s / (frames * frame_s)) }, (_, index) => {
    const start_s = index * frames * frame_s;
    const phase_turns = (firstPhase + start_s * frequency_Hz) % 1;
    const block: LockInBlock = { start_s: 40 + start_s, frames, phase_turns, mean: [], cosine: [], sine: [] };
    for (const { tone, rest, noise } of channels) {
      let [sum, withCos, withSin, sumCos, sumSin] = [0, 0, 0, 0, 0];
      for (let point = 0; point < points; point++) {
        const since_s = ((point + 0.5) * stride - 0.5) * frame_s;
        const phase = 2 * Math.PI * (phase_turns + since_s * frequency_Hz);
        const cos = Math.cos(phase);
        const sin = Math.sin(phase);
        const x =
          tone.re * cos - tone.im * sin + rest(start_s + since_s, phase) + (noise * rng.normal()) / stride ** 0.5;
        const read = everySample ? Math.round(x) : x;
        sum += read;
        withCos += read * cos;
        withSin += read * sin;
        sumCos += cos;
        sumSin += sin;
      }
      const mean = sum / points;
      block.mean.push(mean);
      block.cosine.push(stride * (withCos - mean * sumCos));
      block.sine.push(stride * (withSin - mean * sumSin));
    }
    return block;
  });
}
