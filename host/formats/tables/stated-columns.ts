// --columns: headings for a file that has none, or whose own leave a sign or a unit unsaid.
import { InputError, quoted } from "../../common/errors.ts";
import { type Heading, type Meaning, matchHeadings } from "./headings.ts";
import type { Table } from "./table.ts";

export interface StatedColumn {
  /** Counted from 0, or the file's own heading, with or without its unit. */
  column: number | string;
  heading: string;
}

/** The headings that may be stated for one kind of table. Those that have an implied unit need none. */
export interface Vocabulary {
  meanings: Meaning[];
  /** For messages. */
  usage: string;
  /** Stating this many quantities leaves no use for the file's own columns. */
  whole?: number;
}

function isKnown(text: string, meanings: Meaning[]): boolean {
  return meanings.some((meaning) =>
    matchHeadings([{ index: 0, text }], meaning).some(
      ({ convert, symbol }) => typeof convert === "function" || (!symbol && meaning.implied),
    ),
  );
}

/** How many entries of the list this kind of table has a use for. */
export const countKnown = (text: string, { meanings }: Vocabulary): number =>
  text.split(",").filter((entry) => isKnown(entry.slice(entry.lastIndexOf("=") + 1).trim(), meanings)).length;

/** "f/kHz,,re/mohm,-im/mohm" by place, or "Zimg1=-im/ohm" by name. */
export function parseStated(text: string, { meanings, usage }: Vocabulary): StatedColumn[] {
  return text.split(",").flatMap((entry, index): StatedColumn[] => {
    const at = entry.lastIndexOf("=");
    const heading = entry.slice(at + 1).trim();
    if (at < 0 && heading === "") return [];
    if (!isKnown(heading, meanings)) {
      throw new InputError(
        `--columns: ${quoted(heading)} is not a quantity with its unit. Use ${usage}. ` +
          "Leave an entry empty to pass over a column.",
      );
    }
    const name = entry.slice(0, Math.max(at, 0)).trim();
    return [{ column: at < 0 ? index : /^[1-9]\d*$/.test(name) ? Number(name) - 1 : name, heading }];
  });
}

/** The table with these headings in place of its own. A stated quantity displaces the file's other columns of it. */
export function withStated(
  table: Table,
  stated: StatedColumn[],
  { meanings, whole = Number.POSITIVE_INFINITY }: Vocabulary,
): Table {
  const meaningOf = (heading: Heading) => meanings.find((meaning) => matchHeadings([heading], meaning).length > 0);
  if (stated.length === 0) return table;
  const { cells = [], line = 1 } = table.sample[0] ?? {};
  const own = table.header?.headings ?? cells.map((_, index): Heading => ({ index, text: "" }));
  // A spreadsheet's table need not start in its first column.
  const margin = Math.max(0, Math.min(...[cells, own.map(({ text }) => text)].map(firstFilled)));
  const given = stated.map(({ column, heading }): Heading => {
    const found =
      typeof column === "number"
        ? own[margin + column]
        : own.find(({ text }) => [text, text.replace(/ ?[/([][^/([]*$/, "")].some((name) => isSame(name, column)));
    if (found) return { index: found.index, text: heading };
    const name = typeof column === "number" ? column + 1 : quoted(column);
    throw new InputError(`${table.path}, line ${line}: there is no column ${name} for ${quoted(heading)}.`);
  });
  const taken = new Set(given.map(meaningOf));
  const isWhole = taken.size >= whole;
  const headings = own.map(
    (heading): Heading =>
      given.find(({ index }) => index === heading.index) ??
      (meaningOf(heading) && (isWhole || taken.has(meaningOf(heading))) ? { index: heading.index, text: "" } : heading),
  );
  return { ...table, header: { line: table.header?.line ?? line, headings } };
}

const isSame = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

function firstFilled(cells: string[]): number {
  return cells.some(Boolean) ? cells.findIndex(Boolean) : Number.POSITIVE_INFINITY;
}
