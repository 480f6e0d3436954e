// From the text of an option to its value, within its limits.

import { InputError, quoted } from "../../common/errors.ts";
import type { Range } from "../../common/numbers.ts";
import type { Values } from "../../experiments/kernel-values.ts";
import { parseQuantity } from "../../formats/quantity.ts";
import type { RigKind } from "../../formats/rigs/rigs.ts";
import type { Unit } from "../../formats/units.ts";
import { type Injection, injectableOn } from "../../runner/injections.ts";
import { parseChoice } from "./choice.ts";

export function parseInteger(text: string, option: string, least: number, most: number): number {
  const value = /^\+?\d{1,10}$/.test(text.trim()) ? Number(text) : Number.NaN;
  if (value >= least && value <= most) return value;
  throw new InputError(
    `${option}: ${quoted(text)} is beyond its limits. Give a whole number from ${least} to ${most}.`,
  );
}

/** `range` words the limits for the message, such as "from 100ms to 30s". */
export function parseWithin(text: string, unit: Unit, option: string, [least, most]: Range, range: string): number {
  const value = parseQuantity(text, unit, option);
  if (value >= least && value <= most) return value;
  throw new InputError(`${option}: ${quoted(text)} is beyond its limits. Give ${range}.`);
}

export const parseFraction = (text: string, option: string, least = 0, most = 1): number =>
  parseWithin(
    text,
    "fraction",
    option,
    [least, most],
    `a fraction from ${least} to ${most}, or a percentage such as ${Number((80 * most).toPrecision(2))}%`,
  );

/** Of a run. The shortest is one row of a cell's log. */
export const parseDuration = (text: string): number =>
  parseWithin(text, "s", "--duration", [0.1, 366 * 86400], "from 100ms to a year");

export const parseSeed = (text = "1"): number => parseInteger(text, "--seed", 0, 2 ** 32 - 1);

export const parseRepeat = (text = "1"): number => parseInteger(text, "--repeat", 1, 1e6);

export function parsePositive(text: string, unit: Unit, option: string, capacity_Ah?: number): number {
  const value = parseQuantity(text, unit, option, capacity_Ah);
  if (value > 0) return value;
  throw new InputError(`${option}: ${quoted(text)} must be above zero. Give its size, with no sign.`);
}

/** One SOC for each of `cells` cells. */
export function parseSocs(text: string, cells: number): number[] {
  // One cell can have only one SOC, so a comma in it is a decimal comma.
  const parts = cells === 1 && /^0,\d+$/.test(text) ? [text] : text.split(",");
  if (parts.length !== 1 && parts.length !== cells) {
    const remedy = cells === 1 ? "Give one." : `Give one, or one for each of the ${cells} cells.`;
    throw new InputError(`--soc: ${quoted(text)} has ${parts.length} values. ${remedy}`);
  }
  const socs = parts.map((part) => parseFraction(part, "--soc"));
  return Array.from({ length: cells }, (_, index) => socs[index % socs.length] ?? 0);
}

export function parseInjection(text: string, kind: RigKind): Injection {
  const [name = "", time, ...more] = text.split("@");
  const fault = parseChoice(name, "--inject", `a fault of the ${kind} rig`, injectableOn(kind));
  if (time === undefined || more.length > 0)
    throw new InputError(`--inject: ${quoted(text)} is not FAULT@SECONDS. Give its time too, as in ${fault}@5.`);
  const at_s = parseQuantity(time, "s", "--inject");
  if (at_s < 0)
    throw new InputError(`--inject: ${quoted(text)} is before the experiment starts. Give a time from 0 up.`);
  return { fault, at_s };
}

/** `--set name=value`, for a kernel's integer parameters. */
export function parseAssignments(texts: string[] = []): Values {
  return Object.fromEntries(
    texts.map((text) => {
      const [, name, digits] = /^\s*([\w$]+)\s*=\s*([+-]?\d{1,20}|0x[\da-f]{1,16})\s*$/i.exec(text) ?? [];
      if (name && digits) return [name, BigInt(digits)];
      throw new InputError(
        `--set: ${quoted(text)} is not NAME=INTEGER. Kernels take whole numbers, such as target_mA=500.`,
      );
    }),
  );
}
