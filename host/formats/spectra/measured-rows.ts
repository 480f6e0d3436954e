// Instruments mix their sweeps with rows that are not impedance.
import { isNumeral, parseNumeral } from "../numeral.ts";
import type { Row } from "../tables/rows.ts";
import type { Table } from "../tables/table.ts";
import { isDigatron, type SpectrumColumns } from "./columns.ts";

/** Digatron's other steps, in English and German. They repeat the last impedance. */
export const OTHER_STEP = /^(?:PAU|CHA|DCH|LAD|ELA|MSG|STO)$/;
const isNothing = (cell = ""): boolean => /^(?:nan|)$/i.test(cell) || parseNumeral(cell) === 0;

/** The rows that claim to hold a point. `headerLines` are the lines at which the header comes again. */
export function measuredRows(
  table: Table,
  { columns }: SpectrumColumns,
  headerLines: number[],
  warn: (message: string) => void,
): Row[] {
  const { path, header } = table;
  const status = isDigatron(table)
    ? header?.headings.find(({ text }) => /^(?:status|zustand)$/i.test(text))
    : undefined;
  const rows: Row[] = [];
  let [direct, unmeasured, lastData, nextHeader] = [0, 0, 0, 0];
  for (const row of table.rows()) {
    // What stands between the numbers and a repeat of the header is the next block's title.
    for (; row.line > (headerLines[nextHeader] ?? Number.POSITIVE_INFINITY); nextHeader++) rows.length = lastData;
    const cells = columns.map(({ index }) => row.cells[index] ?? "");
    const [frequency = "", first, second] = cells;
    if (status && OTHER_STEP.test(row.cells[status.index] ?? "")) continue;
    if (parseNumeral(frequency) === 0) direct++;
    else if (
      (header || second) &&
      isNothing(first) &&
      isNothing(second) &&
      (isNumeral(frequency) || isNothing(frequency))
    ) {
      if (frequency) unmeasured++;
    } else {
      rows.push(row);
      if (cells.filter(isNumeral).length > 1) lastData = rows.length;
    }
  }
  if (direct > 0) warn(`${path}: left out the rows at 0 Hz (${direct}), which are not impedance.`);
  if (unmeasured > 0) warn(`${path}: left out the rows with no impedance (${unmeasured}).`);

  // A file that stops in the last column needed may have lost that number's exponent.
  const [before, last] = [rows.at(-2), rows.at(-1)];
  const needed = Math.max(...columns.map(({ index }) => index + 1));
  if (!table.endsWithLine && last?.cells.length === needed && needed < (before?.cells.length ?? 0)) {
    warn(`${path}, line ${last.line}: left out the last row, which is cut short.`);
    rows.pop();
  }
  return rows;
}
