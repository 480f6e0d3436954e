// The one reader of tables that people and other programs write; runs/tables/read-rows.ts reads cellrig's own.
// `openTable` finds the layout from the first rows, `findColumn` picks columns
// by meaning, and `readNumbers` (numbers.ts) walks the rows once and keeps only those columns.
// Only the first rows are held: the rest are read from the file again on each walk.

import { InputError, quoted } from "../../common/errors.ts";
import { openText, type Text } from "../text.ts";
import { type Conversion, conversionFrom, UNCHANGED } from "../units.ts";
import { type Match, type Meaning, matchHeadings } from "./headings.ts";
import { findLayout, type Head, type Layout } from "./layout.ts";
import { type Row, rowsOf, SEPARATORS, type Separator } from "./rows.ts";

export interface Table extends Layout {
  path: string;
  /** A header that would be understood, for messages. */
  example: string;
  /** The rows of data, without comments and repeats of the header. */
  rows(): Iterable<Row>;
  /** False if the file may have been cut off in the middle of a row. */
  endsWithLine: boolean;
}

export interface TableColumn {
  index: number;
  /** For messages: the heading, or the meaning where there is no header. */
  label: string;
  /** The heading's name as the meaning's patterns saw it. */
  name: string;
  convert: Conversion;
  /** What the file left unsaid about this column, for the reader to pass on. */
  assumption?: string;
}

/** The data must start within this many rows. */
const HEAD_ROWS = 1000;

export function openTable(path: string, wanted: Meaning[], example: string): Table {
  return layOut(path, openText(path), wanted, example, 1);
}

/** For a table that is only a part of its file: `text` starts at `startLine`. */
export function tableIn(path: string, text: string, wanted: Meaning[], example: string, startLine = 1): Table {
  return layOut(path, { chunks: () => [text], endsWithLine: text.endsWith("\n") }, wanted, example, startLine);
}

function layOut(path: string, text: Text, wanted: Meaning[], example: string, startLine: number): Table {
  const heads = SEPARATORS.map((separator) => headOf(path, text, separator, startLine));
  if (heads.every(({ rows }) => rows.length === 0))
    throw new InputError(`${path}: the file is empty. It should hold a table headed like ${example}.`);
  const layout = findLayout(heads, wanted);
  if (!layout) {
    throw new InputError(
      `${path}: found no rows of numbers in the first ${HEAD_ROWS} rows. It should hold a table headed like ${example}.`,
    );
  }
  const firstLine = layout.sample[0]?.line ?? 1;
  const repeats = new Set(layout.above.map((row) => row.text));
  const firstCells = new Set(layout.above.map((row) => row.cells[0]));
  function* rows(separator: Separator): Generator<Row> {
    for (const row of rowsOf(path, text.chunks(), separator, startLine)) {
      const isRepeat = firstCells.has(row.cells[0]) && repeats.has(row.text);
      if (row.line >= firstLine && !row.isComment && !isRepeat) yield row;
    }
  }
  return { ...layout, path, example, rows: () => rows(layout.separator), endsWithLine: text.endsWithLine };
}

function headOf(path: string, text: Text, separator: Separator, startLine: number): Head {
  const rows: Row[] = [];
  let size = 0;
  for (const row of rowsOf(path, text.chunks(), separator, startLine)) {
    size += row.text.length;
    if (rows.push(row) === HEAD_ROWS || size > 1e6) break;
  }
  return { separator, rows };
}

export function hasColumn(table: Table, meaning: Meaning): boolean {
  return matchHeadings(table.header?.headings ?? [], meaning).length > 0;
}

/** The columns that fit `meaning` best: one or more, in the file's order. */
export function findColumns(table: Table, meaning: Meaning): [TableColumn, ...TableColumn[]] {
  const headings = table.header?.headings ?? [];
  const [best, ...others] = matchHeadings(headings, meaning);
  if (!best) {
    const names = quoted(headings.map(({ text }) => text).join(", "), 200);
    throw headerError(table, `found no ${meaning.what} column among ${names}. Head the columns like ${table.example}`);
  }
  const equals = others.filter(({ rank }) => rank === best.rank);
  return [columnOf(table, best, meaning), ...equals.map((match) => columnOf(table, match, meaning))];
}

export function findColumn(table: Table, meaning: Meaning): TableColumn {
  const [column, rival] = findColumns(table, meaning);
  if (!rival) return column;
  throw headerError(table, `both ${column.label} and ${rival.label} could be the ${meaning.what}. Remove one of them`);
}

/** For a table with no header: its columns are `meanings`, in that order and in SI units. */
export function columnsInOrder<M extends Meaning[]>(table: Table, ...meanings: M): { [K in keyof M]: TableColumn } {
  const { cells = [], line } = table.sample[0] ?? {};
  // A spreadsheet's table need not start in its first column.
  const margin = Math.min(...table.sample.filter((row) => !row.isComment).map((row) => row.cells.findIndex(Boolean)));
  const width = cells.length - margin;
  if (width !== meanings.length) {
    const commas = table.separator === "," && width > meanings.length ? ", and write decimals with a point" : "";
    throw new InputError(
      `${table.path}, line ${line}: ${width} columns and no header. Give exactly ${meanings.length} ` +
        `(${meanings.map(({ what }) => what).join(", ")}) or add a header like ${table.example}${commas}.`,
    );
  }
  const columns = meanings.map(({ what, unit }, index): TableColumn => {
    const assumption = `column ${index + 1} is the ${what} in ${unit}`;
    return { index: margin + index, label: `the ${what}`, name: "", convert: UNCHANGED, assumption };
  });
  return columns as { [K in keyof M]: TableColumn };
}

export function columnOf(table: Table, match: Match, meaning: Meaning): TableColumn {
  const { index, name, symbol, byUnit } = match;
  const { what, unit, implied } = meaning;
  const label = quoted(match.text);
  if (match.convert === "milli or mega") {
    throw headerError(table, `the unit of ${label} could be milli or mega. Write m${unit} or mega${unit}`);
  }
  if (match.convert) {
    return { index, label, name, convert: match.convert, assumption: byUnit ? `${label} is the ${what}` : undefined };
  }
  const assumed = implied ?? unit;
  const convert = conversionFrom(assumed, unit);
  if (typeof convert !== "function" || (symbol && !implied)) {
    throw headerError(
      table,
      `${label} is in ${quoted(symbol)}, which is not a unit of ${what} known here. Use ${unit}`,
    );
  }
  return { index, label, name, convert, assumption: `${label} is in ${assumed}` };
}

function headerError(table: Table, problem: string): InputError {
  return new InputError(`${table.path}, line ${table.header?.line}: ${problem}.`);
}
