import { type Column, LABEL } from "../../formats/bdf.ts";
import { readRows } from "./read-rows.ts";

/**
 * A run's table, whole and in memory, as one object a row. An empty field is NaN, and so is an `optional` column that
 * the table lacks. A torn last line is left out. For a table of any length, give `readRows` a sink.
 */
export function readRecords<Key extends Column>(
  path: string,
  required: readonly [Key, ...Key[]],
  optional: readonly Key[] = [],
): Record<Key, number>[] {
  const keys = [...required, ...optional];
  const table = readRows(path, { required: [...required], optional: [...optional] }, [], (labels) => {
    const places = keys.map((key) => [key, labels.indexOf(LABEL[key])] as const);
    const records: Record<Key, number>[] = [];
    const add = (row: number[]): void => {
      const record = {} as Record<Key, number>;
      for (const [key, place] of places) record[key] = row[place] ?? Number.NaN;
      records.push(record);
    };
    return { records, add };
  });
  return table?.records ?? [];
}

/** The same, as one list for each column. */
export function readColumns<const Keys extends [Column, ...Column[]]>(
  path: string,
  ...keys: Keys
): { [At in keyof Keys]: number[] } {
  const records = readRecords(path, keys);
  return keys.map((key) => records.map((record) => record[key])) as { [At in keyof Keys]: number[] };
}
