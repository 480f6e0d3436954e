// Every `--json` document that any test gets is held against cli-json.txt, at no cost in runs.
import { readRecord } from "./record.ts";

interface Shape {
  kinds: string[];
  isOptional: boolean;
  /** By key; "[]" is a list's items, and "*" any key. */
  parts: Map<string, Shape>;
}

function shapesOf(lines: string[]): Map<string, Shape> {
  const commands = new Map<string, Shape>();
  for (const line of lines) {
    const [, path = "", mark, kinds = ""] = /^(\S+?)(\??): (.*)$/.exec(line) ?? [];
    let [parts, shape] = [commands, undefined as Shape | undefined];
    for (const key of path.replaceAll("[]", ".[]").split(".")) {
      shape = parts.get(key) ?? { kinds: ["object"], isOptional: false, parts: new Map() };
      parts.set(key, shape);
      parts = shape.parts;
    }
    Object.assign(shape!, { kinds: kinds.split(" | "), isOptional: mark === "?" });
  }
  return commands;
}

const COMMANDS = shapesOf(readRecord("cli-json.txt"));

function breachesOf(value: unknown, shape: Shape | undefined, path: string): string[] {
  if (!shape) return [`${path} is not recorded`];
  const kind = value === null ? "null" : Array.isArray(value) ? "list" : typeof value;
  if (!shape.kinds.includes(kind) && !(kind === "string" && shape.kinds.includes(JSON.stringify(value))))
    return [`${path} is ${kind === "string" ? JSON.stringify(value) : kind}, not ${shape.kinds.join(" | ")}`];
  const { parts } = shape;
  if (Array.isArray(value)) return value.flatMap((item) => breachesOf(item, parts.get("[]"), `${path}[]`));
  if (kind !== "object") return [];
  const missing = [...parts].filter(([key, part]) => !part.isOptional && key !== "*" && !(key in (value as object)));
  return [
    ...missing.map(([key]) => `${path}.${key} is missing`),
    ...Object.entries(value as object).flatMap(([key, each]) =>
      breachesOf(each, parts.get(key) ?? parts.get("*"), `${path}.${key}`),
    ),
  ];
}

/** What a command printed, if it was asked for JSON. Throws where that is not as recorded. */
export function checkedJson(args: string[], stdout: string): any {
  if (!args.includes("--json") || stdout === "") return undefined;
  const json = JSON.parse(stdout);
  const command = args[0] === "resume" ? ("runs" in json ? "lab" : "cycle") : `${args[0]}`;
  const breaches = new Set(breachesOf(json, COMMANDS.get(command), command));
  if (breaches.size > 0) throw new Error(`Against test/contract/cli-json.txt: ${[...breaches].join("; ")}`);
  return json;
}
