import { clamp, extent } from "../../common/numbers.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { StoredPoint } from "../../runs/read-spectrum.ts";
import { type Canvas, figure, legend, type Named, swatch, wideFigure } from "../page/figure.ts";
import { type Content, type Html, html } from "../page/html.ts";
import { columns, note, numberColumns, type Reading, section, table } from "../page/parts.ts";
import { fixed } from "../page/wording.ts";
import type { Series } from "../plots/chart.ts";
import {
  bodeChart,
  impedanceUnit,
  modulusOf,
  nyquistChart,
  phaseOf_deg,
  type Spectrum,
} from "../plots/spectrum-charts.ts";

/** None is empty. */
export type NamedSpectra = (Series<StoredPoint> & Named & { fitted?: StoredPoint[] })[];

export function spectrumReadings(spectra: NamedSpectra): Reading[] {
  const points = spectra.flatMap((spectrum) => spectrum.points);
  if (points.length === 0) return [];
  const ends = extent(points.map((p) => p.frequency_Hz)).map((end_Hz) => formatQuantity(end_Hz, "Hz"));
  const count = Math.max(...spectra.map((spectrum) => spectrum.points.length));
  const list: Reading[] = [[count > 1 ? `${count} frequencies` : "Frequency", [...new Set(ends)].join(" – ")]];
  const addWorst = (name: string, fractions: number[]): void => {
    const worst = extent(fractions.filter(Number.isFinite))[1];
    if (worst >= 0) list.push([name, formatQuantity(worst, "fraction", 2)]);
  };
  addWorst(
    "Worst uncertainty",
    points.map((p) => (p.sigma_ohm ?? Number.NaN) / modulusOf(p)),
  );
  addWorst(
    "Worst distortion",
    points.map((p) => p.distortion ?? Number.NaN),
  );
  return list;
}

export const nyquistCaption = (spectra: Spectrum[]): string => `Nyquist: −Im Z / ${impedanceUnit(spectra)[0]}`;

export const nyquistFigure = (canvas: Canvas, spectra: Spectrum[]): Html =>
  wideFigure(canvas, nyquistCaption(spectra), (width) => nyquistChart(spectra, width));

export function spectrumSection(canvas: Canvas, spectra: NamedSpectra, title = "Spectrum"): Content {
  if (spectra.length === 0) return false;
  const fit = spectra.some(({ fitted }) => fitted) ? " Its dark line is the fitted circuit." : "";
  return section(
    "spectrum",
    title,
    legend(spectra),
    columns(
      nyquistFigure(canvas, spectra),
      figure(canvas, `Bode: |Z| / ${impedanceUnit(spectra)[0]}`, bodeChart(spectra, "modulus")),
      figure(canvas, "Bode: phase / °", bodeChart(spectra, "phase")),
    ),
    note(`Error bars span ±σ, the expected RMS of the complex error. The Nyquist plot's axes have one scale.${fit}`),
  );
}

export function pointsSection(spectra: NamedSpectra): Content {
  if (spectra.length === 0) return false;
  const [unit, unit_ohm] = impedanceUnit(spectra);
  const impedances = ["Re Z", "Im Z", "σ", "|Z|"].map((name) => `${name} / ${unit}`);
  const heads = numberColumns("Frequency", ...impedances, "Phase / °", "Amplitude / mA", "Distortion / %");
  const tables = spectra.map(({ name, colour, points }, index) => {
    const least = extent(points.map(modulusOf))[0] / unit_ohm;
    const decimals = clamp(4 - Math.floor(Math.log10(least)), 2, 6);
    const rows = points.map((p) => [
      formatQuantity(p.frequency_Hz, "Hz", 4),
      ...[p.re_ohm, p.im_ohm, p.sigma_ohm, modulusOf(p)].map((value) => fixed(value, unit_ohm, decimals)),
      fixed(phaseOf_deg(p), 1, 2),
      fixed(p.amplitude_A, 1e-3, 1),
      fixed(p.distortion, 1e-2, 2),
    ]);
    const list = table(heads, rows);
    if (spectra.length === 1) return list;
    return html`<details${index === 0 && " open"}><summary>${swatch(colour)}${name}</summary>${list}</details>`;
  });
  return section("points", "Points", tables);
}
