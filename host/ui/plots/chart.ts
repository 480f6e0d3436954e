// The one look of every plot. Nothing here or in the plots built on it needs Node: they take the
// document to draw in. Titles and legends are the page's job, so no user's text enters an SVG.
import { dot, frame, gridX, gridY, line, type Markish, plot, rect } from "@observablehq/plot";
import { extent, type Range } from "../../common/numbers.ts";
import { type Axis, fittedAxis } from "./axis.ts";

/** After Okabe and Ito's palette for colour-blind readers, with a purple for its yellow and black. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d3a9b"];
export const colourOf = (series: number): string => COLOURS[series % COLOURS.length] ?? "currentColor";

/** Of a plot that fills half a desktop page or a whole phone. */
export const PANEL_WIDTH = 440;
export const CHARACTER_WIDTH = 7.5;
export const GRID_COLOUR = "#e2e7ec";
export const FRAME_COLOUR = "#9aa6b2";
const MOST_DOTS = 40;

export type Point = [x: number, y: number];

export interface Series<T = Point> {
  colour: string;
  points: T[];
  /** Drawn as a pale band, for a line that another should follow. */
  wide?: boolean;
}

const BAND = { strokeWidth: 6, strokeOpacity: 0.22 };
/** The stroke keeps a short stretch in sight. */
const SHADE = { fill: "#e69f00", fillOpacity: 0.18, stroke: "#e69f00", strokeOpacity: 0.35 };

export const MARGIN = { top: 8, right: 14, bottom: 42, left: 52 };

export interface Chart {
  x: Axis & { label: string };
  y: Axis;
  width: number;
  /** Inside the frame. */
  height: number;
  marginLeft?: number;
  marks: Markish[];
}

export const marginFor = (y: Axis): number =>
  Math.max(MARGIN.left, ...y.ticks.map((tick) => Math.ceil(y.tickFormat(tick).length * CHARACTER_WIDTH) + 10));

export function drawChart(document: Document, { x, y, width, height, marginLeft, marks }: Chart): Element {
  const grid = { stroke: GRID_COLOUR, strokeOpacity: 1 };
  return plot({
    document,
    width,
    height: height + MARGIN.top + MARGIN.bottom,
    marginTop: MARGIN.top,
    marginRight: MARGIN.right,
    marginBottom: MARGIN.bottom,
    marginLeft: marginLeft ?? marginFor(y),
    x: { ...x, tickSize: 0, tickPadding: 7, labelAnchor: "center", labelArrow: "none", labelOffset: 38 },
    y: { ...y, tickSize: 0, tickPadding: 6, label: null },
    marks: [gridX(x.ticks, grid), gridY(y.ticks, grid), frame({ stroke: FRAME_COLOUR }), ...marks],
  });
}

/** The unit for times up to `longest_s`, and how many seconds it has. */
export function timeUnit(longest_s: number): [string, number] {
  if (longest_s > 5 * 86400) return ["d", 86400];
  if (longest_s > 3 * 3600) return ["h", 3600];
  if (longest_s > 900) return ["min", 60];
  return longest_s > 0 && longest_s < 1 ? ["ms", 1e-3] : ["s", 1];
}

const rangeOf = (series: Series[], axis: 0 | 1): Range =>
  extent(series.flatMap(({ points }) => extent(points.map((point) => point[axis]))));

/** Values against seconds. `leastSpan` keeps the last bit of a steady signal from filling the plot. */
export function timeChart(
  document: Document,
  series: Series[],
  timeName: string,
  leastSpan: number,
  height?: number,
  gaps_s: Range[] = [],
): Element {
  const [start_s, end_s] = rangeOf(series, 0);
  const [unit, unit_s] = timeUnit(Math.max(-start_s, end_s));
  const scaled = series.map(({ points, ...look }) => ({
    ...look,
    points: points.map(([x, y]): Point => [x / unit_s, y]),
  }));
  const shaded = gaps_s.map(([from_s, to_s]): Range => [from_s / unit_s, to_s / unit_s]);
  return lineChart(document, scaled, { label: `${timeName} / ${unit}`, leastSpan, height, shaded });
}

interface LineOptions {
  /** Of the horizontal axis. */
  label: string;
  leastSpan: number;
  height?: number;
  /** The horizontal axis counts, so its ticks are whole and, while there is room, each point is marked. */
  counts?: true;
  /** Stretches of the horizontal axis. */
  shaded?: Range[];
  /** For plots that line up: their size and their horizontal axis. */
  shared?: Pick<Chart, "width" | "marginLeft"> & { x: Axis };
}

export function lineChart(document: Document, series: Series[], options: LineOptions): Element {
  const { label, leastSpan, height = 150, counts, shared, shaded = [] } = options;
  const x = shared?.x ?? fittedAxis(rangeOf(series, 0), 8, counts ? 0.04 : 0.015, counts && 1);
  const ticks = counts ? x.ticks.filter((tick) => Math.abs(tick - Math.round(tick)) < 1e-6).map(Math.round) : x.ticks;
  return drawChart(document, {
    x: { ...x, ticks, label, ...(counts && { tickFormat: String }) },
    y: fittedAxis(rangeOf(series, 1), 6, 0.06, leastSpan),
    width: shared?.width ?? PANEL_WIDTH,
    marginLeft: shared?.marginLeft,
    height,
    marks: [
      shaded.length > 0 ? rect(shaded, { x1: "0", x2: "1", ...SHADE, className: "gap" }) : null,
      ...series.flatMap(({ colour, points, wide }) => [
        points.length > 1 ? line(points, { stroke: colour, ...(wide ? BAND : { strokeWidth: 1.1 }) }) : null,
        points.length <= (counts ? MOST_DOTS : 1) ? dot(points, { fill: colour, r: 3 }) : null,
      ]),
    ],
  });
}
