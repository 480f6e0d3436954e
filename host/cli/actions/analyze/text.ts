import { type Entry, nameOf, verdictOf } from "../../../analysis/batch.ts";
import { formatQuantity } from "../../../formats/quantity.ts";
import type { FileSweep } from "../../../formats/spectrum.ts";
import { percent } from "../../output/numbers.ts";
import { type TextColumn, textTable } from "../../output/text-table.ts";

const share = (fraction?: number): string => (fraction === undefined ? "" : formatQuantity(fraction, "fraction", 2));
const ohms = (value_ohm: number | null): string => (value_ohm === null ? "" : formatQuantity(value_ohm, "ohm", 4));
const change = (fraction: number | null): string =>
  fraction === null ? "" : percent(fraction, 1).replace(/^(?!-)/, "+");
const NAME: TextColumn<FileSweep> = ["File", nameOf];

export function readingsTable(sweeps: FileSweep[]): string {
  const at = (point?: FileSweep["points"][0]): string => formatQuantity(point?.frequency_Hz ?? 0, "Hz");
  const columns: TextColumn<FileSweep>[] = [
    ["Points", ({ points }) => String(points.length)],
    ["From", ({ points }) => at(points[0])],
    ["To", ({ points }) => at(points.at(-1))],
    NAME,
  ];
  return textTable(sweeps, columns, 1);
}

function details({ fit, drt }: Entry): string[] {
  const parameters =
    fit &&
    textTable(
      Object.entries(fit.parameters),
      [
        ["Parameter", ([name]) => name],
        ["Value", ([, value]) => value.toPrecision(5)],
        ["Standard error", ([name]) => fit.standard_errors[name]?.toPrecision(2) ?? "unbounded"],
        ["Unit", ([name]) => fit.units[name] ?? ""],
      ],
      1,
    );
  const peaks =
    drt &&
    drt.peaks.length > 0 &&
    textTable(drt.peaks, [
      ["DRT peak", ({ tau_s }) => formatQuantity(tau_s, "s")],
      ["Frequency", ({ frequency_Hz }) => formatQuantity(frequency_Hz, "Hz")],
      ["Resistance", ({ r_ohm }) => ohms(r_ohm)],
    ]);
  return [parameters || [], peaks || []].flat();
}

/** One line a spectrum. A single one gets its parameters and peaks too. */
export function resultsText(entries: Entry[], hasTrend: boolean): string {
  const trend = (value: (entry: Entry) => number | null): TextColumn<Entry>[] =>
    hasTrend ? [["Change", (entry) => change(value(entry))]] : [];
  const columns: TextColumn<Entry>[] = [
    ["Kramers-Kronig", verdictOf],
    ["Residual", ({ kk }) => share(kk?.max_residual)],
    ["Ohmic", ({ health }) => (health.ohmic_is_upper_bound ? "< " : "") + ohms(health.ohmic_ohm)],
    ...trend(({ health }) => health.ohmic_change),
    [
      "Charge transfer",
      ({ health }) => (health.charge_transfer_is_lower_bound ? "> " : "") + ohms(health.charge_transfer_ohm),
    ],
    ...trend(({ health }) => health.charge_transfer_change),
    ["Fit RMS", ({ fit }) => share(fit?.rms_relative)],
    ["Circuit", ({ fit }) => fit?.circuit ?? ""],
    NAME,
  ];
  return [textTable(entries, columns, 2), ...(entries.length === 1 ? entries.flatMap(details) : [])].join("\n\n");
}
