// The report of `cellrig analyze`. Every spectrum has a row, but only so many have plots, so that any batch opens.

import { type Batch, type Entry, nameOf, warningsOf } from "../../analysis/spectrum/batch.ts";
import { type Canvas, figure, keyed, legend } from "../page/figure.ts";
import { type Content, html } from "../page/html.ts";
import { originOfAll } from "../page/origin.ts";
import { originOfFile } from "../page/origin-of-file.ts";
import { columns, note, notice, numberColumns, readings, section, table } from "../page/parts.ts";
import { reportPage } from "../page/report-page.ts";
import { fixed, sharedFolder } from "../page/wording.ts";
import { COLOURS, colourOf, PANEL_WIDTH, type Point } from "../plots/chart.ts";
import { lineChart } from "../plots/line-chart.ts";
import { FIT_COLOUR, nyquistChart } from "../plots/spectrum-charts.ts";
import {
  analysisBlock,
  evenlyPicked,
  fittedCurve,
  resistanceText,
  shareText,
  verdictMark,
} from "../sections/analysis.ts";
import { nyquistCaption, nyquistFigure } from "../sections/spectrum.ts";

const MOST_DETAILED = 24;
const MOST_ERRORS = 50;

type Numbered = Entry & { number: number; name: string };

const RESISTANCES = [
  ["Ohmic", "ohmic_ohm", "ohmic_change"],
  ["Charge transfer", "charge_transfer_ohm", "charge_transfer_change"],
] as const;

function trendSection(canvas: Canvas, entries: Numbered[], { reference }: Batch): Content {
  if (entries.length < 2) return false;
  const figures = RESISTANCES.map(([name, value, change], index) => {
    const hasBase = entries.some(({ health }) => health[change] !== null);
    const points = entries.flatMap(({ number, health }): Point[] => {
      const y = health[hasBase ? change : value];
      return y === null ? [] : [[number, y * (hasBase ? 100 : 1000)]];
    });
    if (points.length === 0) return false;
    const options = { label: "Spectrum", leastSpan: hasBase ? 2 : 0, counts: true as const };
    const caption = hasBase ? `${name}, change / % (from ${resistanceText(reference[value])})` : `${name} / mΩ`;
    return figure(canvas, caption, lineChart([{ colour: colourOf(index), points }], options));
  });
  const advice = "Both resistances also move with SOC and temperature.";
  return section("trend", "Health", columns(figures), note(`The reference is ${nameOf(reference)}. ${advice}`));
}

function overlaySection(canvas: Canvas, entries: Numbered[]): Content {
  if (entries.length < 2) return false;
  const spectra = evenlyPicked(entries, COLOURS.length).map((entry, index) => ({
    name: `${entry.number}. ${entry.name}`,
    colour: colourOf(index),
    points: evenlyPicked(entry.points),
  }));
  return section(
    "overlay",
    "Spectra",
    legend(spectra),
    columns(nyquistFigure(canvas, spectra)),
    spectra.length < entries.length && note(`${spectra.length} of the ${entries.length}, evenly spread.`),
  );
}

function tableSection(entries: Numbered[], detailed: Set<Numbered>): Content {
  const heads = [
    ...numberColumns("No."),
    { label: "Spectrum", style: "wording" as const },
    { label: "Verdict" },
    ...numberColumns("Residual", "Ohmic", "Change / %", "Charge transfer", "Change / %", "Fit RMS", "Warnings"),
  ];
  const rows = entries.map((entry) => {
    const { number, kk, fit, health } = entry;
    return [
      number,
      detailed.has(entry) ? html`<a href="#spectrum-${number}" title="${entry.file}">${entry.name}</a>` : entry.name,
      [
        verdictMark(entry),
        kk?.valid === false && html`<small>${kk.max_residual > kk.limit ? "residuals" : "drift"}</small>`,
      ],
      shareText(kk?.max_residual),
      ...RESISTANCES.flatMap(([, value, change]) => [
        resistanceText(health[value]),
        fixed(health[change] ?? undefined, 0.01, 1),
      ]),
      shareText(fit?.rms_relative),
      warningsOf(entry).length || "",
    ];
  });
  const choice = `${detailed.size} spectra are drawn below: the worst that are not valid, and others evenly spread.`;
  return section("results", "Results", table(heads, rows), detailed.size < entries.length && note(choice));
}

function chooseDetailed(entries: Numbered[]): Set<Numbered> {
  const failed = entries.filter(({ kk }) => kk?.valid === false);
  const worst = new Set(
    failed.sort((a, b) => (b.kk?.max_residual ?? 0) - (a.kk?.max_residual ?? 0)).slice(0, MOST_DETAILED / 2),
  );
  const others = entries.filter((entry) => !worst.has(entry));
  return new Set([...worst, ...evenlyPicked(others, MOST_DETAILED - worst.size)]);
}

function detailSection(canvas: Canvas, entry: Numbered): Content {
  const spectrum = { colour: colourOf(0), points: evenlyPicked(entry.points), fitted: fittedCurve(entry) };
  const caption = keyed(nyquistCaption([spectrum]), entry.fit ? [{ name: "fit", colour: FIT_COLOUR }] : []);
  const nyquist = figure(canvas, caption, nyquistChart([spectrum], PANEL_WIDTH));
  const block = analysisBlock(canvas, spectrum, entry, nyquist);
  return section(`spectrum-${entry.number}`, `${entry.number}. ${entry.name}`, block);
}

export function batchReport(batch: Batch): string {
  const { errors, reference } = batch;
  const files = new Set(batch.entries.map(({ file }) => file));
  const folder = sharedFolder([...files]);
  const entries = batch.entries.map((entry, index) => ({
    ...entry,
    number: index + 1,
    name: nameOf(entry).slice(folder.length),
  }));
  const origins = new Map([...files, reference.file].map((file) => [file, originOfFile(file)]));
  const detailed = chooseDetailed(entries);
  const messages = errors.slice(0, MOST_ERRORS).map(({ message }) => message);
  const more = errors.length > MOST_ERRORS ? [`And ${errors.length - MOST_ERRORS} more.`] : [];
  return reportPage({
    title: "Impedance analysis",
    origin: originOfAll([...origins.values()]),
    subtitle: folder && `In ${folder}`,
    body: (canvas) => [
      errors.length > 0 && notice("fault", "Left out", [...messages, ...more]),
      readings([
        ["Files", String(files.size)],
        ["Spectra", String(entries.length)],
        ["Valid by Kramers-Kronig", `${entries.filter(({ kk }) => kk?.valid).length} of ${entries.length}`],
      ]),
      trendSection(canvas, entries, batch),
      overlaySection(canvas, entries),
      tableSection(entries, detailed),
      entries.map(
        (entry) => detailed.has(entry) && detailSection({ ...canvas, stamp: origins.get(entry.file)?.stamp }, entry),
      ),
    ],
    command: "cellrig analyze",
    footnote: "Its --csv and --json hold every spectrum's parameters, peaks and warnings.",
  });
}
