import * as z from "zod";
import { interpolate, Place } from "../../numerics/interpolate.ts";
import { describeIssue } from "../documents/schema-message.ts";
import { refuse } from "../documents/schema-parts.ts";

/** A quantity over SOC, core temperature and current. An axis that it does not depend on has one point. */
export interface CellTable {
  soc: number[];
  degC: number[];
  current_A: number[];
  /** Current runs fastest, and SOC slowest. */
  values: number[];
}

const AXES = ["soc", "degC", "current_A"] as const;
export type Axis = (typeof AXES)[number];
export type Conditions = Record<Axis, number>;

/** Where a cell's nameplate values are read from its tables. */
export const NOMINAL: Conditions = { soc: 0.5, degC: 25, current_A: 0 };

export const MOST_POINTS = 2001;
export const POINT: Record<Axis, z.ZodNumber> = {
  soc: z.number().min(0).max(1, "is above 1. SOC is a fraction: write 0.8 for 80 %"),
  degC: z.number().min(-100).max(200, "is above 200 °C. Give it in °C, not kelvin"),
  current_A: z.number().min(-1e6).max(1e6),
};

/** Lists of points under any of `axes`, each in either order, and under `unit` the values, nested in the order of AXES. */
export function tableSchema(unit: string, value: z.ZodNumber, axes: readonly Axis[] = AXES): z.ZodType<CellTable> {
  const lists = Object.fromEntries(axes.map((axis) => [axis, z.array(POINT[axis]).min(1).max(MOST_POINTS).optional()]));
  return z.strictObject({ ...lists, [unit]: z.array(z.unknown()) }).transform((file, context) => {
    const given = axes.flatMap((axis) => (file[axis] ? [{ axis, points: file[axis] as number[] }] : []));
    if (given.length === 0) refuse(context, `is a table with no axis. Add ${axes.join(" or ")}, or give one number`);
    const table: CellTable = { soc: [0], degC: [0], current_A: [0], values: [] };
    for (const { axis, points } of given) {
      const rising = isFalling(points) ? points.toReversed() : points;
      table[axis] = rising;
      const at = rising.findIndex((point, index) => point <= (rising[index - 1] ?? -Infinity));
      if (at >= 0)
        refuse(context, `has ${rising[at]} next to ${rising[at - 1]}. List each point once, in order`, [axis]);
    }
    const flatten = (node: unknown, path: PropertyKey[]): number[] => {
      const level = given[path.length - 1];
      if (!level) {
        const { data, error } = value.safeParse(node, { error: describeIssue });
        return error ? refuse(context, error.issues[0]?.message ?? "", path) : [data];
      }
      if (!Array.isArray(node) || node.length !== level.points.length) {
        const order = given.length > 1 ? `. Lists nest in the order ${given.map(({ axis }) => axis).join(", ")}` : "";
        return refuse(
          context,
          `must be a list of ${level.points.length}, one for each point of ${level.axis}${order}`,
          path,
        );
      }
      const parts = node.map((child, index) => (context.issues.length === 0 ? flatten(child, [...path, index]) : []));
      return (isFalling(level.points) ? parts.reverse() : parts).flat();
    };
    if (context.issues.length === 0) table.values = flatten(file[unit], [unit]);
    return table;
  });
}

const isFalling = (points: number[]): boolean => (points[0] ?? 0) > (points.at(-1) ?? 0);

/** A table as a cell file holds it. */
export function tableJson(table: CellTable, unit: string): Record<string, unknown> {
  const axes = AXES.filter((axis) => table[axis].length > 1);
  const nest = (values: number[], [axis, ...inner]: Axis[]): unknown => {
    if (!axis) return values[0];
    const size = values.length / table[axis].length;
    return table[axis].map((_, index) => nest(values.slice(index * size, (index + 1) * size), inner));
  };
  if (axes.length === 0) axes.push("degC");
  return { ...Object.fromEntries(axes.map((axis) => [axis, table[axis]])), [unit]: nest(table.values, axes) };
}

/** Linear along each axis, and level beyond its ends. */
export function valueAt(table: CellTable, at: Conditions): number {
  const along = (depth: number, offset: number): number => {
    const axis = AXES[depth];
    if (!axis) return table.values[offset] ?? 0;
    const points = table[axis];
    const { index, share } = new Place(points).moveTo(at[axis]);
    const low = along(depth + 1, offset * points.length + index);
    if (share === 0) return low;
    return interpolate([0, 1], [low, along(depth + 1, offset * points.length + index + 1)], share);
  };
  return along(0, 0);
}

/** Exactly on a point of the table this is the slope below it, the one that a discharge enters. */
export function slopeAt(table: CellTable, at: Conditions, axis: Axis): number {
  const points = table[axis];
  const index = points.findLastIndex((point) => point < at[axis]);
  const [from, to] = [points[index], points[index + 1]];
  if (from === undefined || to === undefined) return 0;
  return (valueAt(table, { ...at, [axis]: to }) - valueAt(table, { ...at, [axis]: from })) / (to - from);
}
