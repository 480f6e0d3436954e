// Values against time: a burst of milliseconds, a run of weeks, or one minute of its fortieth day.

import { rect } from "@observablehq/plot";
import { clamp, type Range } from "../../common/numbers.ts";
import { Envelope } from "../../runs/envelope.ts";
import type { Gap } from "../../runs/layout.ts";
import { clockTime } from "../page/wording.ts";
import { fittedAxis } from "./axis.ts";
import { type Chart, PANEL_WIDTH, type Point, type Series } from "./chart.ts";
import { extentOfSeries, lineMarks, valueAxis } from "./line-chart.ts";

const ROUND_ORIGINS_S = [1, 60, 3600, 86_400];
const TICK_SPACING = 55;
/** The stroke keeps a short gap in sight. */
const SHADE = { fill: "#e69f00", fillOpacity: 0.18, stroke: "#e69f00", strokeOpacity: 0.35 };

export type Stretch = Pick<Gap, "from_s" | "to_s">;

export interface TimeSeries extends Series {
  /** Nothing was measured in these, so they are shaded and the line does not cross them. */
  gaps?: Stretch[];
}

export interface TimeOptions {
  /** Of the vertical axis. */
  leastSpan: number;
  height?: number;
  /** Of the time. */
  name?: string;
  /** For plots that line up under one cursor. The frame then spans `range_s` exactly. */
  frame?: { range_s: Range; width: number; marginLeft: number };
}

/** The unit for a stretch of this length, and how many seconds it has. */
function timeUnit(length_s: number): [string, number] {
  if (length_s > 5 * 86_400) return ["d", 86_400];
  if (length_s > 3 * 3600) return ["h", 3600];
  if (length_s > 900) return ["min", 60];
  return length_s > 0 && length_s < 1 ? ["ms", 1e-3] : ["s", 1];
}

/** A signal of any length in about two points for each slice, with its spikes kept and its blank rows left out. */
export function envelopeOf(time_s: ArrayLike<number>, values: ArrayLike<number>, slices?: number): Point[] {
  const envelope = new Envelope(slices);
  for (let row = 0; row < time_s.length; row++) {
    const value = values[row] ?? Number.NaN;
    if (Number.isFinite(value)) envelope.add(time_s[row] ?? 0, value);
  }
  return envelope.trace();
}

/** The line in pieces, cut between each two neighbours whose times `isGap` accepts. */
export function cutLine(points: Point[], isGap: (before_s: number, after_s: number) => boolean): Point[][] {
  const starts = points.flatMap(([time_s], at) => (at === 0 || isGap(points[at - 1]?.[0] ?? 0, time_s) ? at : []));
  return starts.map((start, index) => points.slice(start, starts[index + 1]));
}

export function timeChart(series: TimeSeries[], { leastSpan, height, name = "Test time", frame }: TimeOptions): Chart {
  const [from_s, to_s] = frame?.range_s ?? extentOfSeries(series, 0);
  const [unit, unit_s] = timeUnit(to_s - from_s);
  // A stretch far from the start counts from a round time before it.
  const round_s = ROUND_ORIGINS_S.find((each) => each > unit_s) ?? unit_s;
  const origin_s = from_s > 10 * (to_s - from_s) ? Math.floor(from_s / round_s) * round_s : 0;
  const place = (time_s: number): number => (time_s - origin_s) / unit_s;

  const lines = series.flatMap(({ points, gaps = [], ...look }) => {
    const middles_s = gaps.map((gap) => (gap.from_s + gap.to_s) / 2);
    const pieces = cutLine(points, (before_s, after_s) => middles_s.some((at_s) => before_s < at_s && at_s <= after_s));
    return pieces.map((piece) => ({ ...look, points: piece.map(([time_s, y]): Point => [place(time_s), y]) }));
  });
  const shaded = [...new Set(series.flatMap(({ gaps = [] }) => gaps))]
    .filter((gap) => gap.to_s >= from_s && gap.from_s <= to_s)
    .map((gap) => [gap.from_s, gap.to_s].map((time_s) => place(clamp(time_s, from_s, to_s))));
  const width = frame?.width ?? PANEL_WIDTH;
  return {
    x: {
      ...fittedAxis([place(from_s), place(to_s)], width / TICK_SPACING, frame ? 0 : 0.015),
      label: `${name}${origin_s > 0 ? ` after ${clockTime(origin_s)}` : ""} / ${unit}`,
    },
    y: valueAxis(series, leastSpan),
    width,
    height,
    marginLeft: frame?.marginLeft,
    marks: [
      shaded.length > 0 ? rect(shaded, { x1: "0", x2: "1", ...SHADE, className: "gap" }) : null,
      ...lineMarks(lines),
    ],
  };
}
