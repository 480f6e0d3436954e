// A checkpoint is a line of JSON, then the trainer's arrays as little-endian 32-bit floats, then a SHA-256 of both.
import * as z from "zod";
import { openBytes } from "../common/bytes.ts";
import { InputError } from "../common/errors.ts";
import { sha256 } from "../common/sha256.ts";
import { formatNumber, validate } from "../formats/documents/document.ts";
import type { Trainer } from "./trainer.ts";

const LARGEST_MB = 2000;
const LONGEST_HEADER_BYTES = 1e6;
const HASH_BYTES = 32;

const count = z.int().min(0);
const versionSchema = z.looseObject({ format: z.int().min(1) });
const headerSchema = z.strictObject({
  format: formatNumber,
  /** A hash of each thing that the training depends on, by the name that a message gives it. */
  task: z.record(z.string(), z.string()),
  counters: z.strictObject({
    steps: count,
    episodes: count,
    updates: count,
    random: z.array(z.int()).length(4),
    returns: z.number(),
    curve: z.array(z.strictObject({ step: count, episodes: count, training_return: z.number(), score: z.number() })),
  }),
});

const bytesOf = (array: Float32Array): Uint8Array => new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

function describe({ task }: Trainer, subject: object): Record<string, string> {
  const { steps, twinCritics, ...settings } = task.settings;
  const parts = { ...subject, seed: task.seed, "number of steps": steps, algorithm: twinCritics, settings };
  const hashOf = (part: unknown): string => sha256(JSON.stringify(part ?? null));
  return Object.fromEntries(Object.entries(parts).map(([name, part]) => [name, hashOf(part)]));
}

/** `subject` holds, by name, what the environment was made from, such as `{ cell }`. */
export function checkpointOf(trainer: Trainer, subject: object): Buffer {
  const header = { format: 1, task: describe(trainer, subject), counters: trainer.counters };
  const body = Buffer.concat([Buffer.from(`${JSON.stringify(header)}\n`), ...trainer.arrays.map(bytesOf)]);
  return Buffer.concat([body, Buffer.from(sha256(body), "hex")]);
}

/** Puts a new trainer where the checkpoint left the same task. */
export function restore(trainer: Trainer, subject: object, path: string): void {
  const file = openBytes(path, LARGEST_MB);
  const refusal = (problem: string) => new InputError(`${path}: ${problem}, or start again with --force.`);
  const damaged = refusal("this checkpoint is damaged, or is not one. Put a good copy in its place");
  const start = file.read(0, LONGEST_HEADER_BYTES);
  let at = start.indexOf("\n") + 1;
  let parsed: unknown;
  try {
    parsed = JSON.parse(start.toString("utf8", 0, at));
  } catch {
    throw damaged;
  }
  // Before the hash, which a newer format may keep elsewhere.
  if (versionSchema.safeParse(parsed).success) validate(parsed, z.looseObject({ format: formatNumber }), () => path);
  const bytes = file.read(0, file.size);
  if (sha256(bytes.subarray(0, -HASH_BYTES)) !== bytes.subarray(-HASH_BYTES).toString("hex")) throw damaged;
  const { task, counters } = validate(parsed, headerSchema, () => path);
  const changed = Object.entries(describe(trainer, subject)).find(([name, hash]) => task[name] !== hash)?.[0];
  if (changed) throw refusal(`this training does not have the same ${changed}. Repeat the command that began it`);
  trainer.counters = counters;
  const arrays = trainer.arrays.map(bytesOf);
  if (arrays.reduce((end, { length }) => end + length, at + HASH_BYTES) !== bytes.length) throw damaged;
  for (const array of arrays) {
    array.set(bytes.subarray(at, at + array.length));
    at += array.length;
  }
}
