// Sections that plot a table's columns against time.

import { extent } from "../../common/numbers.ts";
import { LABEL } from "../../formats/bdf.ts";
import type { Traces } from "../../runs/signals.ts";
import { type Canvas, figure, keyed, legend, type Named } from "../page/figure.ts";
import type { Content } from "../page/html.ts";
import { columns, note, section } from "../page/parts.ts";
import { colourOf, type Point } from "../plots/chart.ts";
import { type Stretch, timeChart } from "../plots/time-chart.ts";

type Source = Named & { traces: Traces; gaps?: Stretch[] };

interface Signal {
  label: string;
  caption: string;
  leastSpan: number;
}

/** A kernel's values are integers, and this span keeps the ticks whole. */
export const LEAST_TELEMETRY_SPAN = 6;

const ELECTRICAL: Signal[] = [
  { label: LABEL.voltage_V, caption: "Voltage / V", leastSpan: 0.002 },
  { label: LABEL.current_A, caption: "Current / A", leastSpan: 0.02 },
];
const SURFACE: Signal = { label: LABEL.surface_degC, caption: "Surface temperature / °C", leastSpan: 2 };
const NET_CAPACITY: Signal = { label: LABEL.net_Ah, caption: "Net capacity / Ah", leastSpan: 0 };
const TEMPERATURES = [
  [LABEL.surface_degC, "surface"],
  [LABEL.ambient_degC, "ambient"],
  [LABEL.board_degC, "board"],
] as const;

function signalFigures(canvas: Canvas, sources: Source[], signals: Signal[], name?: string): Content[] {
  return signals.flatMap(({ label, caption, leastSpan }) => {
    const series = sources.flatMap(({ colour, traces, gaps }) => {
      const points = traces.get(label);
      return points ? [{ colour, points, gaps }] : [];
    });
    if (series.length === 0) return [];
    // Cells in series share a current. Drawn once for each, it would look like the last cell's alone.
    const isShared = series.length > 1 && new Set(series.map(({ points }) => points.join())).size === 1;
    const drawn = isShared ? series.slice(0, 1).map((first) => ({ ...first, colour: "currentColor" })) : series;
    return figure(canvas, isShared ? `${caption}, all cells` : caption, timeChart(drawn, { name, leastSpan }));
  });
}

export function waveformSection(canvas: Canvas, cells: Source[]): Content {
  const [start_s] = extent(cells.flatMap(({ traces }) => [...traces.values()].flatMap((trace) => trace[0]?.[0] ?? [])));
  const shift = (trace: Point[]): Point[] => trace.map(([time_s, value]) => [time_s - start_s, value]);
  const shifted = cells.map((cell) => ({
    ...cell,
    traces: new Map([...cell.traces].map(([label, trace]) => [label, shift(trace)])),
  }));
  const plots = signalFigures(canvas, shifted, ELECTRICAL.toReversed(), "Time in the burst");
  const remark = note("One burst of raw samples, with no averaging: a few periods of one of the sweep's frequencies.");
  return plots.length > 0 && section("waveform", "Waveform", legend(cells), columns(plots), remark);
}

/** One cell's temperatures share a plot, where it has several. */
function temperatureFigures(canvas: Canvas, cells: Source[]): Content[] {
  const series = TEMPERATURES.flatMap(([label, name], index) => {
    const points = cells[0]?.traces.get(label);
    return points ? [{ name, colour: colourOf(index), points, gaps: cells[0]?.gaps }] : [];
  });
  if (cells.length > 1 || series.length < 2) return signalFigures(canvas, cells, [SURFACE]);
  const chart = timeChart(series.toReversed(), { leastSpan: SURFACE.leastSpan });
  return [figure(canvas, keyed("Temperature / °C", series), chart)];
}

export function historySection(canvas: Canvas, cells: Source[]): Content {
  const plots = [
    ...signalFigures(canvas, cells, ELECTRICAL),
    ...temperatureFigures(canvas, cells),
    ...signalFigures(canvas, cells, [NET_CAPACITY]),
  ];
  const remark = note("Positive current charges the cell.");
  return plots.length > 0 && section("history", "Over the run", legend(cells), columns(plots), remark);
}

export function telemetrySection(canvas: Canvas, traces: Traces): Content {
  const signals = [...traces.keys()].map((label) => ({ label, caption: label, leastSpan: LEAST_TELEMETRY_SPAN }));
  const plots = signalFigures(canvas, [{ name: "", colour: colourOf(0), traces }], signals);
  return plots.length > 0 && section("telemetry", "Telemetry", columns(plots));
}
