import { type Entry, nameOf, verdictOf } from "../../../analysis/spectrum/batch.ts";
import { quoted } from "../../../common/errors.ts";
import { percent } from "../../../common/wording.ts";
import { formatQuantity } from "../../../formats/quantity.ts";
import type { FileSweep } from "../../../formats/spectra/spectrum.ts";
import { type TextColumn, textTable } from "../../output/text-table.ts";

const share = (fraction?: number): string => (fraction === undefined ? "" : formatQuantity(fraction, "fraction", 2));
const ohms = (value_ohm: number | null): string => (value_ohm === null ? "" : formatQuantity(value_ohm, "ohm", 4));
const NAME: TextColumn<FileSweep> = ["File", nameOf];

/** Between unlike cells, a percentage would run to many digits. */
function change(fraction: number | null): string {
  if (fraction === null) return "";
  return fraction >= 10 || fraction < -1
    ? `× ${(1 + fraction).toPrecision(2)}`
    : percent(fraction, 1).replace(/^(?!-)/, "+");
}

/** A spectrum can fail with a small residual, by its shape. */
const verdict = (entry: Entry): string =>
  entry.kk && !entry.kk.valid && entry.kk.max_residual <= entry.kk.limit ? "not valid: drift" : verdictOf(entry);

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
  return [fit ? `Circuit: ${fit.circuit}\n${parameters}` : [], peaks || []].flat();
}

/** One line a spectrum. A single one gets its circuit and peaks too. With a `reference`, there are changes. */
export function resultsText(entries: Entry[], reference?: FileSweep): string {
  const trend = (value: (entry: Entry) => number | null): TextColumn<Entry>[] =>
    reference ? [["Change", (entry) => change(value(entry))]] : [];
  const columns: TextColumn<Entry>[] = [
    ["Kramers-Kronig", verdict],
    ["Residual", ({ kk }) => share(kk?.max_residual)],
    ["Ohmic", ({ health }) => (health.ohmic_is_upper_bound ? "< " : "") + ohms(health.ohmic_ohm)],
    ...trend(({ health }) => health.ohmic_change),
    [
      "Charge transfer",
      ({ health }) => (health.charge_transfer_is_lower_bound ? "> " : "") + ohms(health.charge_transfer_ohm),
    ],
    ...trend(({ health }) => health.charge_transfer_change),
    ["Fit RMS", ({ fit }) => share(fit?.rms_relative)],
    NAME,
  ];
  const against = reference ? `\nChanges are against ${quoted(nameOf(reference), 300)}.` : "";
  return [textTable(entries, columns, 1) + against, ...(entries.length === 1 ? entries.flatMap(details) : [])].join(
    "\n\n",
  );
}
