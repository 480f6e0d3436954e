import { InputError, quoted } from "../../common/errors.ts";
import { type DecimalMark, decimalMarkOf, doubtfulMark, isNumeral, parseNumeral } from "../numeral.ts";
import type { Row } from "./rows.ts";
import type { Table, TableColumn } from "./table.ts";

export interface Numbers<C extends TableColumn[]> {
  /** In SI units, one array for each column that was asked for. */
  values: { [K in keyof C]: Float64Array };
  /** The file's line for each row, for messages. */
  lines: number[];
}

/** More would not fit in memory as arrays. */
const MOST_ROWS = 2e7;

export function checkRowCount(path: string, count: number): void {
  if (count > MOST_ROWS) throw new InputError(`${path}: has more than ${MOST_ROWS} rows. Split it, or thin it out.`);
}

/** Reads these columns, and says through `warn` what was assumed about them and what was left out. */
export function readNumbers<C extends TableColumn[]>(
  table: Table,
  columns: readonly [...C],
  warn: (message: string) => void,
): Numbers<C> {
  const readers = columns.map((column) => ({ read: numberReader(table, column), values: [] as number[] }));
  const lines: number[] = [];
  const leftOut: string[] = [];
  for (const row of dataRows(table, columns, (message) => leftOut.push(message))) {
    for (const { read, values } of readers) values.push(read(row));
    checkRowCount(table.path, lines.push(row.line));
  }
  sayAssumptions(table, columns, warn);
  for (const message of leftOut) warn(message);
  return { values: readers.map(({ values }) => Float64Array.from(values)) as Numbers<C>["values"], lines };
}

export function sayAssumptions(
  { path, header }: Table,
  columns: readonly Pick<TableColumn, "assumption">[],
  warn: (message: string) => void,
): void {
  const assumptions = columns.flatMap(({ assumption }) => assumption ?? []);
  if (assumptions.length === 0) return;
  const reason = header ? "the header does not say" : "there is no header";
  warn(`${path}: ${reason}, so assuming that ${new Intl.ListFormat("en-GB").format(assumptions)}.`);
}

/**
 * The rows that should hold numbers in `columns`; `onBlank` hears of those that are empty in them all. A last row
 * with no line end needs `needed` cells.
 */
export function* dataRows(
  table: Table,
  columns: readonly TableColumn[],
  warn: (message: string) => void,
  { needed = Math.max(...columns.map(({ index }) => index + 1)), onBlank = (_: Row): void => {} } = {},
): Generator<Row> {
  const { path, header } = table;
  const width = header?.headings.length ?? table.sample[0]?.cells.length ?? 0;
  // A row that is not data is an error in the middle of a table, but at its end it is a footer or was cut off.
  let footer: Row | undefined;
  let isEmpty = true;

  for (const row of table.rows()) {
    const { cells } = row;
    if (columns.every(({ index }) => !cells[index]) && (header || cells.length <= width)) {
      onBlank(row);
      continue;
    }
    if (
      !columns.some(({ index }) => isNumeral(cells[index] ?? "")) ||
      (cells.length < needed && !table.endsWithLine && !footer)
    ) {
      footer ??= row;
      continue;
    }
    if (footer) yield footer;
    footer = undefined;
    if (cells.length > width && cells.slice(width).some(isNumeral)) {
      const commas = table.separator === "," ? " With commas between cells, write decimals with a point." : "";
      throw new InputError(
        `${path}, line ${row.line}: ${cells.length} cells, but the ${header ? "header" : "first row"} has ${width}. ` +
          `Give every row the same columns.${commas}`,
      );
    }
    isEmpty = false;
    yield row;
  }

  if (isEmpty) {
    if (footer) yield footer;
    throw new InputError(
      `${path}: ${columns.map(({ label }) => label).join(", ")} hold no numbers. Export the data again.`,
    );
  }
  if (footer)
    warn(`${path}, line ${footer.line}: left out ${quoted(footer.text)} and all after it: not a full row of data.`);
}

/** A cell that is not a number is refused, or if the column `isOptional`, is NaN. */
export function numberReader(
  table: Table,
  { index, label, convert }: TableColumn,
  isOptional = false,
): (row: Row) => number {
  const ownMark = decimalMarkOf(table.sample.map(({ cells }) => cells[index] ?? ""));
  const mark = ownMark ?? tableMark(table);
  return ({ cells, line }) => {
    let cell = cells[index] ?? "";
    const doubtful = doubtfulMark(cell);
    if (doubtful && doubtful !== mark) {
      // Only the column's own cells can prove a thousands mark: a logger may write each column in its own way.
      if (!ownMark) {
        throw new InputError(
          `${table.path}, line ${line}: ${quoted(cell)} in ${label} could have a decimal or a thousands mark. ` +
            "Save the file with decimal points and no thousands marks.",
        );
      }
      cell = cell.replace(doubtful, "");
    }
    const value = convert(parseNumeral(cell));
    if (Number.isFinite(value)) return value;
    if (isOptional) return Number.NaN;
    const problem = cell ? `is ${quoted(cell)}, which is not a number` : "is empty";
    throw new InputError(`${table.path}, line ${line}: ${label} ${problem}. Correct the row or delete it.`);
  };
}

// Spreadsheets put semicolons between cells because the comma is their decimal mark.
function tableMark({ sample, separator }: Table): DecimalMark {
  const cells = sample.flatMap((row) => (row.isComment ? [] : row.cells));
  const onlyCommas = separator === ";" && !cells.some((cell) => doubtfulMark(cell) === ".");
  return decimalMarkOf(cells) ?? (onlyCommas ? "," : ".");
}
