import { printable } from "../../common/wording.ts";

export type TextColumn<T> = [heading: string, format: (item: T) => string];

/** A header and one line for each item, with no newline at the end. Columns are set to the right, but for the last `left`. */
export function textTable<T>(items: T[], columns: TextColumn<T>[], left = 0): string {
  const lines = Array<string>(items.length + 1).fill("");
  for (const [index, [heading, format]] of columns.entries()) {
    const cells = [heading, ...items.map((item) => printable(format(item)))];
    const width = Math.max(...cells.map((cell) => cell.length));
    const pad = index < columns.length - left ? "padStart" : "padEnd";
    for (const [row, cell] of cells.entries()) lines[row] += `  ${cell[pad](width)}`;
  }
  return lines.map((line) => line.slice(2).trimEnd()).join("\n");
}
