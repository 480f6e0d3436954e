// BPX writes functions of x in a small part of Python's syntax. The text is parsed here, and never run as code.
// Parsers of JavaScript expressions would not do: in Python, and so here, -x ** 2 is -(x ** 2).
import { quoted } from "../../../common/errors.ts";

export type Formula = (x: number) => number;

/** Its message follows the name of the key that held the expression. */
export class ExpressionError extends Error {}

const LONGEST = 10_000;
const DEEPEST = 50;
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[A-Za-z_]\w*|\*\*|\S/gu;

const FUNCTIONS = new Map<string, Formula>(
  (["exp", "tanh", "cosh", "sinh", "sqrt", "log", "abs"] as const).map((name) => [name, Math[name]]),
);

export function parseExpression(text: string): Formula {
  if (text.length > LONGEST) throw new ExpressionError(`is longer than ${LONGEST} characters. Give it as a table`);
  const tokens = [...text.matchAll(TOKEN)];
  let next = 0;

  const peek = (): string => tokens[next]?.[0] ?? "";
  const accept = (token: string): boolean => {
    const found = peek() === token;
    if (found) next++;
    return found;
  };
  const refuse = (wanted: string): never => {
    const token = tokens[next];
    const found = token ? `has ${quoted(token[0])} at character ${token.index + 1}` : "ends";
    const syntax = `numbers with a decimal point, x, + - * / **, brackets and ${[...FUNCTIONS.keys()].join(", ")}`;
    throw new ExpressionError(`${found} where ${wanted} should be. An expression may have ${syntax}`);
  };

  function sum(depth: number): Formula {
    let formula = product(depth);
    for (;;) {
      const left = formula;
      const sign = accept("+") ? 1 : accept("-") ? -1 : 0;
      if (sign === 0) return left;
      const right = product(depth);
      formula = (x) => left(x) + sign * right(x);
    }
  }

  function product(depth: number): Formula {
    let formula = signed(depth);
    for (;;) {
      const left = formula;
      const divides = accept("/");
      if (!divides && !accept("*")) return left;
      const right = signed(depth);
      formula = divides ? (x) => left(x) / right(x) : (x) => left(x) * right(x);
    }
  }

  // Powers group from the right.
  function signed(depth: number): Formula {
    if (depth > DEEPEST) throw new ExpressionError(`is nested more than ${DEEPEST} levels deep. Give it as a table`);
    if (accept("+")) return signed(depth + 1);
    if (accept("-")) {
      const operand = signed(depth + 1);
      return (x) => -operand(x);
    }
    const base = atom(depth);
    if (!accept("**")) return base;
    const exponent = signed(depth + 1);
    return (x) => base(x) ** exponent(x);
  }

  function atom(depth: number): Formula {
    const token = peek();
    if (accept("x")) return (x) => x;
    if (/^\.?\d/.test(token)) {
      next++;
      const value = Number(token);
      return () => value;
    }
    const outer = FUNCTIONS.get(token);
    if (outer) next++;
    if (!accept("(")) refuse(outer ? '"("' : "a value");
    const inner = sum(depth + 1);
    if (!accept(")")) refuse('")"');
    return outer ? (x) => outer(inner(x)) : inner;
  }

  const formula = sum(0);
  if (next < tokens.length) refuse("an operator");
  return formula;
}
