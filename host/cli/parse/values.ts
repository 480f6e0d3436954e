// Option values that are more than one quantity.

import { InputError, quoted } from "../../common/errors.ts";
import type { Values } from "../../experiments/kernel-values.ts";
import { parseQuantity, type Unit } from "../../formats/quantity.ts";
import type { RigKind } from "../../formats/rigs.ts";
import { type Injection, injectableOn } from "../../runner/injections.ts";

export function parseInteger(text: string, option: string, least: number, most: number): number {
  const value = /^\+?\d{1,10}$/.test(text.trim()) ? Number(text) : Number.NaN;
  if (value >= least && value <= most) return value;
  throw new InputError(
    `${option}: ${quoted(text)} is beyond its limits. Give a whole number from ${least} to ${most}.`,
  );
}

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
    throw new InputError(
      `--soc: ${quoted(text)} has ${parts.length} values. Give one, or one for each of the ${cells} cells.`,
    );
  }
  const socs = parts.map((part) => parseQuantity(part, "fraction", "--soc"));
  if (socs.some((soc) => soc < 0 || soc > 1)) {
    throw new InputError(
      `--soc: ${quoted(text)} is beyond its limits. Give a fraction from 0 to 1, or a percentage such as 80%.`,
    );
  }
  return Array.from({ length: cells }, (_, index) => socs[index % socs.length] ?? 0);
}

export function parseInjection(text: string, kind: RigKind): Injection {
  const [name = "", time, ...more] = text.split("@");
  const fault = name.trim().toLowerCase();
  if (!injectableOn(kind).includes(fault) || time === undefined || more.length > 0) {
    const names = injectableOn(kind).join(", ");
    throw new InputError(
      `--inject: ${quoted(text)} is not FAULT@SECONDS, such as short-load@5. The faults are ${names}.`,
    );
  }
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
