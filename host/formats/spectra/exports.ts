// Cuts an instrument's file into the tables that hold impedance. The marks allow for any separator and for quotes,
// because these files pass through spreadsheets. Formats that are a plain table under a title need nothing here.
import { InputError, quoted } from "../../common/errors.ts";
import type { StatedColumn } from "../tables/stated-columns.ts";

export interface Part {
  text: string;
  /** The file's line at which it starts. */
  line: number;
  /** Where the format fixes them. */
  headings?: StatedColumn[];
}

type Cutter = (path: string, lines: string[], warn: (message: string) => void) => Part[];

/** Each run of lines from one that `starts` up to the next that `ends` or starts. */
function cut(lines: string[], starts: RegExp, ends?: RegExp): Part[] {
  const parts: Part[] = [];
  for (let first = 0; first < lines.length; first++) {
    if (!starts.test(lines[first] ?? "")) continue;
    let end = first + 1;
    while (end < lines.length && !ends?.test(lines[end] ?? "") && !starts.test(lines[end] ?? "")) end++;
    parts.push({ text: lines.slice(first, end).join("\n") + (end < lines.length ? "\n" : ""), line: first + 1 });
    first = end - 1;
  }
  return parts;
}

const ROW_OF_NUMBERS = /^[\s",;|]*[-+−]?[.,]?\d/m;
const hasRows = ({ text }: Part): boolean => ROW_OF_NUMBERS.test(text);

const gamry: Cutter = (path, lines, warn) => {
  // A table ends at the next keyword, which is in capitals and not indented.
  const parts = cut(lines, /^\W*ZCURVE\d*\W+TABLE/i, /^"?(?!PT\b)[A-Z][A-Z\d_]+"?\s*[\t,; ]/).filter(hasRows);
  const aborted = lines.some((line) => /^\W*EXPERIMENTABORTED\W+TOGGLE\W+T/i.test(line));
  if (parts.length === 0) {
    const tag = lines.map((line) => /^\W*TAG\W+(\w+)/.exec(line)?.[1]).find(Boolean) ?? "unknown";
    const cause = aborted ? "was aborted before its first point" : `(${quoted(tag)}) has no ZCURVE table with points`;
    throw new InputError(`${path}: this Gamry experiment ${cause}. Give the file of an impedance sweep.`);
  }
  if (aborted) warn(`${path}: the experiment was aborted. The points measured until then were read.`);
  if (/ZrealDrCor/i.test(parts[0]?.text ?? "")) {
    warn(`${path}: has drift-corrected columns too. Zreal and Zimag are read unless --columns names others.`);
  }
  return parts;
};

const bioLogic: Cutter = (path, lines) => {
  const parts = cut(lines, /(?:^|[\t;,"| ])freq\/Hz/i, /^\W*(?:EC|BT)-Lab ASCII FILE/i);
  if (parts.length > 0) return parts;
  throw new InputError(
    `${path}: this BioLogic file has no "freq/Hz" column. Export the impedance technique as text, ` +
      "with freq, Re(Z) and -Im(Z) among the variables.",
  );
};

const versaStudio: Cutter = (path, lines) => {
  const parts = cut(lines, /^\W*Definition=/i, /^\W*<\/?Segment/i)
    .filter((part) => hasRows(part) && /Frequency/i.test(part.text))
    .map(({ text, line }) => ({ line, text: text.replace(/Definition=/i, "").replace(/\bZ (Real|Imag)/gi, "$&/ohm") }));
  if (parts.length > 0) return parts;
  throw new InputError(
    `${path}: this VersaStudio file holds no impedance as text; its data may be in a binary file beside it. ` +
      "In VersaStudio, export Frequency, Zre and Zim as text.",
  );
};

const ZPLOT_HEADER = /Z'\s*\(a\)/i;

/** ZPlot, ZView and the Z60W layout that Autolab writes. The header is one quoted string, whatever parts the data. */
const zPlot: Cutter = (path, lines, warn) => {
  const header = lines.findIndex((line) => ZPLOT_HEADER.test(line));
  const above = Math.max(
    header,
    lines.findIndex((line) => /^\W*End Comments/i.test(line)),
  );
  // With neither, the rows of data are the first to have more numbers than the six of the sweep's settings.
  const start = above >= 0 ? above + 1 : lines.findIndex((line) => /^\s*(?:[-+.\dE]+[\s,;]+){7}/i.test(line));
  const rows = start < 0 ? [] : lines.slice(start);
  const part = { text: rows.join("\n"), line: start + 1 };
  if (!hasRows(part))
    throw new InputError(`${path}: this ZPlot file has no points. Give the file of a sweep that ran.`);

  const counts = lines.slice(0, start).map((line) => /^\W*(?:Data Points:\W*)?(\d+)\W*$/i.exec(line)?.[1]);
  const [planned, held] = [Number(counts.findLast(Boolean)), rows.filter((row) => ROW_OF_NUMBERS.test(row)).length];
  if (held < planned) warn(`${path}: holds ${held} of the ${planned} points planned, so the sweep was stopped early.`);

  const names = (lines[header] ?? "")
    .replace(/\s+(?=\()/g, "")
    .split(/[\s,;|]+/)
    .filter((name) => /\w/.test(name));
  const place = (name: RegExp, usual: number): number =>
    names.some((text) => name.test(text)) ? names.findIndex((text) => name.test(text)) : usual;
  const imaginary = place(/\(b\)/i, 5);
  const headings = [
    { column: place(/^\W*freq/i, 0), heading: "Freq / Hz" },
    { column: place(ZPLOT_HEADER, 4), heading: "Z' / ohm" },
    { column: imaginary, heading: `${/^"?-/.test(names[imaginary] ?? "") ? "-" : ""}Z'' / ohm` },
  ];
  return [{ ...part, headings }];
};

/** PSTrace writes one block a measurement or channel, and other techniques' curves in the same file. */
const palmSens: Cutter = (_, lines) => cut(lines, /^\W*freq \/ Hz/i, /^\W*\p{L}/u).filter(hasRows);

const FORMATS: [mark: RegExp, Cutter][] = [
  [/^\W{0,9}(?:EXPLAIN\W{1,99}TAG\b|ZCURVE\d*\W{1,9}TABLE)/im, gamry],
  [/^\W{0,9}(?:EC|BT)-Lab (?:ASCII|SETTING|LOG) FILE/im, bioLogic],
  [/^\W{0,9}(?:Name=VersaStudio|Definition=Segment)/im, versaStudio],
  [/^\W{0,9}(?:ZPLOT\d? ASCII|Z(?:PlotW?|60W|View\w?) Data File)|Z'\s?\(a\)/im, zPlot],
  [/^\W{0,9}Date and time:[\s\S]*\n\W{0,9}freq \/ Hz/i, palmSens],
];

/** By the start of a file: an instrument that writes no cycling logs. */
export const isOnlyForSpectra = (start: string): boolean =>
  FORMATS.some(([mark, cutter]) => cutter !== bioLogic && mark.test(start));

export function tablesOf(path: string, text: string, warn: (message: string) => void): Part[] {
  const cutter = FORMATS.find(([mark]) => mark.test(text))?.[1];
  if (cutter) return cutter(path, text.split("\n"), warn);
  // Autolab's FRA puts the number of points between the header and the data.
  return [{ text: text.replace(/(\bf\/Hz.{0,400}\n)[ "]*\d+[ \t",;]*$/im, "$1"), line: 1 }];
}
