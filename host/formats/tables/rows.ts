// csv-parse is not used here: title rows are not CSV (a stray quote is common), runs of spaces are not a
// delimiter to it, and it alone takes twice as long as this whole reader.

import { InputError } from "../../common/errors.ts";

/** In order of preference. A space stands for any run of spaces and tabs. */
export const SEPARATORS = ["\t", ";", ",", "|", " "] as const;
export type Separator = (typeof SEPARATORS)[number];

export interface Row {
  /** Counted from 1. */
  line: number;
  /** The row as written, without its comment mark. */
  text: string;
  /** Trimmed and unquoted, without the empty cells at the end. */
  cells: string[];
  isComment: boolean;
}

const LONGEST_LINE = 100_000;
/** A spreadsheet's "#N/A" or "#DIV/0!" is a bad cell, not a comment. */
const COMMENT_MARK = /^ *(?:#+(?!N\/A|[A-Z/0]+[!?])|\/\/|%|~|!)/;
/** What stands between a cell's quotes. It is bounded, so that a quote left open cannot swallow the file. */
const QUOTED = '[^"]{0,4000}(?:""[^"]{0,4000}){0,100}';

/** The rows that are not empty, one at a time. A quoted cell may hold separators and line ends. */
export function* rowsOf(path: string, chunks: Iterable<string>, separator: Separator, startLine = 1): Generator<Row> {
  const cellPattern = new RegExp(
    separator === " "
      ? `[ \\t]*(?:"(${QUOTED})"(?=\\s|$)|([^ \\t\\n]*))`
      : ` *"(${QUOTED})" *(?=[${separator}\\n]|$)|([^${separator}\\n]*)`,
    "y",
  );
  const source = chunks[Symbol.iterator]();
  let text = "";
  let isLast = false;
  for (let start = 0, line = startLine; start < text.length || !isLast; line++) {
    for (; text[start] === "\n"; start++) line++;
    const end = text.indexOf("\n", start);
    const whole = text.slice(start, end < 0 ? undefined : end);
    // A row must lie whole in `text`, and one with a quote may go on past its line.
    if (!isLast && text.length - start <= LONGEST_LINE && (end < 0 || whole.includes('"'))) {
      const next = source.next();
      isLast = next.done === true;
      [text, start] = [text.slice(start) + (next.value ?? ""), 0];
      line--;
      continue;
    }
    if (whole.length > LONGEST_LINE) {
      throw new InputError(
        `${path}, line ${line}: longer than ${LONGEST_LINE} characters. Put each sample on a line of its own.`,
      );
    }
    const mark = COMMENT_MARK.exec(whole)?.[0].length ?? 0;
    const row: Row = { line, text: whole.slice(mark), cells: [], isComment: mark > 0 };
    if (!row.text.includes('"')) {
      row.cells = separator === " " ? row.text.trim().split(/\s+/) : splitCells(row.text, separator);
    } else if (row.isComment) {
      readCells(row.text, 0, cellPattern, row.cells);
    } else {
      row.text = text.slice(start, readCells(text, start, cellPattern, row.cells));
      if (row.text.length > whole.length) line += row.text.split("\n").length - 1;
    }
    start += mark + row.text.length + 1;
    while (row.cells.at(-1) === "") row.cells.pop();
    if (row.cells.length > 0) yield row;
  }
}

/** Twice as fast as split and map, which is where a long file's time goes. */
function splitCells(text: string, separator: string): string[] {
  const cells: string[] = [];
  for (let start = 0; start <= text.length; ) {
    const found = text.indexOf(separator, start);
    const end = found < 0 ? text.length : found;
    cells.push(text.slice(start, end).trim());
    start = end + 1;
  }
  return cells;
}

/** Appends the cells of the row at `start`, and returns where it ends. */
function readCells(text: string, start: number, cellPattern: RegExp, cells: string[]): number {
  for (let at = start; ; at++) {
    cellPattern.lastIndex = at;
    const [, inQuotes, bare = ""] = cellPattern.exec(text) ?? [];
    cells.push((inQuotes?.replaceAll('""', '"') ?? bare).trim());
    at = cellPattern.lastIndex;
    if (at >= text.length || text[at] === "\n") return at;
  }
}
