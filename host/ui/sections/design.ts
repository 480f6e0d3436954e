// What the two reports on experiment design share.
import { type Canvas, figure, keyed } from "../page/figure.ts";
import type { Content } from "../page/html.ts";
import { numberColumns, table } from "../page/parts.ts";
import { fixed } from "../page/wording.ts";
import { envelopeOf, timeChart } from "../plots/time-chart.ts";

export interface Samples {
  /** For the key, where there are several. */
  name?: string;
  colour: string;
  time_s: ArrayLike<number>;
  values: ArrayLike<number>;
}

const SLICES = 1000;
const PARTS: Record<string, string> = {
  reach: "Range of SOC reached",
  soc: "Discharge, rest and charge at each SOC",
  current: "Currents",
  voltage: "Voltages",
  frequency: "Three bands at each SOC",
};

export function traceFigure(canvas: Canvas, caption: string, traces: Samples[]): Content {
  const series = traces.map(({ colour, time_s, values }) => ({ colour, points: envelopeOf(time_s, values, SLICES) }));
  const key = traces.flatMap(({ name, colour }) => (name ? [{ name, colour }] : []));
  return figure(canvas, keyed(caption, key), timeChart(series, { leastSpan: 0.01 }));
}

export function coverageTable(profiles: { name: string; coverage: Record<string, number> }[]): Content {
  const heads = numberColumns(...profiles.map(({ name }) => name));
  const rows = Object.entries(PARTS).map(([part, label]) => [
    label,
    ...profiles.map(({ coverage }) => fixed(coverage[part], 0.01, 0)),
  ]);
  return table([{ label: "Coverage / %", style: "wording" }, ...heads], rows);
}
