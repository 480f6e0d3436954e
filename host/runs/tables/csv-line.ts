import { printable } from "../../common/wording.ts";
import { LABEL } from "../../formats/bdf.ts";
import { POWERS_OF_TEN } from "../../formats/numeral.ts";

const DIGITS = 10;
const TIME_LABELS: string[] = [LABEL.time_s, LABEL.unix_s];

/** A bigint keeps every digit of a 64-bit value. */
export type CsvValue = number | bigint | string | undefined;

function formatCell(value: CsvValue, label: string): string {
  if (typeof value === "bigint") return String(value);
  if (typeof value === "string") return formatLabel(value);
  if (value === undefined || !Number.isFinite(value)) return "";
  if (Number.isInteger(value)) return String(value);
  const size = Math.abs(value);
  // Ten digits stop resolving a microsecond at 10000 s.
  if (size >= 1e3 && TIME_LABELS.includes(label)) return String(Number(value.toFixed(7)));
  // Several times faster than toPrecision, and a long run writes millions of numbers.
  const scale = POWERS_OF_TEN[DIGITS - 1 - Math.floor(Math.log10(size))];
  return String(scale ? Math.round(value * scale) / scale : Number(value.toPrecision(DIGITS)));
}

function formatLabel(label: string): string {
  // A spreadsheet would run a label that starts like a formula.
  const text = printable(label).replace(/^(?=\s*[=+\-@])/, "'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** A label without the apostrophe that `formatLabel` gave it. */
export const asText = (label: string): string => label.replace(/^'(?=\s*[=+\-@])/, "");

export const headerLine = (labels: string[]): string => `${labels.map(formatLabel).join(",")}\n`;

export function rowLine(labels: string[], row: CsvValue[]): string {
  if (row.length > labels.length) throw new Error(`A row of ${row.length} values does not fit ${labels.join(", ")}`);
  return `${labels.map((label, column) => formatCell(row[column], label)).join(",")}\n`;
}
