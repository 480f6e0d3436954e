import { jsonText } from "../documents/document.ts";
import { type Cell, cellFile, ocvAt } from "./cell.ts";
import { type CellTable, NOMINAL, tableJson, valueAt } from "./cell-table.ts";
import { dfnCellFile } from "./dfn/cell-file.ts";

const DIGITS = 6;
const rounded = (_: string, value: unknown) => (typeof value === "number" ? Number(value.toPrecision(DIGITS)) : value);

function ocvJson(cell: Cell): object {
  const shift = cell.tables?.ocv_shift_V;
  if (!shift) return cell.ocv;
  const values = shift.soc.flatMap((soc) =>
    shift.degC.map((degC) => ocvAt(cell, soc) + valueAt(shift, { ...NOMINAL, soc, degC })),
  );
  return tableJson({ ...shift, values }, "V");
}

/** The text of a cell file, and the cell that reading it gives, whose numbers are rounded as the file's are. */
export function cellText(cell: Cell, source: string): { text: string; cell: Cell } {
  const { tables, dfn } = cell;
  const entry = (value: number, table: CellTable | undefined, unit: string) => (table ? tableJson(table, unit) : value);
  const common = {
    format: 1,
    name: cell.name.slice(0, 200),
    source,
    capacity_Ah: entry(cell.capacity_Ah, tables?.capacity_Ah, "Ah"),
    limits: cell.limits,
    thermal: cell.thermal,
  };
  const circuit = {
    ocv: ocvJson(cell),
    l_H: cell.l_H,
    r0_ohm: entry(cell.r0_ohm, tables?.r0_ohm, "ohm"),
    rc: cell.rc.map(({ r_ohm, tau_s }, pair) => ({
      r_ohm: entry(r_ohm, tables?.rc[pair]?.r_ohm, "ohm"),
      tau_s: entry(tau_s, tables?.rc[pair]?.tau_s, "s"),
    })),
  };
  // A DFN is not rounded: most of it is as the user gave it, and its tables may have points very close together.
  const text = dfn ? jsonText({ ...common, dfn }) : jsonText({ ...common, ...circuit }, rounded);
  return { text, cell: { ...(dfn ? dfnCellFile : cellFile).parse(JSON.parse(text)), name: common.name } };
}
