// The report of `cellrig analyze`. Every spectrum has a row, but only so many have plots, so that any batch opens.
import { parseHTML } from "linkedom";
import { type Batch, type Entry, nameOf, warningsOf } from "../../analysis/batch.ts";
import { descriptionBeside } from "../../runs/read-run.ts";
import { type Content, html } from "../page/html.ts";
import {
  type Canvas,
  columns,
  figure,
  keyed,
  legend,
  note,
  notice,
  page,
  readings,
  section,
  table,
} from "../page/parts.ts";
import { fixed } from "../plots/axis.ts";
import { colourOf, lineChart, PANEL_WIDTH, type Point } from "../plots/chart.ts";
import { FIT_COLOUR, impedanceUnit, nyquistChart, PAGE_WIDTH } from "../plots/spectrum-charts.ts";
import { analysisBlock, fittedCurve, ohms, percent, spread, verdictMark } from "../sections/analysis.ts";
import { originOf } from "../sections/run-summary.ts";

const MOST_DETAILED = 24;
/** As many as there are colours. */
const MOST_OVERLAID = 7;
const MOST_ERRORS = 50;

type Numbered = Entry & { number: number };

const RESISTANCES = [
  ["Ohmic", "ohmic_ohm", "ohmic_change"],
  ["Charge transfer", "charge_transfer_ohm", "charge_transfer_change"],
] as const;

function trendSection({ document, stamp }: Canvas, entries: Numbered[], { reference }: Batch): Content {
  if (entries.length < 2) return false;
  const figures = RESISTANCES.map(([name, value, change], index) => {
    const hasBase = entries.some(({ health }) => health[change] !== null);
    const points = entries.flatMap(({ number, health }): Point[] => {
      const y = health[hasBase ? change : value];
      return y === null ? [] : [[number, y * (hasBase ? 100 : 1000)]];
    });
    if (points.length === 0) return false;
    const options = { label: "Spectrum", leastSpan: hasBase ? 2 : 0, counts: true as const };
    const caption = hasBase ? `${name}: change from ${ohms(reference[value])} / %` : `${name} / mΩ`;
    return figure(caption, lineChart(document, [{ colour: colourOf(index), points }], options), stamp);
  });
  const advice = "Both resistances also move with SOC and temperature.";
  return section("trend", "Health", columns(figures), note(`The reference is ${nameOf(reference)}. ${advice}`));
}

function overlaySection({ document, stamp }: Canvas, entries: Numbered[]): Content {
  if (entries.length < 2) return false;
  const spectra = spread(entries, MOST_OVERLAID).map((entry, index) => ({
    name: `${entry.number}. ${nameOf(entry)}`,
    colour: colourOf(index),
    points: spread(entry.points),
  }));
  const [wide, narrow] = [nyquistChart(document, spectra, PAGE_WIDTH), nyquistChart(document, spectra, PANEL_WIDTH)];
  return section(
    "overlay",
    "Spectra",
    legend(spectra),
    columns(figure(`Nyquist: −Im Z / ${impedanceUnit(spectra)[0]}`, { wide, narrow }, stamp)),
    spectra.length < entries.length && note(`${spectra.length} of the ${entries.length}, evenly spread.`),
  );
}

function tableSection(entries: Numbered[], detailed: Set<Numbered>): Content {
  const numbers = (...labels: string[]) => labels.map((label) => ({ label, style: "number" as const }));
  const heads = [
    ...numbers("No."),
    { label: "Spectrum", style: "wording" as const },
    { label: "Verdict" },
    ...numbers("Residual", "Ohmic", "Change / %", "Charge transfer", "Change / %", "Fit RMS", "Warnings"),
  ];
  const rows = entries.map((entry) => {
    const { number, kk, fit, health } = entry;
    return [
      number,
      detailed.has(entry) ? html`<a href="#spectrum-${number}">${nameOf(entry)}</a>` : nameOf(entry),
      verdictMark(entry),
      percent(kk?.max_residual),
      ...RESISTANCES.flatMap(([, value, change]) => [ohms(health[value]), fixed(health[change] ?? undefined, 0.01, 1)]),
      percent(fit?.rms_relative),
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
  return new Set([...worst, ...spread(others, MOST_DETAILED - worst.size)]);
}

function detailSection(canvas: Canvas, entry: Numbered): Content {
  const spectrum = { colour: colourOf(0), points: spread(entry.points), fitted: fittedCurve(entry) };
  const caption = keyed(
    `Nyquist: −Im Z / ${impedanceUnit([spectrum])[0]}`,
    entry.fit ? [{ name: "fit", colour: FIT_COLOUR }] : [],
  );
  const nyquist = figure(caption, nyquistChart(canvas.document, [spectrum], PANEL_WIDTH), canvas.stamp);
  const block = analysisBlock(canvas, spectrum, entry, nyquist);
  return section(`spectrum-${entry.number}`, `${entry.number}. ${nameOf(entry)}`, block);
}

export function batchReport(batch: Batch): string {
  const { errors, reference } = batch;
  const entries = batch.entries.map((entry, index) => ({ ...entry, number: index + 1 }));
  const files = new Set(entries.map(({ file }) => file));
  const origins = new Map(
    [...files, reference.file].flatMap((file) => {
      const description = descriptionBeside(file);
      const origin = description && originOf({ description });
      return origin ? [[file, origin] as const] : [];
    }),
  );
  const [origin] = origins.values();
  const isMixed = [...files].some((file) => !origins.has(file));
  const { document } = parseHTML("<html></html>");
  const canvas = { document, stamp: origin && (isMixed ? "partly simulated" : origin.stamp) };
  const detailed = chooseDetailed(entries);
  const messages = errors.slice(0, MOST_ERRORS).map(({ message }) => message);
  const more = errors.length > MOST_ERRORS ? [`And ${errors.length - MOST_ERRORS} more.`] : [];
  return page({
    title: `Impedance analysis${canvas.stamp ? ` (${canvas.stamp})` : ""} · cellrig`,
    banner: origin && [
      origin.banner,
      isMixed && " That holds for the spectra from simulated runs, whose plots are marked.",
    ],
    body: [
      html`<header><h1>Impedance analysis</h1></header>`,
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
        (entry) => detailed.has(entry) && detailSection({ document, stamp: origins.get(entry.file)?.stamp }, entry),
      ),
    ],
    footer: "Made by “cellrig analyze”. Its --csv and --json hold every spectrum's parameters, peaks and warnings.",
  });
}
