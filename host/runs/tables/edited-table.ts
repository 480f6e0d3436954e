// A run's table after a spreadsheet has changed its encoding, separator, decimal mark or more. It is read whole, by
// the reader of users' tables in formats, and handed on as read-rows.ts would have given it.

import { basename } from "node:path";
import { InputError, quoted } from "../../common/errors.ts";
import { type Column, LABEL } from "../../formats/bdf.ts";
import { isNumeral } from "../../formats/numeral.ts";
import type { Meaning } from "../../formats/tables/headings.ts";
import { readNumbers } from "../../formats/tables/numbers.ts";
import { findColumn, hasColumn, openTable, type Table, type TableColumn } from "../../formats/tables/table.ts";
import { UNCHANGED, type Unit } from "../../formats/units.ts";
import { asText } from "./csv-line.ts";
import { LARGEST } from "./number-line.ts";

export interface Wanted {
  /** A row that has no value in the first of these is not data. */
  required: [Column, ...Column[]];
  optional: Column[];
  /** Columns may also have a user's names. */
  others?: true;
  /** The labels of the last columns, if they hold text. */
  texts?: string[];
}

function meaningOf(key: Column): Meaning {
  const [name = "", unit = ""] = LABEL[key].split(" / ");
  const what = name.toLowerCase();
  const names = [new RegExp(`^${what.replaceAll(" ", "")}$`)];
  return unit === "1" ? { what, names, unit: "fraction", implied: "1" } : { what, names, unit: unit as Unit };
}

function findWanted(table: Table, wanted: Wanted): Map<TableColumn, string> {
  const present = [...wanted.required, ...wanted.optional.filter((key) => hasColumn(table, meaningOf(key)))];
  const labels = new Map<TableColumn, string>(present.map((key) => [findColumn(table, meaningOf(key)), LABEL[key]]));
  const known = new Set([...labels.keys()].map(({ index }) => index));
  for (const { index, text } of (wanted.others && table.header?.headings) || []) {
    const isRemarks = !table.sample.some(({ cells }) => isNumeral(cells[index] ?? ""));
    if (text === "" || known.has(index) || (isRemarks && table.sample.some(({ cells }) => cells[index]))) continue;
    labels.set({ index, label: quoted(text), name: "", convert: UNCHANGED }, asText(text));
  }
  return labels;
}

/** The table without its rows that are empty in any of `columns`. */
function whereFilled(table: Table, columns: TableColumn[]): Table {
  function* rows() {
    for (const row of table.rows()) if (columns.every(({ index }) => row.cells[index])) yield row;
  }
  return { ...table, rows };
}

/** An empty cell is NaN. */
export function readEditedTable(
  path: string,
  wanted: Wanted,
  problems: string[],
): { labels: string[]; rows: Iterable<[numbers: number[], texts: string[]]> } {
  const example = `"${[...wanted.required, ...wanted.optional].map((key) => LABEL[key]).join(",")}"`;
  const table = openTable(path, wanted.required.map(meaningOf), example);
  if (!table.header) throw new InputError(`${path}: the header row is missing. Put it back, like ${example}.`);
  const labels = findWanted(table, wanted);
  const key = findColumn(table, meaningOf(wanted.required[0]));

  const tallies = [...labels.keys()].map((column) => ({ column, filled: 0, empty: 0 }));
  const textColumns = (wanted.texts ?? []).map((label) =>
    table.header?.headings.find(({ text }) => text.toLowerCase() === label.toLowerCase()),
  );
  const texts = new Map<number, string[]>();
  for (const { cells, line } of table.rows()) {
    if (wanted.texts)
      texts.set(
        line,
        textColumns.map((column) => asText(cells[column?.index ?? -1] ?? "")),
      );
    if (isNumeral(cells[key.index] ?? ""))
      for (const tally of tallies) tally[cells[tally.column.index] ? "filled" : "empty"]++;
  }
  // readNumbers takes no empty cells, so each column that has some gets a pass of its own.
  const full = tallies.filter(({ empty }) => empty === 0).map(({ column }) => column);
  const patchy = tallies.filter(({ filled, empty }) => filled > 0 && empty > 0).map(({ column }) => column);
  const main = readNumbers(table, full, (message) => problems.push(message.replace(path, () => basename(path))));
  const extras = patchy.map((column) => {
    const { values, lines } = readNumbers(whereFilled(table, [key, column]), [key, column], () => {});
    return new Map(lines.map((line, row) => [line, values[1][row]]));
  });

  function* rows(): Generator<[number[], string[]]> {
    for (const [at, line] of main.lines.entries()) {
      const cells = [...main.values.map((values) => values[at]), ...extras.map((byLine) => byLine.get(line))];
      const row = cells.map((value) => value ?? Number.NaN);
      if (row.some((value) => Math.abs(value) >= LARGEST)) {
        throw new InputError(`${path}, line ${line}: a value is ${LARGEST} or more. Correct the row or delete it.`);
      }
      yield [row, texts.get(line) ?? []];
    }
  }
  return { labels: [...full, ...patchy].map((column) => labels.get(column) ?? ""), rows: rows() };
}
