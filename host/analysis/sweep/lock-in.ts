// biome-ignore-all lint/style/noNonNullAssertion: loops bound every index
/** From the sums that a board's lock-in sends to a tone estimate. The reference's own sums have closed forms. */
import { fitTone, type ToneEstimate } from "../tone/fit.ts";
import { COSINE, FIRST_SIGNAL, ONE, SINE, type ToneWindow, U, U_SQUARED } from "../tone/rows.ts";

/** Sums over `frames` consecutive samples x[n], with θ[n] = 2π(phase_turns + n·frequency_Hz·frame_s). */
export interface LockInBlock {
  start_s: number;
  frames: number;
  phase_turns: number;
  /** Per channel. Channel 0 is the current. */
  mean: number[];
  /** Σ (x[n] − mean)·cos θ[n] */
  cosine: number[];
  /** Σ (x[n] − mean)·sin θ[n] */
  sine: number[];
}

/** Whole-period blocks reject harmonics by themselves; with shorter ones these are fitted. */
const HARMONICS = [2, 3, 4, 5];

/** Σ cos(m·step) over `count` values of m, one apart and centred on zero. */
const dirichlet = (count: number, step: number) => Math.sin((count * step) / 2) / Math.sin(step / 2);

/** Adds a block whose centre is `offset` periods from the window's, with `turn` periods between frames. */
function addBlock({ sums }: ToneWindow, block: LockInBlock, offset: number, turn: number, origin: number[]): void {
  const { frames } = block;
  const step = 2 * Math.PI * turn;
  const phase = 2 * Math.PI * block.phase_turns + (step * (frames - 1)) / 2;
  const cos = Math.cos(phase);
  const sin = Math.sin(phase);
  const even = dirichlet(frames, step);
  const plain = sums[0]!;
  const firstChannel = plain.length - origin.length;
  plain[ONE]! += frames;
  plain[COSINE]! += even * cos;
  plain[SINE]! += even * sin;
  plain[U]! += frames * offset;
  plain[U_SQUARED]! += frames * (offset ** 2 + (turn ** 2 * (frames ** 2 - 1)) / 12);
  for (let c = 0; c < origin.length; c++) plain[firstChannel + c]! += frames * (block.mean[c]! - origin[c]!);
  if (sums.length === 1) {
    for (const [k, order] of HARMONICS.entries()) {
      const size = dirichlet(frames, order * step);
      plain[FIRST_SIGNAL + 2 * k]! += size * Math.cos(order * phase);
      plain[FIRST_SIGNAL + 2 * k + 1]! += size * Math.sin(order * phase);
    }
    return;
  }

  // Σ m·sin(m·step) and Σ m²·cos(m·step) are derivatives of the Dirichlet kernel.
  const odd = (even * Math.cos(step / 2) - frames * Math.cos((frames * step) / 2)) / (2 * Math.sin(step / 2));
  const bent = (even * (frames ** 2 - 1)) / 4 - odd / Math.tan(step / 2);
  const twice = dirichlet(frames, 2 * step) / 2;
  for (const probe of [COSINE, SINE]) {
    // About the block's centre the probe is a·cos(m·step) + b·sin(m·step).
    const a = probe === COSINE ? cos : sin;
    const b = probe === COSINE ? -sin : cos;
    const measured = probe === COSINE ? block.cosine : block.sine;
    const sum = sums[probe]!;
    sum[ONE]! += a * even;
    sum[COSINE]! += a * cos * (frames / 2 + twice) - b * sin * (frames / 2 - twice);
    sum[SINE]! += a * sin * (frames / 2 + twice) + b * cos * (frames / 2 - twice);
    sum[U]! += a * offset * even + b * turn * odd;
    sum[U_SQUARED]! += a * (offset ** 2 * even + turn ** 2 * bent) + 2 * b * offset * turn * odd;
    for (let c = 0; c < origin.length; c++) {
      sum[firstChannel + c]! += measured[c]! + (block.mean[c]! - origin[c]!) * a * even;
    }
  }
}

/** Needs blocks in time order: three or more of whole periods, or shorter ones over at least a period and a half. */
export function estimateFromBlocks(blocks: LockInBlock[], frequency_Hz: number, frame_s: number): ToneEstimate {
  const first = blocks[0]!;
  const turn = frequency_Hz * frame_s;
  const startOf = (block: LockInBlock) => (block.start_s - first.start_s) * frequency_Hz;
  const endOf = (block: LockInBlock) => startOf(block) + block.frames * turn;
  const wholePeriods = first.frames * turn > 0.75;
  const possible = wholePeriods ? 0 : HARMONICS.length;
  // More windows than this cost time and tell no more about the drift or the noise.
  const most = wholePeriods ? 24 : Math.max(64, 16 * endOf(blocks.at(-1)!));
  const merged = Math.max(1, Math.ceil(blocks.length / most - 0.05));

  const windows: ToneWindow[] = [];
  for (let at = 0; at < blocks.length; at += merged) {
    const members = blocks.slice(at, at + merged);
    const size = FIRST_SIGNAL + 2 * possible + first.mean.length;
    const sums = Array.from({ length: wholePeriods ? 3 : 1 }, () => new Float64Array(size));
    const window = { start: startOf(members[0]!), end: endOf(members.at(-1)!), sums };
    for (const block of members) {
      addBlock(window, block, (startOf(block) + endOf(block) - window.start - window.end) / 2, turn, first.mean);
    }
    windows.push(window);
  }
  return fitTone(windows, { known: 0, possible });
}
