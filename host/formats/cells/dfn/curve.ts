import * as z from "zod";
import { Place } from "../../../numerics/interpolate.ts";
import { either, isGroup, refuse } from "../../documents/schema-parts.ts";
import { ExpressionError, type Formula, parseExpression } from "./expression.ts";

/** A function of x as files give it: a constant, an expression, or a table whose x rises. */
export type Curve = number | string | { x: number[]; y: number[] };

const MOST_POINTS = 100_000;

const expression = z.string().superRefine((text, context) => {
  try {
    parseExpression(text);
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    refuse(context, error.message);
  }
});

const list = z.array(z.number()).min(2).max(MOST_POINTS);
const table = z.strictObject({ x: list, y: list }).transform(({ x, y }, context) => {
  if (x.length !== y.length)
    return refuse(context, `has ${x.length} values of x and ${y.length} of y. Give one y for each x`);
  const points = x.map((at, index) => ({ x: at, y: y[index] ?? 0 })).sort((a, b) => a.x - b.x);
  const twice = points.find((point, index) => point.x === points[index + 1]?.x && point.y !== points[index + 1]?.y);
  if (twice) return refuse(context, `has two values of y at x = ${twice.x}. Keep one`);
  return { x: points.map((point) => point.x), y: points.map((point) => point.y) };
});

export const curve: z.ZodType<Curve> = either(
  isGroup,
  table,
  either((input) => typeof input === "string", expression, z.number()),
);

/** A table is linear between its points, and level beyond its ends. */
export function formulaOf(given: Curve): Formula {
  if (typeof given === "number") return () => given;
  if (typeof given === "string") return parseExpression(given);
  const place = new Place(given.x);
  return (at) => place.moveTo(at).value(given.y);
}

export function scaled(given: Curve, factor: number): Curve {
  if (typeof given === "number") return factor * given;
  if (typeof given === "string") return `${factor} * (${given})`;
  return { x: given.x, y: given.y.map((value) => factor * value) };
}
