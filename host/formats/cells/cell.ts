import { parse } from "node:path";
import Complex from "complex.js";
import * as z from "zod";
import { interpolate, Place } from "../../numerics/interpolate.ts";
import { formatFirst, formatNumber, readJson } from "../documents/document.ts";
import { decidedBy, either, isGroup, refuse } from "../documents/schema-parts.ts";
import { type CellTable, type Conditions, NOMINAL, slopeAt, tableSchema, valueAt } from "./cell-table.ts";
import type { Dfn } from "./dfn/parameters.ts";
import { ocvOfCell } from "./ocv-table.ts";

/**
 * An equivalent-circuit cell with every default filled in. Its numbers hold at half charge, 25 °C and small current.
 * A run stores it in run.json, so its keys are part of that format.
 */
export interface Cell {
  name: string;
  capacity_Ah: number;
  /** `soc` rises from exactly 0 to exactly 1. */
  ocv: { soc: number[]; V: number[] };
  l_H: number;
  r0_ohm: number;
  rc: { r_ohm: number; tau_s: number }[];
  limits: {
    min_V: number;
    max_V: number;
    max_discharge_A: number;
    max_charge_A: number;
    min_degC: number;
    max_degC: number;
  };
  thermal: {
    core_J_per_K: number;
    surface_J_per_K: number;
    core_to_surface_K_per_W: number;
    surface_to_ambient_K_per_W: number;
    /** Where the cell was measured, and so where the model alone runs unless told otherwise. */
    ambient_degC?: number;
  };
  /** For the numbers above that vary. `ocv_shift_V` is added to `ocv`, and `rc` has an entry for every pair. */
  tables?: {
    capacity_Ah?: CellTable;
    ocv_shift_V?: CellTable;
    r0_ohm?: CellTable;
    rc: { r_ohm?: CellTable; tau_s?: CellTable }[];
  };
  /** The cell's real model, where the circuit above is only its nameplate. */
  dfn?: Dfn;
}

export const MOST_PAIRS = 40;

/** Safe for a Li-ion cell of which nothing else is known. */
export function defaultLimits(capacity_Ah: number): Cell["limits"] {
  return {
    min_V: 2.5,
    max_V: 4.25,
    max_discharge_A: 3 * capacity_Ah,
    max_charge_A: capacity_Ah,
    min_degC: -20,
    max_degC: 60,
  };
}

/** A 3 Ah 18650 in still air, scaled as a body of the same shape and energy density. */
export function defaultThermal(capacity_Ah: number): Cell["thermal"] {
  const length = Math.cbrt(capacity_Ah / 3);
  return {
    core_J_per_K: 40 * length ** 3,
    surface_J_per_K: 4.5 * length ** 2,
    core_to_surface_K_per_W: 2 / length,
    surface_to_ambient_K_per_W: 15 / length ** 2,
  };
}

const numberOrTable = (unit: string, value: z.ZodNumber, axes?: ["degC"]) =>
  either(isGroup, tableSchema(unit, value, axes), value);
const nominal = (value: number | CellTable): number => (typeof value === "number" ? value : valueAt(value, NOMINAL));
const tableIn = (value: number | CellTable) => (typeof value === "number" ? undefined : value);

const resistance = numberOrTable("ohm", z.number().min(0).max(1e6));
const positive = z.number().min(1e-9).max(1e9);
const temperature = z.number().min(-100).max(200);

/** The keys that every kind of cell file has. */
export const cellFields = {
  format: formatNumber,
  name: z.string().min(1).max(200).optional(),
  description: z.string().optional(),
  source: z.string().optional(),
  limits: z
    .strictObject({
      min_V: z.number().min(0),
      max_V: positive,
      max_discharge_A: positive,
      max_charge_A: z.number().min(0),
      min_degC: temperature,
      max_degC: temperature,
    })
    .partial()
    .optional(),
  thermal: z
    .strictObject({
      core_J_per_K: positive,
      surface_J_per_K: positive,
      core_to_surface_K_per_W: positive,
      surface_to_ambient_K_per_W: positive,
      ambient_degC: temperature,
    })
    .partial()
    .optional(),
};

/** Fills in the limits and thermal values that a file leaves out. */
export function withDefaults<
  T extends { capacity_Ah: number; limits?: Partial<Cell["limits"]>; thermal?: Partial<Cell["thermal"]> },
>(cell: T, context: z.RefinementCtx): Omit<T, "limits" | "thermal"> & Pick<Cell, "limits" | "thermal"> {
  const limits = { ...defaultLimits(cell.capacity_Ah), ...cell.limits };
  for (const [low, high] of [
    ["min_V", "max_V"],
    ["min_degC", "max_degC"],
  ] as const) {
    if (limits[low] < limits[high]) continue;
    const message = `has ${low} at ${limits[low]} and ${high} at ${limits[high]}. Set ${low} below ${high}`;
    refuse(context, message, ["limits"]);
  }
  return { ...cell, limits, thermal: { ...defaultThermal(cell.capacity_Ah), ...cell.thermal } };
}

export const cellFile = z
  .strictObject({
    ...cellFields,
    capacity_Ah: numberOrTable("Ah", z.number().min(1e-6).max(1000, "is above 1000 Ah. Give it in Ah, not mAh"), [
      "degC",
    ]),
    ocv: ocvOfCell,
    l_H: z.number().min(0).max(0.01, "is above 10 mH. Give it in henries: 250 nH is 2.5e-7").default(0),
    r0_ohm: resistance,
    rc: z
      .array(z.strictObject({ r_ohm: resistance, tau_s: numberOrTable("s", z.number().positive().max(1e9)) }))
      .max(MOST_PAIRS)
      .default([]),
  })
  .transform(({ format, description, source, ...file }, context) => {
    const tables = {
      capacity_Ah: tableIn(file.capacity_Ah),
      ocv_shift_V: file.ocv.shift_V,
      r0_ohm: tableIn(file.r0_ohm),
      rc: file.rc.map(({ r_ohm, tau_s }) => ({ r_ohm: tableIn(r_ohm), tau_s: tableIn(tau_s) })),
    };
    const varies =
      tables.capacity_Ah ?? tables.ocv_shift_V ?? tables.r0_ohm ?? tables.rc.find((pair) => pair.r_ohm ?? pair.tau_s);
    const cell = {
      ...file,
      capacity_Ah: nominal(file.capacity_Ah),
      ocv: file.ocv.curve,
      r0_ohm: nominal(file.r0_ohm),
      rc: file.rc.map(({ r_ohm, tau_s }) => ({ r_ohm: nominal(r_ohm), tau_s: nominal(tau_s) })),
      ...(varies && { tables }),
    };
    return withDefaults(cell, context);
  });

/** A cell that its file does not name is called after the file. */
export const namedAfter = <T extends { name?: string }>(path: string, cell: T): T & { name: string } => ({
  ...cell,
  name: cell.name ?? parse(path).name,
});

/** An equivalent circuit. A file comes here for want of the key `dfn`, which may only be misspelt. */
export const readCell = (path: string): Cell =>
  namedAfter(path, readJson(path, formatFirst(decidedBy(["dfn"], cellFile))));

/** Linear between the table's points, and constant beyond its ends. */
export const ocvAt = ({ ocv }: Cell, soc: number): number => interpolate(ocv.soc, ocv.V, soc);

/** The inverse of `ocvAt`. Where the curve is flat at `rest_V`, the middle of that stretch. */
export function socAt(cell: Cell, rest_V: number): number {
  const { soc, V } = cell.ocv;
  const crossing = (index: number): number => {
    if (index <= 0) return 0;
    if (index >= V.length) return 1;
    const [from_soc = 0, to_soc = 1] = soc.slice(index - 1, index + 1);
    const [from_V = 0, to_V = 0] = V.slice(index - 1, index + 1);
    return from_soc + ((to_soc - from_soc) * (rest_V - from_V)) / (to_V - from_V);
  };
  const firstAbove = V.findIndex((point_V) => point_V >= rest_V);
  const lastBelow = V.findLastIndex((point_V) => point_V <= rest_V);
  return (crossing(firstAbove < 0 ? V.length : firstAbove) + crossing(lastBelow + 1)) / 2;
}

/** The slope of the OCV curve acts as a capacitor in series. This is one over its capacitance, in 1/F. */
export function elastanceAt(cell: Cell, soc: number): number {
  return ocvSlopeAt(cell, soc) / (3600 * cell.capacity_Ah);
}

/** The voltage's answer to a step of current, after `time_s`. By default, what a steady current sees. */
export function resistanceAfter({ r0_ohm, rc }: Pick<Cell, "r0_ohm" | "rc">, time_s = Infinity): number {
  return rc.reduce((total_ohm, { r_ohm, tau_s }) => total_ohm - r_ohm * Math.expm1(-time_s / tau_s), r0_ohm);
}

/** The small-signal impedance in closed form, about a steady current and at a steady core temperature. */
export function impedanceOf(
  cell: Cell,
  frequency_Hz: number,
  soc: number,
  { degC = NOMINAL.degC, current_A = 0 }: Partial<Omit<Conditions, "soc">> = {},
): Complex {
  const omega = 2 * Math.PI * frequency_Hz;
  const at = { soc, degC, current_A };
  const { tables } = cell;
  const here = (value: number, table?: CellTable) => (table ? valueAt(table, at) : value);
  const soc_per_A = new Complex(0, -1 / (omega * 3600 * here(cell.capacity_Ah, tables?.capacity_Ah)));
  // The drop is R·I, and the sine moves R too: by the current itself, and by the charge that it carries.
  const tangent = (r_ohm: number, table?: CellTable): Complex => {
    if (!table) return new Complex(r_ohm);
    const moved = soc_per_A.mul(slopeAt(table, at, "soc")).add(slopeAt(table, at, "current_A"));
    return moved.mul(current_A).add(valueAt(table, at));
  };
  const slope_V = ocvSlopeAt(cell, soc) + (tables?.ocv_shift_V ? slopeAt(tables.ocv_shift_V, at, "soc") : 0);
  return cell.rc.reduce(
    (sum, { r_ohm, tau_s }, pair) =>
      sum.add(tangent(r_ohm, tables?.rc[pair]?.r_ohm).div(1, omega * here(tau_s, tables?.rc[pair]?.tau_s))),
    tangent(cell.r0_ohm, tables?.r0_ohm)
      .add(0, omega * cell.l_H)
      .add(soc_per_A.mul(slope_V)),
  );
}

// Exactly on a point of the table this is the segment below it, the one that a discharge enters.
const ocvSlopeAt = ({ ocv }: Cell, soc: number): number => new Place(ocv.soc, true).moveTo(soc).slope(ocv.V);
