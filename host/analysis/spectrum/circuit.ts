import { InputError } from "../../common/errors.ts";
import { ELEMENTS, type Element } from "./elements.ts";

/** A part owns the circuit's parameters from `first` up to `end`. */
export type CircuitPart = { first: number; end: number } & (
  | { kind: "element"; type: string; element: Element }
  | { kind: "series" | "parallel"; parts: CircuitPart[] }
);

export interface Circuit {
  text: string;
  root: CircuitPart;
  parameters: { name: string; unit: string; isExponent: boolean }[];
}

const MOST_CHARACTERS = 2000;
const MOST_PARAMETERS = 64;
const DEEPEST = 16;
const TYPES = Object.keys(ELEMENTS);

/** Reads impedance.py's notation, such as `R0-p(R1,CPE1)-W1`. */
export function parseCircuit(written: string): Circuit {
  if (written.length > MOST_CHARACTERS)
    throw new InputError(`The circuit is longer than ${MOST_CHARACTERS} characters. Shorten it.`);
  const tokens = written.replace(/[‐-―−]/g, "-").match(/p\s*\(|[a-z]+[\d_]*|\S/giu) ?? [];
  const parameters: Circuit["parameters"] = [];
  const names = new Set<string>();
  let at = 0;
  const refusal = (cause: string) => new InputError(`Circuit ${JSON.stringify(written)}: ${cause}.`);
  const expected = (what: string) =>
    refusal(
      `expected ${what} ${at ? `after "${tokens.slice(0, at).join("")}"` : "at the start"}, but found ` +
        `${at < tokens.length ? JSON.stringify(tokens[at]) : "nothing"}. Write it like R0-p(R1,CPE1)-W1`,
    );

  function list(kind: "series" | "parallel", depth: number): CircuitPart {
    const first = parameters.length;
    const parts: CircuitPart[] = [];
    for (;;) {
      parts.push(kind === "series" ? term(depth) : list("series", depth));
      if (tokens[at] !== (kind === "series" ? "-" : ",")) break;
      at++;
    }
    if (parts.length > 1) return { kind, parts, first, end: parameters.length };
    if (kind === "parallel") throw expected('"," and a second branch');
    return parts[0] as CircuitPart;
  }

  function term(depth: number): CircuitPart {
    if (!/^p\s*\($/i.test(tokens[at] ?? "")) return element();
    if (depth === DEEPEST) throw refusal(`brackets nest more than ${DEEPEST} deep. Simplify it`);
    tokens[at++] = "p(";
    const part = list("parallel", depth + 1);
    if (tokens[at] !== ")") throw expected('")"');
    at++;
    return part;
  }

  function element(): CircuitPart {
    const [, letters, label] = /^([a-z]+)([\d_]*)$/i.exec(tokens[at] ?? "") ?? [];
    if (!letters) throw expected("an element");
    const type = TYPES.find((known) => known.toLowerCase() === letters.toLowerCase());
    if (!type) throw refusal(`there is no element "${letters}". Use one of ${TYPES.join(", ")}, followed by a number`);
    const name = type + label;
    if (names.has(name)) throw refusal(`${name} appears twice. Give each element a number of its own`);
    names.add(name);
    tokens[at++] = name;
    const element = ELEMENTS[type] as Element;
    const first = parameters.length;
    element.units.forEach((unit, index, { length }) => {
      const isExponent = unit === "exponent";
      parameters.push({ name: length > 1 ? `${name}_${index}` : name, unit: isExponent ? "" : unit, isExponent });
    });
    if (parameters.length > MOST_PARAMETERS)
      throw refusal(`it has more than ${MOST_PARAMETERS} parameters. Simplify it`);
    return { kind: "element", type, element, first, end: parameters.length };
  }

  const root = list("series", 0);
  if (at < tokens.length) throw expected('"-" or the end');
  return { text: tokens.join(""), root, parameters };
}

export const termsOf = (part: CircuitPart): CircuitPart[] => (part.kind === "series" ? part.parts : [part]);
