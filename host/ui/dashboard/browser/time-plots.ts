// Values against test time, on one axis, with the buttons that choose its stretch.

import { extent, type Range } from "../../../common/numbers.ts";
import type { Trace } from "../../../runs/envelope.ts";
import { type Canvas, figure, legend, type Named } from "../../page/figure.ts";
import { type Content, type Html, html } from "../../page/html.ts";
import { columns, note } from "../../page/parts.ts";
import { MARGIN, type Point } from "../../plots/chart.ts";
import { type Stretch, timeChart } from "../../plots/time-chart.ts";
import type { DetailCell } from "../api.ts";
import { isPhone, memo, QUANTITIES } from "./parts.ts";
import { end_s, state } from "./state.ts";

interface Source extends Named {
  traces: DetailCell["traces"];
  gaps: Stretch[];
}

export interface Panel {
  caption: string;
  decimals: number;
  leastSpan: number;
  series: { colour: string; points: Trace; gaps: Stretch[] }[];
}

const MARGIN_LEFT = 56;
const HEIGHT = 170;
const SPANS: [label: string, last_s: number][] = [
  ["1 d", 86_400],
  ["1 h", 3600],
  ["10 min", 600],
  ["1 min", 60],
];

/** What is on the screen, for the cursor to read. */
export const shown = { panels: [] as Panel[], range_s: [0, 1] as Range };

export function cellPanels(sources: Source[]): Panel[] {
  return QUANTITIES.map(({ key, name, unit, scale, decimals, leastSpan }) => ({
    caption: `${name} / ${unit}`,
    decimals,
    leastSpan,
    series: sources.flatMap(({ colour, traces, gaps }) => {
      const points = traces[key]?.map(([time_s, value]): Point => [time_s, value / scale]);
      return points ? { colour, points, gaps } : [];
    }),
  }));
}

function shownRange(panels: Panel[]): Range {
  const { span } = state;
  if (span && "from_s" in span) return [span.from_s, span.to_s];
  const ends = panels.flatMap(({ series }) => series.map(({ points }) => points.at(-1)?.[0] ?? 0));
  const to_s = Math.max(extent(ends)[1], end_s()) || 1;
  return [Math.max(0, to_s - (span?.last_s ?? Infinity)), to_s];
}

/** Near enough to the column's width that the text keeps its size. */
function panelWidth(): number {
  const page = Math.max(280, Math.min(document.documentElement.clientWidth, 1200));
  return Math.round(isPhone() ? page - 46 : (page - 114) / 2);
}

function panelFigure(canvas: Canvas, { caption, series, leastSpan }: Panel, range_s: Range, width: number): Html {
  const chart = timeChart(series, { leastSpan, height: HEIGHT, frame: { range_s, width, marginLeft: MARGIN_LEFT } });
  const height = HEIGHT + MARGIN.top + MARGIN.bottom;
  const shares = [MARGIN.top / height, MARGIN.right / width, MARGIN.bottom / height, MARGIN_LEFT / width];
  const inset = shares.map((share) => `${(100 * share).toFixed(3)}%`).join(" ");
  const area = html`<div class="area" style="inset:${inset}"><div class="cursor" data-keep></div></div>`;
  return figure(canvas, caption, chart, area);
}

function spanButtons(): Html {
  const { span } = state;
  const isLast = (last_s: number): boolean => span !== undefined && "last_s" in span && span.last_s === last_s;
  const button = (label: string, last_s: number | "", isPressed: boolean): Html =>
    html`<button type="button" id="span:${label}" data-do="span" data-last="${last_s}" aria-pressed="${`${isPressed}`}">${label}</button>`;
  const lasts = SPANS.filter(([, last_s]) => last_s < end_s() || isLast(last_s));
  return html`<div class="choices" role="group" aria-label="Stretch of time">${button("All", "", !span)}${lasts.map(([label, last_s]) => button(label, last_s, isLast(last_s)))}</div>`;
}

export function timeSection(canvas: Canvas, all: Panel[], key: Named[], progress: number): Content {
  const [from_s, to_s] = shownRange(all);
  const within = (points: Trace): Trace => points.filter(([time_s]) => time_s >= from_s && time_s <= to_s);
  const panels = all
    .map((panel) => {
      const series = panel.series.map((each) => ({ ...each, points: within(each.points) }));
      return { ...panel, series: series.filter(({ points }) => points.length > 0) };
    })
    .filter(({ series }) => series.length > 0);
  Object.assign(shown, { panels, range_s: [from_s, to_s] });
  if (panels.length === 0 && !state.span) return false;
  const width = panelWidth();
  const figures = memo("time", [panels, from_s, to_s, width, canvas.stamp], () =>
    columns(panels.map((panel) => panelFigure(canvas, panel, [from_s, to_s], width))),
  );
  const reading = progress < 1 && html`<small role="status">Reading the log: ${Math.floor(100 * progress)} %</small>`;
  const hasGaps = panels.some(({ series }) => series.some(({ gaps }) => gaps.length > 0));
  return html`<section id="history"><div class="toolbar"><h2>Over time</h2>${reading}${spanButtons()}</div>${legend(key)}
<div id="plots" tabindex="0" role="application" aria-label="Plots. Arrow keys move the cursor, plus and minus zoom, and 0 shows all.">${figures}</div>
<p class="unseen" id="spoken" aria-live="polite" data-keep></p>
${panels.length === 0 && note("There are no rows in this stretch of time.")}
${note(`Drag across a plot to zoom in. Positive current charges the cell.${hasGaps ? " Shading marks a gap: the rig was off, and nothing was measured." : ""}`)}</section>`;
}
