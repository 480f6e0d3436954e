import * as z from "zod";
import { either, isGroup, refuse } from "../documents/schema-parts.ts";
import { type CellTable, MOST_POINTS, NOMINAL, POINT, tableSchema, valueAt } from "./cell-table.ts";

/** A measured plateau ripples a little. */
const LARGEST_DIP_V = 0.005;

const volts = z.number().positive().max(100, "is above 100 V. Give it in volts, not millivolts");
const listOf = (item: z.ZodNumber) => z.array(item).min(2).max(MOST_POINTS);

/** OCV over SOC, in either order. It comes out rising, and held level out to SOC 0 and 1. */
const ocvTable = z
  .strictObject({
    soc: listOf(POINT.soc),
    V: listOf(volts),
  })
  .transform((table, context) => {
    if (table.soc.length !== table.V.length) {
      return refuse(
        context,
        `has ${table.soc.length} values of soc and ${table.V.length} of V. Give one voltage for each SOC`,
      );
    }
    const points = table.soc.map((soc, index) => ({ soc, V: table.V[index] ?? 0 }));
    if ((table.soc[0] ?? 0) > (table.soc.at(-1) ?? 0)) points.reverse();

    let before = { soc: -1, V: 0 };
    let peak_V = 0;
    for (const point of points) {
      if (point.soc <= before.soc)
        return refuse(context, `has soc ${point.soc} next to ${before.soc}. List each SOC once, in order`);
      if (point.V < peak_V - LARGEST_DIP_V) {
        return refuse(
          context,
          `falls from ${peak_V} V to ${point.V} V at soc ${point.soc}. The voltage must rise with SOC, where 1 is full`,
        );
      }
      peak_V = Math.max(peak_V, point.V);
      before = point;
    }
    if (points[0] && points[0].soc > 0) points.unshift({ ...points[0], soc: 0 });
    if (before.soc < 1) points.push({ ...before, soc: 1 });
    return { soc: points.map(({ soc }) => soc), V: points.map(({ V }) => V) };
  });

const overTemperature = tableSchema("V", volts, ["soc", "degC"]).transform((table, context) => {
  const curveAt = (degC: number) => table.soc.map((soc) => valueAt(table, { ...NOMINAL, soc, degC }));
  if (table.soc.length < 2) return refuse(context, "needs soc, with at least 2 points");
  for (const degC of table.degC) {
    const { error } = ocvTable.safeParse({ soc: table.soc, V: curveAt(degC) });
    if (error) return refuse(context, `at ${degC} °C ${error.issues[0]?.message}`);
  }
  const V = curveAt(NOMINAL.degC);
  const values = table.values.map((value_V, index) => value_V - (V[Math.floor(index / table.degC.length)] ?? 0));
  return { curve: ocvTable.parse({ soc: table.soc, V }), shift_V: { ...table, values } };
});

/** The `ocv` key of a cell file: the curve at 25 °C, and what other temperatures add to it. */
export const ocvOfCell: z.ZodType<{ curve: { soc: number[]; V: number[] }; shift_V?: CellTable }> = either(
  (input) => isGroup(input) && ("degC" in input || Array.isArray(Object(input.V)[0])),
  overTemperature,
  ocvTable.transform((curve) => ({ curve })),
);
