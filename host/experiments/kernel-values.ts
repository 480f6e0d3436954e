// A kernel's parameters and telemetry by name, through its manifest.
import { MAX_PAYLOAD_BYTES } from "../../assembly/firmware/protocol.ts";
import { InputError } from "../common/errors.ts";
import { didYouMean } from "../formats/suggest.ts";
import type { Kernel } from "../toolchain/kernel.ts";
import { bytesOf, type Field, type Layout, type Struct } from "../toolchain/manifest.ts";

export type Values = Record<string, number | bigint>;

export interface TelemetryValues {
  fields: Record<string, bigint>;
  rows: Record<string, bigint>[];
}

const WORDS_IN_COMMAND = MAX_PAYLOAD_BYTES / 4 - 1;

export const hasField = (struct: Struct | undefined, name: string): boolean =>
  struct?.fields.some((field) => field.name === name) ?? false;

/** For JSON, whose numbers cannot hold 64 bits. */
export const valueTexts = (values: Values): Record<string, string> =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, `${value}`]));

function wordsOf(kernel: Kernel, field: Field, value: number | bigint): number[] {
  const whole = typeof value === "bigint" ? value : BigInt(Math.round(value));
  const bits = 8 * bytesOf(field);
  if ((field.type.startsWith("i") ? BigInt.asIntN(bits, whole) : BigInt.asUintN(bits, whole)) !== whole) {
    throw new InputError(`The parameter ${field.name} of ${kernel.name} is ${field.type}, which cannot hold ${whole}.`);
  }
  return [whole, whole >> 32n].slice(0, bits / 32).map((part) => Number(BigInt.asUintN(32, part)));
}

/** Parameters that are neighbours in memory go in one command, and so change together. */
export function encodeParameters(kernel: Kernel, values: Values): { offset: number; words: number[] }[] {
  const { fields } = kernel.manifest.parameters;
  const unknown = Object.keys(values).find((name) => !hasField(kernel.manifest.parameters, name));
  if (unknown !== undefined) {
    const known = fields.map(({ name }) => name);
    throw new InputError(
      `The kernel ${kernel.name} has no parameter ${unknown}. ${didYouMean(unknown, known)}Its parameters are: ${known.join(", ") || "none"}.`,
    );
  }
  const runs: { offset: number; words: number[] }[] = [];
  for (const field of fields.toSorted((a, b) => a.offset - b.offset)) {
    const value = Object.hasOwn(values, field.name) ? values[field.name] : undefined;
    if (value === undefined) continue;
    const words = wordsOf(kernel, field, value);
    const last = runs.at(-1);
    const joins = last && last.offset + 4 * last.words.length === field.offset;
    if (joins && last.words.length + words.length <= WORDS_IN_COMMAND) last.words.push(...words);
    else runs.push({ offset: field.offset, words });
  }
  return runs;
}

/** Whole rows, as many to a command as fit. Every field of a row is written; one that is left out is 0. */
export function encodeRows(kernel: Kernel, first: number, rows: Values[]): { offset: number; words: number[] }[] {
  const { bytes, row } = kernel.manifest.parameters;
  if (!row) throw new InputError(`The kernel ${kernel.name} has no rows of parameters.`);
  const runs: { offset: number; words: number[] }[] = [];
  for (const [index, values] of rows.entries()) {
    const words = Array<number>(row.bytes / 4).fill(0);
    for (const field of row.fields) {
      const own = wordsOf(kernel, field, values[field.name] ?? 0);
      words.splice(field.offset / 4, own.length, ...own);
    }
    const last = runs.at(-1);
    if (last && last.words.length + words.length <= WORDS_IN_COMMAND) last.words.push(...words);
    else runs.push({ offset: bytes + (first + index) * row.bytes, words });
  }
  return runs;
}

function readField(bytes: Buffer, at: number, { type }: Field): bigint {
  if (type === "i64") return bytes.readBigInt64LE(at);
  if (type === "u64") return bytes.readBigUInt64LE(at);
  return BigInt(type === "i32" ? bytes.readInt32LE(at) : bytes.readUInt32LE(at));
}

export function decodeTelemetry(layout: Layout, bytes: Buffer): TelemetryValues {
  const read = ({ fields }: Struct, start: number): Record<string, bigint> => {
    // No prototype, because a field may have any name.
    const values: Record<string, bigint> = Object.create(null);
    for (const field of fields) {
      const at = start + field.offset;
      if (at + bytesOf(field) <= bytes.length) values[field.name] = readField(bytes, at, field);
    }
    return values;
  };
  const rows: Record<string, bigint>[] = [];
  const { row } = layout;
  if (row) for (let at = layout.bytes; at + row.bytes <= bytes.length; at += row.bytes) rows.push(read(row, at));
  return { fields: read(layout, 0), rows };
}
