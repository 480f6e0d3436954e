// Neware's layered export has a header each for cycles, steps and records, and indents its rows to match.

import { InputError } from "../../common/errors.ts";
import { extent } from "../../common/numbers.ts";
import { isNumeral } from "../numeral.ts";
import type { Row } from "../tables/rows.ts";
import type { Table } from "../tables/table.ts";
import { directionOf } from "./state.ts";

const indentOf = ({ cells }: Row): number => cells.findIndex(Boolean);
const isNumbered = (row: Row): boolean => !row.isComment && isNumeral(row.cells[indentOf(row)] ?? "");
const filledOf = (cells: string[]): number[] => cells.flatMap((cell, index) => (cell ? index : []));

/** Where each heading's cell is in a record. Old text reports pad headings and records with unlike numbers of tabs. */
function placesOf(path: string, headings: string[], record: Row): (number | undefined)[] {
  const [named, filled] = [filledOf(headings), filledOf(record.cells)];
  if (named[0] === filled[0] && filled.every((index) => headings[index])) return [...headings.keys()];
  if (named.length === filled.length) return headings.map((_, index) => filled[named.indexOf(index)]);
  throw new InputError(
    `${path}, line ${record.line}: the record's ${filled.length} cells do not line up with its ${named.length} ` +
      "headings. Export the data as CSV.",
  );
}

/** The records alone, with the cycle, step and state of the rows above them as three more columns. */
export function flattened(table: Table): Table {
  const { path, header, above, sample } = table;
  const headings = header?.headings.map(({ text }) => text) ?? [];
  const hasLayer = (name: RegExp): boolean =>
    above.some(
      (row) =>
        indentOf(row) < headings.findIndex(Boolean) &&
        row.cells.length > 3 &&
        name.test(row.cells[indentOf(row)] ?? ""),
    );
  const [hasCycles, hasSteps] = [hasLayer(/^(?:cycle|循环)/i), hasLayer(/^(?:step|工步)/i)];
  const indents = sample.filter(isNumbered).map(indentOf);
  const [top, depth] = extent(indents);
  const first = sample.find((row) => isNumbered(row) && indentOf(row) === depth);
  if (!header || !first || !(hasCycles || hasSteps)) return table;
  const places = placesOf(path, headings, first);
  const fullWidth = first.cells.length;

  function* records(rows: Iterable<Row>): Generator<Row> {
    let [cycle, step, state] = ["", 0, ""];
    for (const row of rows) {
      const indent = indentOf(row);
      const { cells } = row;
      if (indent >= depth) {
        const own = places.map((place) => (place === undefined ? "" : (cells[place] ?? "")));
        // A record that was cut off stays short, so that it is seen to be.
        const isShort = !table.endsWithLine && cells.length < fullWidth;
        yield { ...row, cells: isShort ? own : [...own, cycle, hasSteps ? String(step) : "", state] };
      } else if (isNumbered(row)) {
        if (hasCycles && indent === top) cycle = cells[indent] ?? "";
        // A cycle's row may go on with the cells of its first step.
        state = cells.find((cell) => !Number.isNaN(directionOf(cell))) ?? "";
        step++;
      }
    }
  }
  const added = ["Cycle ID", "Step ID", "Step Name"].map((text, at) => ({ index: headings.length + at, text }));
  return {
    ...table,
    header: { ...header, headings: [...header.headings, ...added] },
    sample: [...records(sample.filter(({ isComment }) => !isComment))],
    rows: () => records(table.rows()),
  };
}
