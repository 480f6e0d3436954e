export type DecimalMark = "." | ",";

const PLAIN = /^[+-]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:e[+-]?\d+)?$/i;
/** The group captures the thousands mark. */
const GROUPED = /^[+-]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/;

/** "1,500" is 1.5 in Berlin and 1500 in Boston, and "1.500" the other way round. Returns the mark in doubt. */
export function doubtfulMark(text: string): DecimalMark | undefined {
  const mark = text.at(-4);
  return (mark === "." || mark === ",") && /^[+\-−–]?[1-9]\d{0,2}.\d{3}$/.test(text) ? mark : undefined;
}

/** Those that a double holds exactly. */
export const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
/** Up to here, the digits and the power of ten are both exact, so their quotient is rounded as Number would. */
const EXACT_DIGITS = 15;

/** Nearly every cell is like "-3.6125", and this is several times faster than a pattern and Number. Otherwise NaN. */
export function parseShort(text: string, start = 0, end = text.length): number {
  const isNegative = text.charCodeAt(start) === 45;
  let whole = 0;
  let digits = 0;
  let point = -1;
  for (let at = isNegative ? start + 1 : start; at < end; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (digit >= 0 && digit <= 9) {
      whole = whole * 10 + digit;
      digits++;
    } else if (digit === -2 && point < 0) point = digits;
    else return Number.NaN;
  }
  if (digits === 0 || digits > EXACT_DIGITS) return Number.NaN;
  return (isNegative ? -whole : whole) / (POWERS_OF_TEN[point < 0 ? 0 : digits - point] ?? 1);
}

/** Reads "1.5e3", "1,5", "−2" or "1 234,5"; NaN for anything else. A doubtful mark counts as decimal. */
export function parseNumeral(text: string): number {
  const short = parseShort(text);
  if (!Number.isNaN(short)) return short;
  if (PLAIN.test(text)) return Number(text.includes(",") ? text.replace(",", ".") : text);
  if (/[−–]/.test(text)) return parseNumeral(text.replace(/[−–]/g, "-"));
  const thousands = GROUPED.exec(text)?.[1];
  return thousands ? parseNumeral(text.replaceAll(thousands, "")) : Number.NaN;
}

export function isNumeral(text: string): boolean {
  return !Number.isNaN(parseNumeral(text));
}

/** The decimal mark that these cells prove, if they prove exactly one. */
export function decimalMarkOf(cells: string[]): DecimalMark | undefined {
  const marks = new Set(
    cells
      .filter((cell) => isNumeral(cell) && !doubtfulMark(cell) && !/([.,]).*\1/.test(cell))
      .map((cell) => /([.,])[^.,]*$/.exec(cell)?.[1]),
  );
  if (marks.has(".") === marks.has(",")) return undefined;
  return marks.has(".") ? "." : ",";
}
