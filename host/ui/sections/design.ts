// What the two reports on experiment design share.
import { Envelope } from "../../runs/envelope.ts";
import type { Content } from "../page/html.ts";
import { type Canvas, figure, keyed, table } from "../page/parts.ts";
import { fixed } from "../plots/axis.ts";
import { timeChart } from "../plots/chart.ts";

export interface Trace {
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

export function traceFigure({ document, stamp }: Canvas, caption: string, traces: Trace[]): Content {
  const series = traces.map(({ colour, time_s, values }) => {
    const envelope = new Envelope(SLICES);
    for (let row = 0; row < time_s.length; row++) envelope.add(time_s[row] ?? 0, values[row] ?? 0);
    return { colour, points: envelope.trace() };
  });
  const key = traces.flatMap(({ name, colour }) => (name ? [{ name, colour }] : []));
  return figure(keyed(caption, key), timeChart(document, series, "Test time", 0.01), stamp);
}

export function coverageTable(profiles: { name: string; coverage: Record<string, number> }[]): Content {
  const heads = profiles.map(({ name }) => ({ label: name, style: "number" as const }));
  const rows = Object.entries(PARTS).map(([part, label]) => [
    label,
    ...profiles.map(({ coverage }) => fixed(coverage[part], 0.01, 0)),
  ]);
  return table([{ label: "Coverage / %", style: "wording" }, ...heads], rows);
}
