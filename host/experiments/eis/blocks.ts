// From two snapshots of a sweep kernel's running sums (assembly/sdk/sweep.ts) to what happened between them.
import type { LockInBlock } from "../../analysis/sweep/lock-in.ts";
import { InputError } from "../../common/errors.ts";
import type { Kernel } from "../../toolchain/kernel.ts";
import { hasField, type TelemetryValues } from "../kernel-values.ts";

export const HARMONICS = [2, 3, 4, 5];
const SINE_PEAK = 32767;

export interface Snapshot extends TelemetryValues {
  time_s: number;
}

export interface Block extends LockInBlock {
  saturatedFrames: number;
  /** For each of HARMONICS: Σ error × cosine, then Σ error × sine, in ADC steps, over a quarter of the frames. */
  harmonics: number[];
}

export function isSweepKernel({ manifest: { parameters, telemetry } }: Kernel): boolean {
  return hasField(parameters, "block_frames") && hasField(telemetry, "h5_sine") && hasField(telemetry.row, "sum");
}

export function checkSweepKernel(kernel: Kernel): void {
  if (isSweepKernel(kernel)) return;
  throw new InputError(
    `The kernel ${kernel.name} cannot sweep: it must be built on Sweep, as the one from \`cellrig new\` is. Run any other kernel with \`cellrig run\`.`,
  );
}

type Fields = Record<string, bigint>;

function change(from: Fields | undefined, to: Fields, name: string, bits: number): number {
  return Number(BigInt.asIntN(bits, (to[name] ?? 0n) - (from?.[name] ?? 0n)));
}

export function blockBetween(from: Snapshot, to: Snapshot): Block {
  const reference = (name: string, bits = 64): number => change(from.fields, to.fields, name, bits);
  const frames = reference("sum", 32);
  const mean = to.rows.map((row, channel) => change(from.rows[channel], row, "sum", 32) / frames);
  // Taking the mean out against the table's own sums cancels its offset and its rounding exactly.
  const demodulated = (name: string): number[] =>
    to.rows.map(
      (row, channel) =>
        (change(from.rows[channel], row, name, 64) - (mean[channel] ?? 0) * reference(name)) / SINE_PEAK,
    );
  return {
    start_s: from.time_s,
    frames,
    phase_turns: Number(from.fields.phase) / 2 ** 32,
    mean,
    cosine: demodulated("cosine"),
    sine: demodulated("sine"),
    saturatedFrames: reference("saturated_frames", 32),
    harmonics: HARMONICS.flatMap((order) => [`h${order}_cosine`, `h${order}_sine`]).map(
      (name) => reference(name) / (16 * SINE_PEAK),
    ),
  };
}
