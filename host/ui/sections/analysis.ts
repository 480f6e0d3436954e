// One spectrum's verdict, fit and DRT, as both a batch's report and a sweep's show them.

import type { SpectrumAnalysis } from "../../analysis/spectrum/analyze.ts";
import { verdictOf, warningsOf } from "../../analysis/spectrum/batch.ts";
import { evaluateFit } from "../../analysis/spectrum/fit.ts";
import { type Resistances, resistancesOf } from "../../analysis/spectrum/health.ts";
import { extent, largestMagnitude } from "../../common/numbers.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { SpectrumPoint } from "../../formats/spectra/spectrum.ts";
import { type Canvas, figure, keyed, swatch } from "../page/figure.ts";
import { type Content, type Html, html } from "../page/html.ts";
import { columns, note, numberColumns, section, table } from "../page/parts.ts";
import { withMinus } from "../page/wording.ts";
import { drtChart, residualChart } from "../plots/analysis-charts.ts";
import { colourOf, type Point } from "../plots/chart.ts";
import { impedanceUnit, type Spectrum } from "../plots/spectrum-charts.ts";

const MOST_DRAWN = 200;
const CURVE_STEPS = 120;
const LIMIT_REMARK = "A valid spectrum's residuals stay within the dashed lines, and show no trend.";
const EDGE_REMARK =
  "The rise at the DRT's edge is no peak: it stands for what lies beyond the sweep, such as diffusion.";

const risesAtEdge = (gamma_ohm: number[]): boolean =>
  Math.max(gamma_ohm[0] ?? 0, gamma_ohm.at(-1) ?? 0) > 0.1 * largestMagnitude(gamma_ohm);

/** At most `most` items, evenly spread, with the first and the last. */
export function evenlyPicked<T>(items: T[], most = MOST_DRAWN): T[] {
  const kept = new Set(Array.from({ length: most }, (_, n) => Math.round((n * (items.length - 1)) / (most - 1))));
  return items.filter((_, index) => kept.has(index));
}

/** The fitted circuit over the range of the points, finely enough to draw. */
export function fittedCurve({
  fit,
  points,
}: SpectrumAnalysis & { points: SpectrumPoint[] }): SpectrumPoint[] | undefined {
  if (!fit) return undefined;
  const [low_Hz, high_Hz] = extent(points.map(({ frequency_Hz }) => frequency_Hz));
  return evaluateFit(
    fit,
    Array.from({ length: CURVE_STEPS + 1 }, (_, n) => low_Hz * (high_Hz / low_Hz) ** (n / CURVE_STEPS)),
  );
}

export const shareText = (fraction?: number): string =>
  fraction === undefined ? "" : formatQuantity(fraction, "fraction", 2);
export const resistanceText = (value_ohm: number | null): string =>
  value_ohm === null ? "" : withMinus(formatQuantity(value_ohm, "ohm", 4));

export const verdictMark = (analysis: SpectrumAnalysis): Html =>
  html`<span class="kind ${analysis.kk ? (analysis.kk.valid ? "complete" : "fault") : "warning"}">${verdictOf(analysis)}</span>`;

function residualFigure(canvas: Canvas, kk: NonNullable<SpectrumAnalysis["kk"]>): Html {
  // The worst residual decides the verdict, so thinning must keep it.
  const worst = kk.residuals.filter(({ re, im }) => Math.max(Math.abs(re), Math.abs(im)) >= kk.max_residual);
  const shown = [...new Set([...evenlyPicked(kk.residuals), ...worst.slice(0, 1)])];
  const series = (["re", "im"] as const).map((part, index) => ({
    name: ["real", "imaginary"][index] ?? "",
    colour: colourOf(index),
    points: shown.map((residual): Point => [residual.frequency_Hz, 100 * residual[part]]),
  }));
  return figure(canvas, keyed("Residuals / %", series), residualChart(series, 100 * kk.limit));
}

function drtParts(canvas: Canvas, drt: NonNullable<SpectrumAnalysis["drt"]>, spectrum: Spectrum): [Html, Html] {
  const [unit, unit_ohm] = impedanceUnit([spectrum]);
  const curve = drt.tau_s.map((tau_s, index): Point => [tau_s, (drt.gamma_ohm[index] ?? 0) / unit_ohm]);
  const peaks = drt.peaks.map(({ tau_s }): Point => {
    const miss = ([at_s]: Point): number => Math.abs(Math.log(at_s / tau_s));
    return [tau_s, curve.reduce((best, point) => (miss(point) < miss(best) ? point : best))[1]];
  });
  const heads = numberColumns("Peak", "Time constant", "Frequency", "Resistance");
  const rows = drt.peaks.map(({ tau_s, frequency_Hz, r_ohm }, index) => [
    index + 1,
    formatQuantity(tau_s, "s"),
    formatQuantity(frequency_Hz, "Hz"),
    resistanceText(r_ohm),
  ]);
  return [
    figure(canvas, `DRT: γ / ${unit}`, drtChart(curve, peaks)),
    html`<div><h3>Peaks of the DRT</h3>${rows.length > 0 ? table(heads, rows) : note("There are none.")}</div>`,
  ];
}

function parameterTable({
  circuit,
  rms_relative,
  parameters,
  standard_errors,
  units,
}: NonNullable<SpectrumAnalysis["fit"]>): Html {
  const number = (value: number, digits: number): string => {
    const rounded = Number(value.toPrecision(digits));
    return withMinus(
      rounded !== 0 && Math.abs(Math.log10(Math.abs(rounded)) - 1) > 4 ? rounded.toExponential() : `${rounded}`,
    );
  };
  const rows = Object.entries(parameters).map(([name, value]) => {
    const error = standard_errors[name];
    return [name, number(value, 4), typeof error === "number" ? `± ${number(error, 2)}` : "unbounded", units[name]];
  });
  const list = table([{ label: "Parameter" }, ...numberColumns("Value", "Standard error"), { label: "Unit" }], rows);
  return html`<div><h3>${circuit}, to ${shareText(rms_relative)} RMS</h3>${list}</div>`;
}

/** `nyquist` is the spectrum's own figure, where the page has not drawn it already. */
export function analysisBlock(
  canvas: Canvas,
  spectrum: Spectrum,
  analysis: SpectrumAnalysis & { health: Resistances },
  nyquist?: Html,
): Content {
  const { kk, fit, drt, health } = analysis;
  const facts = [
    html`Kramers-Kronig: ${verdictMark(analysis)}${kk && `, with residuals up to ${shareText(kk.max_residual)} of |Z|`}.`,
    ` Ohmic resistance ${resistanceText(health.ohmic_ohm)}`,
    health.charge_transfer_ohm === null ? "." : `, charge transfer ${resistanceText(health.charge_transfer_ohm)}.`,
  ];
  const [drtFigure, peaks] = drt ? drtParts(canvas, drt, spectrum) : [];
  const [residuals, parameters] = [kk && residualFigure(canvas, kk), fit && parameterTable(fit)];
  return [
    html`<p class="lead">${facts}</p>`,
    nyquist
      ? columns(nyquist, html`<div class="stack">${parameters}${peaks}</div>`, residuals, drtFigure)
      : columns(residuals, drtFigure, parameters, peaks),
    (kk || drt) &&
      note([kk && LIMIT_REMARK, drt && risesAtEdge(drt.gamma_ohm) && EDGE_REMARK].filter(Boolean).join(" ")),
    warningsOf(analysis).map(note),
  ];
}

/** For a run's report, whose Nyquist plot has the fitted curves. */
export function analysisSection(
  canvas: Canvas,
  spectra: (Spectrum & { name: string; analysis: SpectrumAnalysis })[],
): Content {
  const blocks = spectra.map((spectrum) => {
    const { name, colour, points, analysis } = spectrum;
    const block = analysisBlock(canvas, spectrum, { ...analysis, health: resistancesOf(points) });
    return spectra.length === 1 ? block : html`<div class="part"><h3>${swatch(colour)}${name}</h3>${block}</div>`;
  });
  return blocks.length > 0 && section("analysis", "Analysis", blocks);
}
