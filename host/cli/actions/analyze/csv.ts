import { type Batch, type Entry, verdictOf, warningsOf } from "../../../analysis/spectrum/batch.ts";
import { type CsvValue, headerLine, rowLine } from "../../../runs/tables/csv-line.ts";

type Column = [label: string, value: (entry: Entry) => CsvValue | null];

const FIXED: Column[] = [
  ["file", ({ file }) => file],
  ["sweep", ({ sweep }) => sweep],
  ["points", ({ points }) => points.length],
  ["kk_verdict", verdictOf],
  ["kk_max_residual", ({ kk }) => kk?.max_residual],
  ["ohmic_ohm", ({ health }) => health.ohmic_ohm],
  ["ohmic_change", ({ health }) => health.ohmic_change],
  ["charge_transfer_ohm", ({ health }) => health.charge_transfer_ohm],
  ["charge_transfer_change", ({ health }) => health.charge_transfer_change],
  ["circuit", ({ fit }) => fit?.circuit],
  ["rms_relative", ({ fit }) => fit?.rms_relative],
];

/** One row a spectrum, then one for each file that could not be read. */
export function batchCsv({ entries, errors }: Batch): string {
  const names = new Set(entries.flatMap(({ fit }) => Object.keys(fit?.parameters ?? {})));
  const peaks = entries.reduce((most, { drt }) => Math.max(most, drt?.peaks.length ?? 0), 0);
  const columns: Column[] = [
    ...FIXED,
    ...[...names].flatMap((name): Column[] => [
      [name, ({ fit }) => fit?.parameters[name]],
      [`${name}_standard_error`, ({ fit }) => fit?.standard_errors[name]],
    ]),
    ...Array.from({ length: peaks }, (_, peak): Column[] => [
      [`peak${peak + 1}_tau_s`, ({ drt }) => drt?.peaks[peak]?.tau_s],
      [`peak${peak + 1}_ohm`, ({ drt }) => drt?.peaks[peak]?.r_ohm],
    ]).flat(),
    ["warnings", (entry) => warningsOf(entry).join(" ")],
  ];
  const labels = [...columns.map(([label]) => label), "error"];
  const rows = [
    ...entries.map((entry) => columns.map(([, value]) => value(entry) ?? undefined)),
    ...errors.map(({ file, message }) => [file, ...Array<undefined>(columns.length - 1), message]),
  ];
  return headerLine(labels) + rows.map((row) => rowLine(labels, row)).join("");
}
