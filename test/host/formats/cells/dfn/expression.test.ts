import fc from "fast-check";
import { expect, test } from "vitest";
import { ExpressionError, parseExpression } from "../../../../../host/formats/cells/dfn/expression.ts";

test.each([
  ["-x ** 2", -9],
  ["2 ** x ** 2", 512],
  ["2 ** -1 * x", 1.5],
  ["1 - x - 1", -3],
  ["18 / x / 2", 3],
  ["1 + 2 * x ** 2", 19],
  ["1.e1 + .5E+1 + 2e-1*x", 15.6],
  ["+x - -x", 6],
  ["exp(0)\n + cosh(x - x) * tanh (100)", 2],
])("%j is %d at x = 3, as in Python", (text, value) => {
  expect(parseExpression(text)(3)).toBeCloseTo(value, 12);
});

test.each([
  ["process.exit(1)", /"process" at character 1 where a value/],
  ["constructor(x)", /"constructor"/],
  ["x ^ 2", /"\^" at character 3 where an operator/],
  ["1,5 * x", /"," at character 2/],
  ["2 x", /"x" at character 3/],
  ["exp(x", /ends where "\)"/],
  ["", /ends where a value/],
  ["(".repeat(5000), /nested more than 50/],
  ["-".repeat(5000), /nested more than 50/],
  ["x+".repeat(6000), /longer than 10000/],
])("refuses what is not an expression (%#)", (text, message) => {
  expect(() => parseExpression(text)).toThrow(message);
});

test("the longest sum does not overflow the stack", () => {
  expect(parseExpression(`${"x+".repeat(4999)}x`)(1)).toBe(5000);
});

test("a printed tree has the tree's value", () => {
  type Tree = [text: string, value: number];
  const X = 0.37;
  const OPERATORS: Record<string, (a: number, b: number) => number> = {
    "+": (a, b) => a + b,
    "-": (a, b) => a - b,
    "*": (a, b) => a * b,
    "/": (a, b) => a / b,
    "**": (a, b) => a ** b,
  };
  const { tree } = fc.letrec<{ tree: Tree }>((tie) => ({
    tree: fc.oneof(
      { maxDepth: 5 },
      fc.constant<Tree>(["x", X]),
      fc.double({ min: 0, max: 1e30, noNaN: true }).map((value): Tree => [`${value}`, value]),
      tie("tree").map(([text, value]): Tree => [`tanh(-${text})`, Math.tanh(-value)]),
      fc
        .tuple(tie("tree"), fc.constantFrom(...Object.entries(OPERATORS)), tie("tree"))
        .map(([left, [sign, apply], right]): Tree => [`(${left[0]} ${sign}${right[0]})`, apply(left[1], right[1])]),
    ),
  }));
  fc.assert(
    fc.property(tree, ([text, value]) => Object.is(parseExpression(text)(X), value)),
    { seed: 1, numRuns: 300 },
  );
});

test("any text gives a number or an ExpressionError", () => {
  const text = fc.string({ unit: fc.constantFrom(..."x1.e-+*/() ,;[é", "exp", "**"), maxLength: 12 });
  const property = fc.property(text, (given) => {
    try {
      return typeof parseExpression(given)(1) === "number";
    } catch (error) {
      return error instanceof ExpressionError;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
