// A report's time goes into this loop. Splitting the line and calling Number on each part is much slower.
import { parseShort } from "../../formats/numeral.ts";

/** Far beyond any measurement, and far enough inside a double that a plot's arithmetic stays finite. */
export const LARGEST = 1e30;
const NUMERAL = /^[\d.e+-]+$/;

/** The numbers between commas, with NaN for an empty field. Undefined unless the line is just `width` of them. */
export function numbersOf(line: string, width: number): number[] | undefined {
  const row: number[] = [];
  for (let start = 0; start <= line.length; ) {
    const comma = line.indexOf(",", start);
    const end = comma < 0 ? line.length : comma;
    let value = parseShort(line, start, end);
    if (Number.isNaN(value) && end > start) {
      const field = line.slice(start, end);
      value = Number(field);
      if (!NUMERAL.test(field) || !(Math.abs(value) < LARGEST)) return undefined;
    }
    row.push(value);
    start = end + 1;
  }
  return row.length === width && line !== "" ? row : undefined;
}
