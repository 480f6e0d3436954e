// Capacity, energy and efficiency, by cycle and by step.

import { clamp, largestMagnitude } from "../../common/numbers.ts";
import { formatDuration, formatQuantity } from "../../formats/quantity.ts";
import type { CycleCurve } from "../../runs/cycle-curves.ts";
import {
  CLOSED_CYCLE,
  type CycleRow,
  type Cycling,
  type Efficiencies,
  type Excerpt,
  type Flows,
  ROWS_AT_EACH_END,
} from "../../runs/cycling.ts";
import { STEPS_FILE } from "../../runs/layout.ts";
import { type Canvas, figure, keyed } from "../page/figure.ts";
import { type Content, html } from "../page/html.ts";
import { columns, note, numberColumns, type Reading, section, type TableColumn, table } from "../page/parts.ts";
import { fixed } from "../page/wording.ts";
import { colourOf, type Point } from "../plots/chart.ts";
import { extentOfSeries, lineChart } from "../plots/line-chart.ts";

const HEIGHT = 200;
/** A longer table starts folded, so that the page stays short. */
const MOST_OPEN_ROWS = 30;
const FLOW_HEADS = numberColumns("In / Ah", "Out / Ah", "In / Wh", "Out / Wh", "Coulombic / %", "Energy / %");

interface Trend {
  caption: string;
  scale: number;
  /** By their names in the key. */
  lines: Record<string, keyof Cycling["trends"]>;
}

const FLOW_TRENDS: Trend[] = [
  { caption: "Capacity / Ah", scale: 1, lines: { discharge: "out_Ah", charge: "in_Ah" } },
  { caption: "Energy / Wh", scale: 1, lines: { discharge: "out_Wh", charge: "in_Wh" } },
];
const EFFICIENCY_TREND: Trend = {
  caption: "Efficiency / %",
  scale: 100,
  lines: { coulombic: "coulombic", energy: "energy" },
};

export function cyclingReadings(cycling: Cycling | undefined): Reading[] {
  if (!cycling) return [];
  const { in_Ah, out_Ah, in_Wh, out_Wh } = cycling.total;
  const flow = (charge_Ah: number, energy_Wh: number) =>
    [formatQuantity(charge_Ah, "Ah", 4), formatQuantity(energy_Wh, "Wh", 4)]
      .map((text) => text.replace(" ", "\u00a0"))
      .join(", ");
  return [
    ["Cycles", String(cycling.cycles.count)],
    ["Steps", String(cycling.stepCount)],
    ["Put in", flow(in_Ah, in_Wh)],
    ["Taken out", flow(out_Ah, out_Wh)],
  ];
}

function curveFigure(canvas: Canvas, curves: CycleCurve[]): Content {
  if (curves.length === 0) return false;
  const names = curves.map(({ cycle }, index) => ({
    name: index ? `${cycle}` : `cycle ${cycle}`,
    colour: colourOf(index),
  }));
  const series = curves.flatMap(({ charge, discharge }, index) =>
    [charge, discharge].filter(({ length }) => length > 0).map((points) => ({ colour: colourOf(index), points })),
  );
  const chart = lineChart(series, {
    label: "Charge put in, or taken out / Ah",
    leastSpan: 0.002,
    height: HEIGHT,
  });
  return figure(canvas, keyed("Voltage / V", names), chart);
}

const isClosed = (coulombic: number): boolean => coulombic >= CLOSED_CYCLE[0] && coulombic <= CLOSED_CYCLE[1];

function trendFigures(canvas: Canvas, { trends }: Cycling): Content[] {
  // Where under two cycles close, the trends are of all of them.
  const areClosed = trends.coulombic.every(([, coulombic]) => isClosed(coulombic));
  return (areClosed ? [...FLOW_TRENDS, EFFICIENCY_TREND] : FLOW_TRENDS).map(({ caption, scale, lines }) => {
    const series = Object.entries(lines)
      .map(([name, key], index) => ({
        name,
        colour: colourOf(index),
        points: trends[key].map(([x, y]): Point => [x, y * scale]),
      }))
      .filter(({ points }) => points.length > 0);
    if (!series.some(({ points }) => points.length > 1)) return false;
    const leastSpan = 0.005 * extentOfSeries(series, 1)[1];
    const chart = lineChart(series.toReversed(), { label: "Cycle", leastSpan, height: HEIGHT, counts: true });
    return figure(canvas, keyed(caption, series), chart);
  });
}

/** Five digits of the largest flow in the table. */
function flowCells(rows: Flows[]): (row: Flows & Efficiencies) => string[] {
  const largest_Ah = largestMagnitude(rows.flatMap(({ in_Ah, out_Ah }) => [in_Ah, out_Ah]));
  const decimals = clamp(4 - Math.floor(Math.log10(largest_Ah || 1)), 1, 7);
  return ({ in_Ah, out_Ah, in_Wh, out_Wh, coulombic, energy }) => [
    ...[in_Ah, out_Ah, in_Wh, out_Wh].map((value) => fixed(value || undefined, 1, decimals)),
    ...[coulombic, energy].map((value) => fixed(value, 0.01, 2)),
  ];
}

function excerptTable<Row>(
  what: string,
  { rows, count }: Excerpt<Row>,
  heads: TableColumn[],
  cellsOf: (row: Row) => Content[],
): Content {
  const cells = rows.map(cellsOf);
  const isCut = count > rows.length;
  if (isCut)
    cells.splice(
      ROWS_AT_EACH_END,
      0,
      heads.map((_, column) => column === 0 && "⋮"),
    );
  if (count <= MOST_OPEN_ROWS) return table(heads, cells);
  const title = isCut
    ? `The first and last ${ROWS_AT_EACH_END} of ${count} ${what}, from ${STEPS_FILE}`
    : `All ${count} ${what}`;
  return html`<details><summary>${title}</summary>${table(heads, cells)}</details>`;
}

const timeCell = (duration_s: number): string => (Number.isNaN(duration_s) ? "" : formatDuration(duration_s));

function cycleName({ cycle, isPartial, coulombic }: CycleRow): string {
  if (isPartial) return `${cycle} (partial)`;
  return coulombic === undefined || isClosed(coulombic) ? `${cycle}` : `${cycle} (not closed)`;
}

function cyclesTable({ cycles }: Cycling): Content {
  const flows = flowCells(cycles.rows);
  const [least, most] = CLOSED_CYCLE.map((ratio) => Math.round(100 * ratio));
  return [
    excerptTable("cycles", cycles, [...numberColumns("Cycle", "Time"), ...FLOW_HEADS], (row) => [
      cycleName(row),
      timeCell(row.duration_s),
      ...flows(row),
    ]),
    note(
      "Efficiency is what came out over what went in. It measures losses only if the cycle ends where it began. " +
        `One that returns under ${least} % or over ${most} % of its charge is marked “not closed”, and its efficiency is not plotted.`,
    ),
  ];
}

export function cyclesSection(canvas: Canvas, cycling: Cycling | undefined, curves: CycleCurve[]): Content {
  const plots = [curveFigure(canvas, curves), ...(cycling ? trendFigures(canvas, cycling) : [])].filter(Boolean);
  if (plots.length === 0 && !cycling) return false;
  return section("cycles", "Cycles", plots.length > 0 && columns(plots), cycling && cyclesTable(cycling));
}

export function stepsSection(cycling: Cycling | undefined): Content {
  if (!cycling) return false;
  const flows = flowCells(cycling.steps.rows);
  const heads: TableColumn[] = [
    ...numberColumns("Step", "Cycle"),
    { label: "Instruction", style: "wording" },
    ...numberColumns("Time"),
    ...FLOW_HEADS,
    ...numberColumns("End / V", "End / A", "Ended by"),
  ];
  const list = excerptTable("steps", cycling.steps, heads, (row) => [
    row.step,
    row.cycle,
    row.text.slice(0, 200),
    timeCell(row.duration_s),
    ...flows(row),
    fixed(row.end_V, 1, 3),
    fixed(row.end_A, 1, 3),
    row.ended_by.slice(0, 20),
  ]);
  const remark = note("A discharge's efficiencies compare all that came out since the last charge with that charge.");
  return section("steps", "Steps", list, remark);
}
