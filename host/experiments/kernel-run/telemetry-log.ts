// Writes a kernel's telemetry by name. A field of row n has the column `name[n]`.

import { TELEMETRY_BYTES } from "../../../assembly/sdk/abi.ts";
import { LABEL } from "../../formats/bdf.ts";
import { TELEMETRY_FILE } from "../../runs/layout.ts";
import type { TelemetryValues } from "../kernel-values.ts";
import type { Recording } from "../recording.ts";

/** A table cannot gain columns, so rows beyond those of the first record go here. */
const MORE_FILE = "telemetry-more.csv";

type Labels = Record<string, string>;

const rowColumn = (name: string, row: number): string => `${name}[${row}]`;
const labelsFor = (names: string[]): Labels => Object.fromEntries([LABEL.time_s, ...names].map((name) => [name, name]));

export class TelemetryLog {
  /** Records that the link had no room for. */
  skipped = 0;
  #last: Record<string, bigint> = {};
  #tables: { rows: number; main: Labels; more: Labels } | undefined;

  /** The last record. A value that a JSON reader might round is given as text. */
  get last(): Record<string, number | string> {
    return Object.fromEntries(
      Object.entries(this.#last).map(([name, value]) => [
        name,
        Number.isSafeInteger(Number(value)) ? Number(value) : `${value}`,
      ]),
    );
  }

  attach(recording: Recording): void {
    recording.session.onTelemetry = ({ fields, rows }: TelemetryValues, time_s, skipped) => {
      if (skipped > 0 && this.skipped === 0) {
        recording.warn("The link cannot carry all of the kernel's telemetry, so some is skipped. Publish less often.");
      }
      this.skipped += skipped;
      const flat = rows.flatMap((row, index) =>
        Object.entries(row).map(([name, value]) => [rowColumn(name, index), value] as const),
      );
      this.#last = { ...fields, ...Object.fromEntries(flat) };
      this.#tables ??= tablesFor(recording, rows.length);
      const line = { ...this.#last, [LABEL.time_s]: time_s };
      recording.row(TELEMETRY_FILE, this.#tables.main, line);
      if (rows.length > this.#tables.rows) recording.row(MORE_FILE, this.#tables.more, line);
    };
  }
}

function tablesFor({ session }: Recording, rows: number): { rows: number; main: Labels; more: Labels } {
  const { fields, bytes, row } = session.kernel.manifest.telemetry;
  const mostRows = row ? Math.floor((TELEMETRY_BYTES - bytes) / row.bytes) : 0;
  const columns = Array.from(
    { length: mostRows },
    (_, index) => row?.fields.map(({ name }) => rowColumn(name, index)) ?? [],
  );
  return {
    rows,
    main: labelsFor([...fields.map(({ name }) => name), ...columns.slice(0, rows).flat()]),
    more: labelsFor(columns.slice(rows).flat()),
  };
}
