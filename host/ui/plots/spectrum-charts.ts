import { dot, line, link, type Markish, ruleX, ruleY, text } from "@observablehq/plot";
import { clamp, extent, largestMagnitude, type Range } from "../../common/numbers.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { SpectrumPoint } from "../../formats/spectra/spectrum.ts";
import { fittedAxis, linearAxis, logAxis, roundStep, widen } from "./axis.ts";
import { type Chart, FRAME_COLOUR, MARGIN, marginFor, PANEL_WIDTH, type Point, type Series } from "./chart.ts";
import { placeLabels } from "./place-labels.ts";

export interface Spectrum extends Series<SpectrumPoint & { sigma_ohm?: number }> {
  /** A model's curve, which the Nyquist plot draws under the points. */
  fitted?: SpectrumPoint[];
}

interface Sample {
  frequency_Hz: number;
  x: number;
  y: number;
  error: number;
}

export const FIT_COLOUR = "#17212b";
/** Of a Nyquist plot's data, in pixels. The usual one leaves the Bode plots on the first screen. */
const NYQUIST_HEIGHT = { usual: 270, most: 380 };

export const modulusOf = (point: SpectrumPoint): number => Math.hypot(point.re_ohm, point.im_ohm);
export const phaseOf_deg = (point: SpectrumPoint): number => (Math.atan2(point.im_ohm, point.re_ohm) * 180) / Math.PI;
const largestModulus = (spectra: Spectrum[]): number =>
  largestMagnitude(spectra.flatMap((s) => s.points.map(modulusOf)));

/** The unit in which these spectra are drawn, and how many ohms it has. */
export function impedanceUnit(spectra: Spectrum[]): [string, number] {
  const largest_ohm = largestModulus(spectra);
  return largest_ohm < 2 ? ["mΩ", 1e-3] : largest_ohm < 2000 ? ["Ω", 1] : ["kΩ", 1e3];
}

function sample(spectra: Spectrum[], at: (point: Spectrum["points"][0]) => Omit<Sample, "frequency_Hz">) {
  return spectra.map(({ colour, points }) => ({
    colour,
    points: points
      .map((point): Sample => ({ frequency_Hz: point.frequency_Hz, ...at(point) }))
      .sort((a, b) => b.frequency_Hz - a.frequency_Hz),
  }));
}

/** Holds the values and their error bars, unless a bar would dwarf the data: that one ends at the frame. */
function rangeWithBars(samples: Sample[], axis: "x" | "y", leastSpan: number): Range {
  const [low, high] = extent(samples.map((s) => s[axis]));
  const room = Math.max(high - low, leastSpan) / 2;
  const [barLow, barHigh] = extent(samples.flatMap((s) => [s[axis] - s.error, s[axis] + s.error]));
  return [Math.max(barLow, low - room), Math.min(barHigh, high + room)];
}

function seriesMarks({ colour, points }: Series<Sample>, bars: { x?: Range; y: Range }): Markish[] {
  const end = (axis: "x" | "y", sign: number, [low, high]: Range) =>
    points.map((s) => clamp(s[axis] + sign * s.error, low, high));
  const bar = { stroke: colour, strokeOpacity: 0.7, className: "error-bars" };
  const hasBars = points.some(({ error }) => error > 0);
  return [
    line(points, { x: "x", y: "y", stroke: colour, strokeWidth: 1, strokeOpacity: 0.45 }),
    hasBars ? ruleX(points, { ...bar, x: "x", y1: end("y", -1, bars.y), y2: end("y", 1, bars.y) }) : null,
    hasBars && bars.x ? ruleY(points, { ...bar, y: "y", x1: end("x", -1, bars.x), x2: end("x", 1, bars.x) }) : null,
    dot(points, { x: "x", y: "y", r: 2.2, fill: colour, className: "points" }),
  ];
}

/** The sample nearest to each decade, and both ends of a sweep that has fewer than two of those. */
function landmarks(samples: Sample[]): Sample[] {
  const miss = (s: Sample): number => Math.abs(Math.log10(s.frequency_Hz) - Math.round(Math.log10(s.frequency_Hz)));
  const nearest = new Map<number, Sample>();
  for (const s of samples.filter((s) => miss(s) < 0.2).sort((a, b) => miss(b) - miss(a))) {
    nearest.set(Math.round(Math.log10(s.frequency_Hz)), s);
  }
  const chosen = new Set(nearest.values());
  const last = samples.length - 1;
  return samples.filter((s, index) => chosen.has(s) || (chosen.size < 2 && (index === 0 || index === last)));
}

/** What a label should keep off: a sample, the ends of its bars, and the line to the next. */
function inkOf({ x, y, error }: Sample, index: number, all: Sample[]): Point[] {
  const next = all[index + 1] ?? { x, y };
  const barEnds = [-error, error].flatMap((offset): Point[] => [
    [x + offset, y],
    [x, y + offset],
  ]);
  return [[x, y], [(x + next.x) / 2, (y + next.y) / 2], ...barEnds];
}

/** Rings every series' landmarks, and names those of the longest. */
function frequencyMarks(series: Series<Sample>[], [left]: Range, [, top]: Range, size: Point, scale: number): Markish {
  const toPixels = ([x, y]: Point): Point => [(x - left) * scale, (top - y) * scale];
  const longest = series.reduce((a, b) => (b.points.length > a.points.length ? b : a));
  const labels = placeLabels(
    landmarks(longest.points).map((s) => ({
      text: formatQuantity(s.frequency_Hz, "Hz", 3),
      anchor: toPixels([s.x, s.y]),
    })),
    series.flatMap(({ points }) => points.flatMap(inkOf)).map(toPixels),
    size,
  );
  const halo = { fill: "currentColor", stroke: "white", strokeWidth: 3 };
  const xs = (key: "anchor" | "edge" | "centre") => labels.map((label) => left + label[key][0] / scale);
  const ys = (key: "anchor" | "edge" | "centre") => labels.map((label) => top - label[key][1] / scale);
  return [
    link(labels, { x1: xs("anchor"), y1: ys("anchor"), x2: xs("edge"), y2: ys("edge"), stroke: FRAME_COLOUR }),
    series.map(({ colour, points }) =>
      dot(landmarks(points), { x: "x", y: "y", r: 4.5, stroke: colour, strokeWidth: 1.2 }),
    ),
    text(labels, { x: xs("centre"), y: ys("centre"), text: "text", ...halo, className: "frequencies" }),
  ];
}

/** The axes are the data's, so a poor fit's line breaks off at the frame. */
function fittedLine(fitted: SpectrumPoint[], unit_ohm: number, xRange: Range, yRange: Range): Markish {
  const inside = (value: number, [low, high]: Range): number => (value >= low && value <= high ? value : Number.NaN);
  const points = fitted
    .toSorted((a, b) => a.frequency_Hz - b.frequency_Hz)
    .map((p): Point => [inside(p.re_ohm / unit_ohm, xRange), inside(-p.im_ohm / unit_ohm, yRange)]);
  return line(points, { stroke: FIT_COLOUR, strokeWidth: 1.2, className: "fitted" });
}

/** −Im against Re, with the same number of pixels to an ohm on both axes. The height follows from the data. */
export function nyquistChart(spectra: Spectrum[], width: number): Chart {
  const [unit, unit_ohm] = impedanceUnit(spectra);
  const series = sample(spectra, (p) => ({
    x: p.re_ohm / unit_ohm,
    y: -p.im_ohm / unit_ohm,
    error: (p.sigma_ohm ?? 0) / unit_ohm,
  }));
  const all = series.flatMap(({ points }) => points);
  // A resistor should look like a dot, not like its noise magnified.
  const leastSpan = Math.max(largestModulus(spectra) / unit_ohm / 5, 1e-3);
  const xRange = rangeWithBars(all, "x", leastSpan);
  const yRange = extent([0, ...rangeWithBars(all, "y", leastSpan)]);
  const [xSpan, ySpan] = [Math.max(xRange[1] - xRange[0], leastSpan), yRange[1] - yRange[0]];

  const padding = 26;
  const layOut = (marginLeft: number) => {
    const inner = width - marginLeft - MARGIN.right;
    const widthScale = (inner - 2 * padding) / xSpan;
    // Taller than usual only where the data would otherwise fill under three quarters of the width.
    const heightScale = clamp(0.75 * widthScale, NYQUIST_HEIGHT.usual / ySpan, NYQUIST_HEIGHT.most / ySpan);
    const scale = Math.min(widthScale, width > PANEL_WIDTH ? heightScale : NYQUIST_HEIGHT.most / ySpan);
    const height = Math.ceil(Math.max(ySpan * scale + 2 * padding, 190));
    const step = roundStep(40 / scale);
    // Centred, unless that would spend the width on negative resistance.
    const left = Math.max(widen(xRange, inner / scale)[0], Math.min(xRange[0], 0) - (2 * padding) / scale);
    const x = linearAxis([left, left + inner / scale], step);
    const y = linearAxis(widen(yRange, height / scale), step);
    return { x, y, marginLeft, height, inner, scale };
  };
  const { x, y, marginLeft, height, inner, scale } = layOut(marginFor(layOut(MARGIN.left).y));
  return {
    x: { ...x, label: `Re Z / ${unit}` },
    y,
    width,
    height,
    marginLeft,
    marks: [
      ruleY([0], { stroke: FRAME_COLOUR }),
      spectra.map(({ fitted }) => fitted && fittedLine(fitted, unit_ohm, x.domain, y.domain)),
      series.map((one) => seriesMarks(one, { x: x.domain, y: y.domain })),
      frequencyMarks(series, x.domain, y.domain, [inner, height], scale),
    ],
  };
}

/** The modulus is on a logarithmic axis where it spans more than a decade. */
export function bodeChart(spectra: Spectrum[], part: "modulus" | "phase"): Chart {
  const [, unit_ohm] = impedanceUnit(spectra);
  const series = sample(spectra, (p) => {
    const sigma_ohm = p.sigma_ohm ?? 0;
    if (part === "modulus") return { x: p.frequency_Hz, y: modulusOf(p) / unit_ohm, error: sigma_ohm / unit_ohm };
    // Half the angle under which the origin sees a circle of radius sigma.
    const error_rad = sigma_ohm < modulusOf(p) ? Math.asin(sigma_ohm / modulusOf(p)) : Math.PI;
    return { x: p.frequency_Hz, y: phaseOf_deg(p), error: (error_rad * 180) / Math.PI };
  });
  const all = series.flatMap(({ points }) => points);
  const [low, high] = extent(all.map((s) => s.y));
  const leastSpan = part === "modulus" ? high / 20 : 3;
  const y =
    part === "modulus" && low > 0 && high > 10 * low
      ? logAxis([low, high], 7)
      : fittedAxis(rangeWithBars(all, "y", leastSpan), 7, 0.06, leastSpan);
  return {
    x: { ...logAxis(extent(all.map((s) => s.x)), 8), label: "Frequency / Hz" },
    y,
    marks: series.map((one) => seriesMarks(one, { y: y.domain })),
  };
}
