// The one look of every plot. A chart is plain data until it is drawn, and nothing in this folder needs Node.

import { frame, gridX, gridY, type Markish, plot } from "@observablehq/plot";
import type { Axis } from "./axis.ts";

/** After Okabe and Ito's palette for colour-blind readers, with a purple for its yellow and black. */
export const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d3a9b"];
export const colourOf = (series: number): string => COLOURS[series % COLOURS.length] ?? "currentColor";

/** Of a plot that fills half a desktop page or a whole phone. */
export const PANEL_WIDTH = 440;
export const PAGE_WIDTH = 994;
export const CHARACTER_WIDTH = 7.5;
export const GRID_COLOUR = "#e2e7ec";
export const FRAME_COLOUR = "#9aa6b2";

export type Point = [x: number, y: number];

export interface Series<T = Point> {
  colour: string;
  points: T[];
  /** Drawn as a pale band, for a line that another should follow. */
  wide?: boolean;
}

export const MARGIN = { top: 8, right: 14, bottom: 42, left: 52 };

export interface Chart {
  x: Axis & { label: string };
  y: Axis;
  width?: number;
  /** Inside the frame. */
  height?: number;
  marginLeft?: number;
  marks: Markish[];
}

export const marginFor = (y: Axis): number =>
  Math.max(MARGIN.left, ...y.ticks.map((tick) => Math.ceil(y.tickFormat(tick).length * CHARACTER_WIDTH) + 10));

export function drawChart(document: Document, chart: Chart): Element {
  const { x, y, width = PANEL_WIDTH, height = 150, marginLeft, marks } = chart;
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
