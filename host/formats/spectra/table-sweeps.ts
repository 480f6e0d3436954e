// From one table to its sweeps: units, signs, and where one sweep ends.
import { InputError } from "../../common/errors.ts";
import { isNumeral, parseNumeral } from "../numeral.ts";
import { type Heading, matchHeadings } from "../tables/headings.ts";
import { readNumbers } from "../tables/numbers.ts";
import type { Row } from "../tables/rows.ts";
import type { StatedColumn } from "../tables/stated-columns.ts";
import { type Table, tableIn } from "../tables/table.ts";
import { EXAMPLE, isNegated, negatedPhaseColumn, type SpectrumColumns, spectrumColumns, WANTED } from "./columns.ts";
import type { Part } from "./exports.ts";
import { measuredRows } from "./measured-rows.ts";
import type { SpectrumPoint } from "./spectrum.ts";
import { splitSweeps } from "./sweeps.ts";
import { withHeadings } from "./vocabulary.ts";

type Warn = (message: string) => void;

/** Columns that count sweeps, best first. BioLogic's Ns is not one: a sweep may run over several sequences. */
const COUNTERS = ["zcycle", "sweep|spectrum|scan", "cycle", "segment|loop", "step"].map(
  (name) => new RegExp(`^(?:${name})(?:number|no|nr|count|index|id)?$`),
);

export function readSweeps(path: string, part: Part, stated: StatedColumn[], warn: Warn): SpectrumPoint[][] {
  const found = tableIn(path, part.text, WANTED, EXAMPLE, part.line);
  const table = withHeadings(withHeadings(withoutLostUnits(found), part.headings ?? []), stated);
  const sets = spectrumColumns(table);
  if (sets.length > 1) warn(`${path}: ${sets.length} sets of columns stand side by side. Each is read as a spectrum.`);
  const repeats = headerRepeats(found, part);
  return sets.flatMap((set) => {
    const rows = measuredRows(table, set, repeats, warn);
    if (rows.length === 0) return [];
    const { points, lines } = readPoints({ ...table, rows: () => rows }, set, warn);
    const kept = new Set(lines);
    const cells = rows.filter(({ line }) => kept.has(line)).map((row) => row.cells);
    const phase = stated.length === 0 ? negatedPhaseColumn(table) : undefined;
    const [, , imaginary] = set.columns;
    // Some versions of PSTrace head -Z'' as Z''. Their "neg. Phase" gives it away.
    if (phase !== undefined && !set.isPolar && !isNegated(imaginary.name)) {
      const alike = points.filter(({ im_ohm }, row) => im_ohm * parseNumeral(cells[row]?.[phase] ?? "") > 0);
      if (alike.length > 0.8 * points.length) {
        warn(`${path}: ${imaginary.label} has the sign of the negated phase, so it was read as -Z''.`);
        for (const point of points) point.im_ohm = 0 - point.im_ohm;
      }
    }
    return byCounter(table, points, cells).flatMap(splitSweeps);
  });
}

/** Saved in a code page without them, Ω and ° become question marks. That is no unit, rather than a wrong one. */
function withoutLostUnits(table: Table): Table {
  if (!table.header) return table;
  const clean = (text: string): string => text.replace(/(?:^|[([/] ?)[?\ufffd]+[)\]]?$/, "").trim();
  const headings = table.header.headings.map(
    ({ index, text, below }): Heading => ({ index, text: clean(text), below: below && clean(below) }),
  );
  return { ...table, header: { ...table.header, headings } };
}

function headerRepeats({ header }: Table, { text, line }: Part): number[] {
  if (!header) return [];
  const lines = text.split("\n");
  const own = header.line - line;
  return lines.flatMap((other, index) => (index > own && other === lines[own] ? index + line : []));
}

function readPoints(table: Table, { columns, isPolar }: SpectrumColumns, warn: Warn) {
  const { values, lines } = readNumbers(table, columns, warn);
  const [frequencies_Hz, firsts, seconds] = values;
  const refuseNegative = (column: Float64Array, what: string, remedy: string): void => {
    const row = column.findIndex((value) => value < 0);
    if (row >= 0) throw new InputError(`${table.path}, line ${lines[row]}: the ${what} is negative. ${remedy}.`);
  };
  const remedy = table.header ? "Correct the row or delete it" : `Put frequency first, or add a header like ${EXAMPLE}`;
  refuseNegative(frequencies_Hz, "frequency", remedy);
  if (isPolar) refuseNegative(firsts, "modulus", "Give it in ohms, not as a logarithm or in dB");
  const [, , second] = columns;
  if (isPolar && second.assumption && seconds.every((phase) => Math.abs(phase) <= 3.15)) {
    throw new InputError(
      `${table.path}, line ${table.header?.line}: ${second.label} could be in degrees or radians. ` +
        `Head it "phase / deg" or "phase / rad", in the file or with --columns ${second.index + 1}=phase/rad.`,
    );
  }
  const sign = isNegated(second.name) ? -1 : 1;
  const points = Array.from(frequencies_Hz, (frequency_Hz, row): SpectrumPoint => {
    // Adding zero turns -0 into 0.
    const [a, b] = [firsts[row] ?? 0, sign * (seconds[row] ?? 0) + 0];
    if (!isPolar) return { frequency_Hz, re_ohm: a, im_ohm: b };
    return { frequency_Hz, re_ohm: a * Math.cos((b * Math.PI) / 180), im_ohm: a * Math.sin((b * Math.PI) / 180) };
  });
  return { points, lines };
}

/** Parts the points where the best counter changes. One that changes on almost every row counts points instead. */
function byCounter(table: Table, points: SpectrumPoint[], cells: Row["cells"][]): SpectrumPoint[][] {
  const counters = matchHeadings(table.header?.headings ?? [], { what: "count", unit: "fraction", names: COUNTERS });
  for (const { index } of counters) {
    const counted = cells.flatMap((row, at) => (isNumeral(row[index] ?? "") ? { at, count: row[index] } : []));
    const starts = [0, ...counted.flatMap(({ at, count }, n) => (n > 0 && count !== counted[n - 1]?.count ? at : []))];
    if (starts.length > 1 && starts.length <= points.length / 2) {
      return starts.map((start, at) => points.slice(start, starts[at + 1]));
    }
  }
  return [points];
}
