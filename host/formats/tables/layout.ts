import { isNumeral } from "../numeral.ts";
import { isUnitSymbol } from "../units.ts";
import { type Heading, type Meaning, matchHeadings, withoutBrackets } from "./headings.ts";
import type { Row, Separator } from "./rows.ts";

export interface Layout {
  separator: Separator;
  /** Undefined where the numbers have no header. */
  header?: { line: number; headings: Heading[] };
  /** The rows above the data: titles, header and units. */
  above: Row[];
  /** The first rows of data. */
  sample: Row[];
}

/** The first rows of a file, as one separator splits them. */
export interface Head {
  separator: Separator;
  rows: Row[];
}

/** Rows of units, dashes or remarks that may stand between a header and its data. */
const MOST_ROWS_BETWEEN = 3;
const MOST_COMMENTS_BETWEEN = 50;

/**
 * The header is the row above numbers that names most of what is wanted, so title rows may hold anything.
 * Only where there is none does the shape of the numbers decide.
 */
export function findLayout(heads: Head[], wanted: Meaning[]): Layout | undefined {
  let best: { layout: Layout; score: number } | undefined;
  // Split at its decimal commas, "1,5;2,5" would pass for a header.
  const dataLines = new Set(heads.flatMap(({ rows }) => rows.filter(isMostlyNumbers).map(({ line }) => line)));
  for (const head of heads) {
    const counts = head.rows.map(numeralsIn);
    for (const [index, row] of head.rows.entries()) {
      if (dataLines.has(row.line)) continue;
      const candidate = asHeader(head, counts, index, wanted);
      if (!candidate) continue;
      // Of two equal rows above the same data the lower is the header, and the upper a title.
      const nearer = best?.layout.above.at(-1) === candidate.layout.above.at(-1);
      if (!best || candidate.score > best.score || (candidate.score === best.score && nearer)) best = candidate;
    }
  }
  return best?.layout ?? withoutHeader(heads);
}

function numeralsIn(row: Row): number {
  return row.isComment ? 0 : row.cells.filter(isNumeral).length;
}

function isMostlyNumbers(row: Row): boolean {
  return numeralsIn(row) > Math.max(1, row.cells.filter(Boolean).length / 2);
}

function isUnitsRow(row: Row): boolean {
  const cells = row.cells.filter(Boolean);
  const symbols = cells.filter((cell) => /^[[(].*[\])]$/.test(cell) || isUnitSymbol(withoutBrackets(cell)));
  return symbols.length > Math.max(1, cells.length / 3);
}

function asHeader({ separator, rows }: Head, counts: number[], index: number, wanted: Meaning[]) {
  const reach = counts.slice(index + 1, index + 1 + MOST_COMMENTS_BETWEEN).findIndex((count) => count > 0);
  const start = index + 1 + reach;
  const [row, first] = [rows[index], rows[start]];
  // Where two columns are wanted, one bad cell leaves a single number, and must be reported as that cell.
  const fewest = wanted.length === 2 && (counts[start + 1] ?? 0) >= 2 ? 1 : 2;
  if (reach < 0 || !row || !first || (counts[start] ?? 0) < fewest) return undefined;
  const between = rows.slice(index + 1, start);
  if (between.filter(({ isComment }) => !isComment).length > MOST_ROWS_BETWEEN) return undefined;

  const cells = alignedCells(row, first, separator);
  if (separator === " " && cells.length !== first.cells.length) return undefined;
  const units = between.find(isUnitsRow);
  const below = units ? alignedCells(units, first, separator) : [];
  const headings = cells.map((text, column): Heading => ({ index: column, text, below: below[column] }));
  const found = wanted.filter((meaning) => matchHeadings(headings, meaning).length > 0).length;

  // A row that names only a part, or nothing, is still a header if it has the shape of one. Reading the columns
  // by position would then take a modulus and a phase for real and imaginary parts.
  const fits = row.cells.length > 1 && cells.filter(Boolean).length >= first.cells.filter(Boolean).length;
  const couldBeProse = row.isComment || separator === " " || between.length > 0;
  if (found < wanted.length && (!fits || (found === 0 && couldBeProse))) return undefined;
  const layout: Layout = {
    separator,
    header: { line: row.line, headings },
    above: rows.slice(0, start),
    sample: rows.slice(start),
  };
  return { layout, score: found - (row.isComment ? 0.5 : 0) - (isUnitsRow(row) ? 0.25 : 0) };
}

/** The cells of a header or units row, lined up with the data's. */
function alignedCells(row: Row, data: Row, separator: Separator): string[] {
  const width = data.cells.length;
  // A "#" in a cell of its own either heads a column of row numbers, or only marks the row as a comment.
  if (separator !== " " && row.cells.length > 1)
    return row.isComment && !row.cells[0] && row.cells.length > width ? row.cells.slice(1) : row.cells;
  // Spaces part the headings, even above commas. A heading can be several words, so
  // try wide gaps, then the ends of units, as the boundaries.
  const text = row.text.trim();
  if (row.cells.length === width || text.length > 4000) return row.cells;
  // A date and its time of day are two cells under one heading.
  const clock = data.cells.findIndex(
    (cell, at) => /^\d+:\d\d/.test(cell) && /^\d+([./-])\d+\1\d+$/.test(data.cells[at - 1] ?? ""),
  );
  if (clock > 0 && row.cells.length === width - 1) return row.cells.toSpliced(clock, 0, "");
  const boundaries = [/\s{2,}|\t/, /(?<![\s/])\s+(?![\s/([])/, /(?<=[)\]]|\/ ?[^\s/]+)\s+(?![\s/([])/];
  return boundaries.map((boundary) => text.split(boundary)).find(({ length }) => length === width) ?? row.cells;
}

function withoutHeader(heads: Head[]): Layout | undefined {
  const countOf = ({ rows }: Head) => rows.filter(isMostlyNumbers).reduce((sum, row) => sum + numeralsIn(row), 0);
  const { separator, rows } = heads.reduce((best, head) => (countOf(head) > countOf(best) ? head : best));
  // pandas heads unnamed columns 0, 1, 2.
  const start = rows.findIndex((row) => isMostlyNumbers(row) && row.cells.some((cell, index) => cell !== `${index}`));
  return start < 0 ? undefined : { separator, above: rows.slice(0, start), sample: rows.slice(start) };
}
