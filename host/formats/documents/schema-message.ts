import type { core } from "zod";
import { quoted } from "../../common/errors.ts";
import { counted } from "../../common/wording.ts";
import { didYouMean, likelyMeant } from "../suggest.ts";

const KINDS: Record<string, string> = {
  number: "a number",
  int: "a whole number",
  string: "text in quotes",
  boolean: "true or false",
  array: "a list in [ ]",
  tuple: "a list in [ ]",
  object: "a group of keys",
  record: "a group of keys",
};

export function unknownKey(typed: string, known: string[], likeliestFirst = known): string {
  return `is not a known key. ${didYouMean(typed, likeliestFirst).trim() || `The keys here are ${known.join(", ")}`}`;
}

/** Words a zod issue so that it follows its key: "must be above 0, not -1". A schema's own message wins over this. */
export function describeIssue(issue: core.$ZodRawIssue): string | undefined {
  const not = `not ${describeValue(issue.input)}`;
  switch (issue.code) {
    case "invalid_type": {
      const kind = KINDS[issue.expected] ?? issue.expected;
      if (issue.input === undefined) return `is missing. Add it, as ${kind}`;
      const inQuotes = issue.expected === "number" && typeof issue.input === "string";
      return `must be ${kind}, ${not}${inQuotes ? ". Write it with a decimal point and no quotes or unit" : ""}`;
    }
    case "too_small":
      if (issue.origin !== "number") return `needs at least ${lengthOf(issue.minimum, issue.origin)}`;
      return `must be ${issue.inclusive ? "at least" : "above"} ${issue.minimum}, ${not}`;
    case "too_big":
      if (issue.origin !== "number") return `may have at most ${lengthOf(issue.maximum, issue.origin)}`;
      return `must be ${issue.inclusive ? "at most" : "below"} ${issue.maximum}, ${not}`;
    case "invalid_value": {
      const choices = issue.values.map(describeValue).join(" or ");
      return issue.input === undefined ? `is missing. Set it to ${choices}` : `must be ${choices}, ${not}`;
    }
    case "unrecognized_keys":
      return describeUnknownKeys(issue);
    default:
      return undefined;
  }
}

function describeUnknownKeys({ keys, input, inst }: core.$ZodRawIssue<core.$ZodIssueUnrecognizedKeys>): string {
  const [typed = ""] = keys;
  const given = Object.keys(Object(input));
  const known = Object.keys((inst as core.$ZodObject | undefined)?._zod.def.shape ?? {});
  if (keys.length > Math.max(2, given.length / 2) && known.includes("format") && !likelyMeant(typed, known))
    return `is not a known key, nor are ${keys.length - 1} more. Is this the right kind of file?`;
  // Of two keys that are as near, the one that the file lacks.
  return unknownKey(typed, known, [...known.filter((key) => !given.includes(key)), ...known]);
}

function lengthOf(count: number | bigint, origin: string): string {
  return counted(Number(count), origin === "string" ? "character" : "item");
}

function describeValue(value: unknown): string {
  if (typeof value === "string") return quoted(value);
  if (Array.isArray(value)) return "a list";
  if (value instanceof Date) return "a date";
  return typeof value === "object" && value !== null ? "a group of keys" : String(value);
}
