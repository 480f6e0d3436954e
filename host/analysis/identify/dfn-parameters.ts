// The parameters of a DFN that can be fitted, by their keys in a cell file.

import { InputError, quoted } from "../../common/errors.ts";
import { type Curve, scaled } from "../../formats/cells/dfn/curve.ts";
import type { Dfn } from "../../formats/cells/dfn/parameters.ts";
import { likelyMeant } from "../../formats/suggest.ts";
import type { FitParameter } from "./problem.ts";

const MOST_PARAMETERS = 20;
const WIDEST_FACTOR = 100;
const PARTS = ["negative", "separator", "positive", "electrolyte"] as const;
const FIXED = /reference_K|self_heating|ocp_V|entropic|activity$|activity_per_K/;

/** Those that are not fitted by their logarithm. */
const LINEAR: [keys: RegExp, bounds: Pick<FitParameter, "lower" | "upper" | "span">][] = [
  [/stoichiometry|transference/, { lower: 0, upper: 1 }],
  [/energy/, { lower: 0, upper: 2e5, span: 5e4 }],
];
const FROM_ZERO = { lower: 0, upper: 10 };

type Groups = Record<string, Record<string, Curve>>;

function groupOf(dfn: Dfn, name: string): [group: Record<string, Curve>, key: string] {
  const [first = "", second] = name.split(".");
  const groups = dfn as unknown as Groups;
  return second === undefined ? [groups as unknown as Groups[string], first] : [groups[first] ?? {}, second];
}

function namesOf(dfn: Dfn): string[] {
  const inParts = PARTS.flatMap((part) => Object.keys(dfn[part]).map((key) => `${part}.${key}`));
  return ["area_m2", "contact_ohm_m2", ...inParts].filter((name) => !FIXED.test(name));
}

function parameterOf(dfn: Dfn, name: string): FitParameter {
  const [group, key] = groupOf(dfn, name);
  const given = group[key];
  const start = typeof given === "number" ? given : 1;
  const linear = LINEAR.find(([keys]) => keys.test(key))?.[1];
  if (linear) return { name, start, ...linear };
  if (start === 0) return { name, start, ...FROM_ZERO, span: key === "activity_factor" ? 1 : 0.01 };
  const most = /porosity|efficiency|fraction/.test(key) ? 1 : Infinity;
  return { name, start, lower: start / WIDEST_FACTOR, upper: Math.min(start * WIDEST_FACTOR, most), log: true };
}

/** For a curve that is not one number, the parameter is a factor on it. */
export function dfnParameters(dfn: Dfn, typed: string[]): FitParameter[] {
  const known = namesOf(dfn);
  const choices = `The parameters are ${known.filter((name) => !name.startsWith("positive")).join(", ")}, and for positive as for negative.`;
  if (typed.length === 0) throw new InputError(`--model dfn needs --fit, with the parameters to fit. ${choices}`);
  const names = typed.map((text) => {
    const name = known.find((each) => each.toLowerCase() === text.toLowerCase().replace(/^dfn\./, ""));
    if (name) return name;
    const meant = FIXED.test(text)
      ? undefined
      : (known.find((each) => each.startsWith(text)) ?? likelyMeant(text, known));
    throw new InputError(`--fit: ${quoted(text)} cannot be fitted. ${meant ? `Did you mean ${meant}?` : choices}`);
  });
  const distinct = [...new Set(names)];
  if (distinct.length > MOST_PARAMETERS) {
    throw new InputError(`--fit: ${distinct.length} parameters are too many. Give at most ${MOST_PARAMETERS}.`);
  }
  return distinct.map((name) => parameterOf(dfn, name));
}

export function withParameters(given: Dfn, names: string[], values: ArrayLike<number>): Dfn {
  // The curves that stay the same remain the same objects, so that each is sampled once.
  const dfn: Dfn = { ...given, ...Object.fromEntries(PARTS.map((part) => [part, { ...given[part] }])) };
  for (const [index, name] of names.entries()) {
    const [group, key] = groupOf(dfn, name);
    const [before = 0, value = 0] = [group[key], values[index]];
    group[key] = typeof before === "number" ? value : scaled(before, value);
  }
  return dfn;
}
