import { existsSync, readdirSync } from "node:fs";
import { evaluate, parse as parseJson, type ValueNode } from "@humanwhocodes/momoa";
import { parse as parseToml, TomlError } from "smol-toml";
import * as z from "zod";
import { InputError, messageOf, quoted } from "../../common/errors.ts";
import { packagePath } from "../../common/package-path.ts";
import { didYouMean } from "../suggest.ts";
import { readText } from "../text.ts";
import { describeIssue } from "./schema-message.ts";
import { either } from "./schema-parts.ts";

const LARGEST_MB = 4;
const DEEPEST = 32;

/** The `format` key of a stored file. */
export const formatNumber = z.literal(1, {
  error: ({ input }) => {
    if (input === undefined) return "is missing. Add it, with the value 1";
    if (!isNewer(input)) return "must be the number 1, without quotes";
    return `is ${input}, so the file comes from a newer cellrig; this one reads format 1. Update cellrig`;
  },
});

const isNewer = (format: unknown): boolean => typeof format === "number" && format > 1;

/** For a schema that needs more than the keys to judge a file, such as its kind: a newer format may have any. */
export const formatFirst = <T>(schema: z.ZodType<T>): z.ZodType<T> =>
  either((file) => isNewer(Object(file).format), z.looseObject({ format: formatNumber }).pipe(z.never()), schema);

/** Indented, but with each list of numbers on one line. */
export function jsonText(value: object, replacer?: (key: string, value: unknown) => unknown): string {
  // No string holds a raw line break, so none is touched.
  const onOneLine = (list: string): string => list.replace(/\s+/g, "").replaceAll(",", ", ");
  return `${JSON.stringify(value, replacer, 2).replace(/\[\n[-+.,\de\s]+\]/g, onOneLine)}\n`;
}

/** Reads a JSON file. Comments and trailing commas are allowed, because people edit these files. */
export function readJson<T>(path: string, schema: z.ZodType<T>): T {
  const text = readDocument(path);
  if (!text.trim()) throw new InputError(`${path}: the file is empty. It should hold JSON.`);
  const tooDeep = new InputError(`${path}: nested more than ${DEEPEST} levels deep. Is it the right file?`);
  let root: ValueNode;
  try {
    root = parseJson(text, { mode: "jsonc", allowTrailingCommas: true }).body;
  } catch (error) {
    if (error instanceof RangeError) throw tooDeep;
    if (/^\w+ *= /m.test(text) && !text.includes('":'))
      throw new InputError(`${path}: this is TOML, and a JSON file is needed here. Is it the right one?`);
    const cause = messageOf(error).replace(/\.? \(\d+:\d+\)$/, "");
    const remedy = "Check the commas, brackets and straight double quotes, and write decimals with a point";
    throw syntaxError(path, text, (error as { line?: number }).line ?? 1, `not valid JSON (${cause}). ${remedy}`);
  }

  const check = (node: ValueNode, depth: number): void => {
    if (depth > DEEPEST) throw tooDeep;
    const seen = new Set<string | number>();
    for (const [key, child] of childrenOf(node)) {
      if (seen.has(key)) {
        throw new InputError(`${path}, line ${child.loc.start.line}: ${quoted(String(key))} is given twice. Keep one.`);
      }
      seen.add(key);
      check(child, depth + 1);
    }
  };
  check(root, 0);
  return validate(evaluate(root), schema, (keys) => `${path}, line ${lineOf(root, keys)}`);
}

export function readToml<T>(path: string, schema: z.ZodType<T>): T {
  const text = readDocument(path);
  let value: unknown;
  try {
    value = parseToml(text, { maxDepth: DEEPEST });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    if (/^\s*\{/.test(text))
      throw new InputError(`${path}: this is JSON, and a TOML file is needed here. Is it the right one?`);
    const cause = error.message.replace(/^Invalid TOML document: |\.?\n.*/gs, "");
    const remedy = "Write each key once, as key = value, with text in straight quotes and decimals with a point";
    throw syntaxError(path, text, error.line, `not valid TOML (${cause}). ${remedy}`);
  }
  return validate(value, schema, () => path);
}

type BuiltInFolder = "rigs" | "cells" | "policies";

/** Of the files under boards/`folder`. `ending` is such as ".toml". */
export function builtInNames(folder: BuiltInFolder, ending: string): string[] {
  return (existsSync(packagePath("boards", folder)) ? readdirSync(packagePath("boards", folder)) : [])
    .filter((file) => file.endsWith(ending))
    .map((file) => file.slice(0, file.lastIndexOf(".")))
    .sort();
}

/** The path of a built-in file, or of the user's own. */
export function findFile(nameOrPath: string, folder: BuiltInFolder, ending: string, option: string): string {
  const names = builtInNames(folder, ending);
  const builtIn = names.find((name) => name === nameOrPath.trim().toLowerCase());
  if (builtIn) return packagePath("boards", folder, `${builtIn}.${ending.replace(/^\./, "")}`);
  if (existsSync(nameOrPath)) return nameOrPath;
  throw new InputError(
    `${option}: ${quoted(nameOrPath, 300)} is neither a file nor a built-in name. ` +
      `${didYouMean(nameOrPath, names)}The built-in ${folder} are: ${names.join(", ")}.`,
  );
}

// Text pasted from a web page brings no-break spaces, which nobody could find from a message.
function readDocument(path: string): string {
  return readText(path, LARGEST_MB).replaceAll("\u00a0", " ");
}

function syntaxError(path: string, text: string, line: number, problem: string): InputError {
  const source = text.split("\n", line)[line - 1]?.trim();
  return new InputError(`${path}, line ${line}: ${source ? `${quoted(source)} is ` : ""}${problem}.`);
}

function childrenOf(node: ValueNode): [string | number, ValueNode][] {
  if (node.type === "Array") return node.elements.map(({ value }, index) => [index, value]);
  if (node.type !== "Object") return [];
  return node.members.map(({ name, value }) => [name.type === "String" ? name.value : name.name, value]);
}

function lineOf(node: ValueNode, [key, ...rest]: PropertyKey[]): number {
  const child = childrenOf(node).find(([name]) => name === key)?.[1];
  return child ? lineOf(child, rest) : node.loc.start.line;
}

export function validate<T>(value: unknown, schema: z.ZodType<T>, placeOf: (keys: PropertyKey[]) => string): T {
  const result = schema.safeParse(value, { error: describeIssue, reportInput: true });
  if (result.success) return result.data;
  // Report the cause, not its effects: a misspelt key is also a missing one.
  const { issues } = result.error;
  const issue =
    issues.find(({ path, input }) => path[0] === "format" && input !== undefined) ??
    issues.find(({ code }) => code === "unrecognized_keys") ??
    issues[0];
  if (!issue) throw result.error;
  const keys = issue.code === "unrecognized_keys" ? [...issue.path, ...issue.keys.slice(0, 1)] : issue.path;
  const subject = keys.map(describeKey).join("").replace(/^\./, "") || "the file";
  throw new InputError(`${placeOf(keys)}: ${subject} ${issue.message.replace(/(?<![.?])$/, ".")}`);
}

function describeKey(key: PropertyKey): string {
  if (typeof key === "number") return `[${key}]`;
  return `.${/^[\w-]{1,60}$/.test(String(key)) ? String(key) : quoted(String(key))}`;
}
