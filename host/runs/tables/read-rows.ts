// The one reader of a run's tables. It knows just the form that RunFolder writes, which lets it stream, tell a torn line
// from a whole one, and go faster than a reader that must guess. A table in any other form goes to edited-table.ts.
// read-columns.ts collects its rows in memory, and followed-table.ts feeds it a table that is still growing.
import { basename } from "node:path";
import { LABEL } from "../../formats/bdf.ts";
import { damagedLines, forEachLine } from "../files/lines.ts";
import { asText } from "./csv-line.ts";
import { readEditedTable, type Wanted } from "./edited-table.ts";
import { numbersOf } from "./number-line.ts";

export interface RowSink {
  /** An empty field is NaN. */
  add(row: number[], texts: string[]): void;
}

export type Start<T> = (labels: string[]) => T;

const KNOWN_LABELS = new Set<string>(Object.values(LABEL));
const FIELD = /(?:^|,)(?:"((?:[^"]|"")*)"|([^,]*))/g;

const labelsOf = (line: string): string[] =>
  [...line.matchAll(FIELD)].map(([, inQuotes, bare = ""]) => asText(inQuotes?.replaceAll('""', '"') ?? bare));

/** Takes the lines of a table that is as RunFolder wrote it, or as a crash left it. */
export class RowReader<T extends RowSink> {
  /** Made at the header. */
  sink: T | undefined;
  labels: string[] = [];
  readonly count = { lines: 0, damaged: 0, firstDamaged: 0 };

  constructor(
    readonly wanted: Wanted,
    readonly start: Start<T>,
  ) {}

  /** False for a line that some other program wrote. */
  take(line: string): boolean {
    this.count.lines++;
    if (!this.sink) return this.#takeHeader(line);
    if (line.includes("\0")) {
      this.skip();
      return true;
    }
    const width = this.labels.length;
    const textCount = this.wanted.texts?.length ?? 0;
    const numbers = textCount > 0 ? line.split(",", width).join() : line;
    const texts = textCount > 0 ? labelsOf(line.slice(numbers.length + 1)) : [];
    const row = numbersOf(numbers, width);
    // A row of commas alone is a spreadsheet's empty one.
    if (!row || row.every(Number.isNaN)) return false;
    if (texts.length !== textCount || texts.some((text) => text.includes("\ufffd"))) return false;
    this.sink.add(row, texts);
    return true;
  }

  /** Counts the latest line as damaged. */
  skip(): void {
    this.count.damaged++;
    this.count.firstDamaged ||= this.count.lines;
  }

  #takeHeader(line: string): boolean {
    const { required, others, texts = [] } = this.wanted;
    const labels = labelsOf(line);
    const isEdited =
      labels.splice(labels.length - texts.length).join() !== texts.join() ||
      /[\r\0\ufeff\ufffd]/.test(line) ||
      required.some((key) => !labels.includes(LABEL[key])) ||
      (!others && labels.some((label) => !KNOWN_LABELS.has(label)));
    if (isEdited) return false;
    this.labels = labels;
    this.sink = this.start(labels);
    return true;
  }
}

function readAsWritten<T extends RowSink>(
  path: string,
  wanted: Wanted,
  problems: string[],
  start: Start<T>,
): T | undefined | "edited" {
  const reader = new RowReader(wanted, start);
  const { count } = reader;
  let isEdited = false;
  const tail = forEachLine(path, (line) => {
    isEdited = !reader.take(line);
    return !isEdited;
  });
  if (isEdited || tail.includes("\r")) return "edited";
  // With no line end, 3.7 may be the start of 3.712.
  count.lines++;
  if (tail !== "") reader.skip();
  if (count.damaged > 0) problems.push(damagedLines(basename(path), count.firstDamaged, count.damaged));
  return reader.sink;
}

/** Gives every row of a run's table to the sink that `start` makes. Undefined if the file has no header yet. */
export function readRows<T extends RowSink>(
  path: string,
  wanted: Wanted,
  problems: string[],
  start: Start<T>,
): T | undefined {
  const sink = readAsWritten(path, wanted, problems, start);
  if (sink !== "edited") return sink;
  const { labels, rows } = readEditedTable(path, wanted, problems);
  const fresh = start(labels);
  for (const [row, texts] of rows) fresh.add(row, texts);
  return fresh;
}
