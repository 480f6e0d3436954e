import type { Cell } from "../../formats/cells/cell.ts";
import type { CellTable } from "../../formats/cells/cell-table.ts";
import { scaled } from "../../formats/cells/dfn/curve.ts";
import type { Dfn, Electrode } from "../../formats/cells/dfn/parameters.ts";

/** What a parameter does to a charge as it grows. */
export type Effect = "hinders" | "helps";
export type Factor = (effect: Effect) => number;

function variedDfn(dfn: Dfn, size: number, factor: Factor): Dfn {
  const porous = <Layer extends Dfn["separator"]>(layer: Layer): Layer => ({
    ...layer,
    transport_efficiency: Math.min(layer.transport_efficiency * factor("helps"), 1),
  });
  const electrode = (side: Electrode): Electrode => ({
    ...porous(side),
    radius_m: side.radius_m * factor("hinders"),
    rate_constant: side.rate_constant * factor("helps"),
    film_ohm_m2: side.film_ohm_m2 * factor("hinders"),
    diffusivity_m2_s: scaled(side.diffusivity_m2_s, factor("helps")),
  });
  return {
    ...dfn,
    area_m2: dfn.area_m2 * size,
    contact_ohm_m2: dfn.contact_ohm_m2 * factor("hinders"),
    negative: electrode(dfn.negative),
    separator: porous(dfn.separator),
    positive: electrode(dfn.positive),
  };
}

const times = (table: CellTable | undefined, by: number): CellTable | undefined =>
  table && { ...table, values: table.values.map((value) => value * by) };

function variedCircuit({ capacity_Ah, r0_ohm, rc, tables }: Cell, size: number, factor: Factor): Partial<Cell> {
  const series = factor("hinders");
  const pairs = rc.map(() => factor("hinders"));
  return {
    capacity_Ah: capacity_Ah * size,
    r0_ohm: r0_ohm * series,
    rc: rc.map((pair, at) => ({ ...pair, r_ohm: pair.r_ohm * (pairs[at] ?? 1) })),
    tables: tables && {
      ...tables,
      capacity_Ah: times(tables.capacity_Ah, size),
      r0_ohm: times(tables.r0_ohm, series),
      rc: tables.rc.map((pair, at) => ({ ...pair, r_ohm: times(pair.r_ohm, pairs[at] ?? 1) })),
    },
  };
}

/** The cell with its capacity and each resistance, rate, diffusivity and thermal value multiplied by a new `factor`. */
export function variedCell(cell: Cell, factor: Factor): Cell {
  const { thermal, dfn } = cell;
  const size = factor("helps");
  return {
    ...cell,
    ...(dfn ? { dfn: variedDfn(dfn, size, factor) } : variedCircuit(cell, size, factor)),
    thermal: {
      core_J_per_K: thermal.core_J_per_K * factor("helps"),
      surface_J_per_K: thermal.surface_J_per_K * factor("helps"),
      core_to_surface_K_per_W: thermal.core_to_surface_K_per_W * factor("helps"),
      surface_to_ambient_K_per_W: thermal.surface_to_ambient_K_per_W * factor("hinders"),
    },
  };
}
