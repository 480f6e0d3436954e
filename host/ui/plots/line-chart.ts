import { dot, line, type Markish } from "@observablehq/plot";
import { extent, type Range } from "../../common/numbers.ts";
import { type Axis, fittedAxis } from "./axis.ts";
import type { Chart, Series } from "./chart.ts";

const MOST_DOTS = 40;
const BAND = { strokeWidth: 6, strokeOpacity: 0.22 };

/** Of the horizontal values, at 0, or of the vertical ones. */
export const extentOfSeries = (series: Series[], axis: 0 | 1): Range =>
  extent(series.flatMap(({ points }) => (points.length > 0 ? extent(points.map((point) => point[axis])) : [])));

/** `leastSpan` keeps the last bit of a steady signal from filling the plot. */
export const valueAxis = (series: Series[], leastSpan: number): Axis =>
  fittedAxis(extentOfSeries(series, 1), 6, 0.06, leastSpan);

/** A series of up to `mostDots` points has each of them marked. */
export function lineMarks(series: Series[], mostDots = 1): Markish[] {
  return series.flatMap(({ colour, points, wide }) => [
    points.length > 1 ? line(points, { stroke: colour, ...(wide ? BAND : { strokeWidth: 1.1 }) }) : null,
    points.length <= mostDots ? dot(points, { fill: colour, r: 3 }) : null,
  ]);
}

interface LineOptions {
  /** Of the horizontal axis. */
  label: string;
  leastSpan: number;
  height?: number;
  /** The horizontal axis counts, so its ticks are whole and, while there is room, each point is marked. */
  counts?: true;
}

export function lineChart(series: Series[], { label, leastSpan, height, counts }: LineOptions): Chart {
  const x = fittedAxis(extentOfSeries(series, 0), 8, counts ? 0.04 : 0.015, counts && 1);
  const ticks = counts ? x.ticks.filter((tick) => Math.abs(tick - Math.round(tick)) < 1e-6).map(Math.round) : x.ticks;
  return {
    x: { ...x, ticks, label, ...(counts && { tickFormat: String }) },
    y: valueAxis(series, leastSpan),
    height,
    marks: lineMarks(series, counts && MOST_DOTS),
  };
}
