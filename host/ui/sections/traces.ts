// Sections that plot a table's columns against time.

import { extent, type Range } from "../../common/numbers.ts";
import { LABEL } from "../../formats/bdf.ts";
import type { Traces } from "../../runs/read-run.ts";
import type { Content } from "../page/html.ts";
import { type Canvas, columns, figure, keyed, legend, note, section } from "../page/parts.ts";
import { colourOf, type Point, timeChart } from "../plots/chart.ts";

export type NamedTraces = { name: string; colour: string; traces: Traces }[];

interface Panel {
  label: string;
  caption: string;
  leastSpan: number;
}

const VOLTAGE: Panel = { label: LABEL.voltage_V, caption: "Voltage / V", leastSpan: 0.002 };
const CURRENT: Panel = { label: LABEL.current_A, caption: "Current / A", leastSpan: 0.02 };
const TEMPERATURE: Panel = { label: LABEL.surface_degC, caption: "Surface temperature / °C", leastSpan: 2 };
const TEMPERATURES = [
  [LABEL.surface_degC, "surface"],
  [LABEL.ambient_degC, "ambient"],
  [LABEL.board_degC, "board"],
] as const;
const CAPACITY: Panel = { label: LABEL.net_Ah, caption: "Net capacity / Ah", leastSpan: 0 };

type TimeCanvas = Canvas & { gaps_s?: Range[] };

function figures(
  { document, stamp, gaps_s }: TimeCanvas,
  cells: NamedTraces,
  panels: Panel[],
  timeName: string,
): Content[] {
  return panels.flatMap(({ label, caption, leastSpan }) => {
    const series = cells.flatMap(({ colour, traces }) => {
      const points = traces.get(label);
      return points ? [{ colour, points }] : [];
    });
    // Cells in series share a current. Drawn once for each, it would look like the last cell's alone.
    const isShared = series.length > 1 && new Set(series.map(({ points }) => points.join())).size === 1;
    const drawn = isShared ? series.slice(0, 1).map(({ points }) => ({ colour: "currentColor", points })) : series;
    const chart = drawn.length > 0 && timeChart(document, drawn, timeName, leastSpan, undefined, gaps_s);
    return chart ? [figure(isShared ? `${caption}, all cells` : caption, chart, stamp)] : [];
  });
}

export function waveformSection(canvas: Canvas, cells: NamedTraces): Content {
  const [start_s] = extent(cells.flatMap(({ traces }) => [...traces.values()].flatMap((trace) => trace[0]?.[0] ?? [])));
  const shift = (trace: Point[]): Point[] => trace.map(([time_s, value]) => [time_s - start_s, value]);
  const shifted = cells.map((cell) => ({
    ...cell,
    traces: new Map([...cell.traces].map(([label, trace]) => [label, shift(trace)])),
  }));
  const plots = figures(canvas, shifted, [CURRENT, VOLTAGE], "Time in the burst");
  const remark = note("One burst of raw samples, with no averaging.");
  return plots.length > 0 && section("waveform", "Waveform", legend(cells), columns(plots), remark);
}

/** One cell's temperatures share a plot, where it has several. */
function temperatureFigures(canvas: TimeCanvas, cells: NamedTraces): Content[] {
  const series = TEMPERATURES.flatMap(([label, name], index) => {
    const points = cells[0]?.traces.get(label);
    return points ? [{ name, colour: colourOf(index), points }] : [];
  });
  if (cells.length > 1 || series.length < 2) return figures(canvas, cells, [TEMPERATURE], "Test time");
  const chart = timeChart(
    canvas.document,
    series.toReversed(),
    "Test time",
    TEMPERATURE.leastSpan,
    undefined,
    canvas.gaps_s,
  );
  return [figure(keyed("Temperature / °C", series), chart, canvas.stamp)];
}

export function historySection(plain: Canvas, cells: NamedTraces, gaps_s: Range[] = []): Content {
  const canvas = { ...plain, gaps_s };
  const plots = [
    ...figures(canvas, cells, [VOLTAGE, CURRENT], "Test time"),
    ...temperatureFigures(canvas, cells),
    ...figures(canvas, cells, [CAPACITY], "Test time"),
  ];
  const remark = note("Positive current charges the cell.");
  return plots.length > 0 && section("history", "Over the run", legend(cells), columns(plots), remark);
}

export function telemetrySection(canvas: Canvas, traces: Traces): Content {
  // The values are integers: a span of 6 keeps the ticks whole.
  const panels = [...traces.keys()].map((label) => ({ label, caption: label, leastSpan: 6 }));
  const plots = figures(canvas, [{ name: "", colour: colourOf(0), traces }], panels, "Test time");
  return plots.length > 0 && section("telemetry", "Telemetry", columns(plots));
}
