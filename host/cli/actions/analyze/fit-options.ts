// --circuit, and the values and bounds of its parameters.
import type { AnalysisOptions } from "../../../analysis/spectrum/analyze.ts";
import { parseCircuit } from "../../../analysis/spectrum/circuit.ts";
import { checkConstraints } from "../../../analysis/spectrum/problem.ts";
import { InputError, quoted } from "../../../common/errors.ts";
import { doubtfulMark, parseNumeral } from "../../../formats/numeral.ts";
import { parseQuantity } from "../../../formats/quantity.ts";
import type { AnalyzeFlags } from "../../commands/analyze.ts";

function naming<T>(option: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${option}: ${error.message}`) : error;
  }
}

function parseValue(text: string, unit: string | undefined, name: string): number {
  if (unit === "Ω" || unit === "s") return parseQuantity(text, unit === "s" ? "s" : "ohm", name);
  const value = parseNumeral(text.trim());
  if (Number.isFinite(value) && doubtfulMark(text.trim()) !== ",") return value;
  throw new InputError(`${name}: ${quoted(text)} is not a plain number. Give it in SI units, such as 0.8 or 2e-7.`);
}

export function fitOptions({ circuit: text, fix, bounds: ranges, start }: AnalyzeFlags): AnalysisOptions {
  const circuit = text === undefined ? undefined : naming("--circuit", () => parseCircuit(text));

  function byName<T>(
    option: string,
    texts: string[] = [],
    parse: (text: string, value: (text: string) => number) => T,
  ) {
    const entries = new Map<string, T>();
    for (const entry of texts) {
      const [, written, rest] = /^\s*(\w+)\s*=(.*)$/s.exec(entry) ?? [];
      if (!written || rest === undefined) {
        throw new InputError(`${option}: ${quoted(entry)} does not start with a parameter and "=", such as R0=.`);
      }
      const known = circuit?.parameters.find(({ name }) => name.toLowerCase() === written.toLowerCase());
      const name = known?.name ?? written;
      if (!known) naming(option, () => checkConstraints(circuit, { fixed: { [name]: 0 } }));
      if (entries.has(name)) throw new InputError(`${option}: ${name} is given twice. Keep one.`);
      entries.set(
        name,
        naming(option, () => parse(rest, (part) => parseValue(part, known?.unit, name))),
      );
    }
    return Object.fromEntries(entries);
  }

  const bounds = byName("--bounds", ranges, (range, value): [number, number] => {
    const [low, high, ...more] = range.split(":").map((end) => end.trim());
    if (high === undefined || more.length > 0) throw new InputError(`${quoted(range)} is not LOW:HIGH, such as 0.5:1.`);
    return [low ? value(low) : 0, high ? value(high) : Number.POSITIVE_INFINITY];
  });
  const fixed = byName("--fix", fix, (part, value) => value(part));
  const initial = byName("--start", start, (part, value) => value(part));
  naming("--bounds", () => checkConstraints(circuit, { bounds }));
  naming("--fix", () => checkConstraints(circuit, { bounds, fixed }));
  naming("--start", () => checkConstraints(circuit, { bounds, initial }));
  return { circuit, fixed, bounds, initial };
}
