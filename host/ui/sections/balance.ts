// A balancing run: SOCs, their spread, each branch's power, and the load.

import { peakToPeak } from "../../common/numbers.ts";
import { LABEL } from "../../formats/bdf.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import { interpolate } from "../../numerics/interpolate.ts";
import type { StoredCell, StoredRun } from "../../runs/read-run.ts";
import { type Canvas, figure, legend, type Named } from "../page/figure.ts";
import type { Content } from "../page/html.ts";
import { columns, note, type Reading, section } from "../page/parts.ts";
import type { Point, Series } from "../plots/chart.ts";
import { timeChart } from "../plots/time-chart.ts";

type NamedCell = StoredCell & Named;

const GRID_POINTS = 400;
const HEIGHT = 220;
const INK = "currentColor";

/** `combine` of the traces' values, in points of SOC, over the time that they share. */
function across(traces: (Point[] | undefined)[], combine: (values: number[]) => number): Point[] {
  const whole = traces.filter((trace) => trace !== undefined);
  if (whole.length === 0 || whole.length < traces.length) return [];
  const start_s = Math.max(...whole.map((trace) => trace[0]?.[0] ?? 0));
  const end_s = Math.min(...whole.map((trace) => trace.at(-1)?.[0] ?? 0));
  const curves = whole.map((trace) => ({ times_s: trace.map(([time_s]) => time_s), values: trace.map(([, y]) => y) }));
  return Array.from({ length: GRID_POINTS + 1 }, (_, index) => {
    const time_s = start_s + ((end_s - start_s) * index) / GRID_POINTS;
    return [time_s, 100 * combine(curves.map(({ times_s, values }) => interpolate(times_s, values, time_s)))];
  });
}

const socSpread = (cells: StoredCell[], table: "branch" | "truth"): Point[] =>
  across(
    cells.map((cell) => cell[table].get(LABEL.soc)),
    peakToPeak,
  );

const socError = ({ branch, truth }: StoredCell): Point[] =>
  across([branch.get(LABEL.soc), truth.get(LABEL.soc)], ([estimate = 0, real = 0]) => estimate - real);

const isBalancing = (cells: StoredCell[]): boolean => cells.some(({ branch }) => branch.has(LABEL.soc));

export function balanceReadings({ cells, description }: StoredRun): Reading[] {
  if (!isBalancing(cells)) return [];
  const { law, power_W } = description?.settings ?? {};
  const points = (name: string, value: number | undefined): Reading[] =>
    value === undefined || !Number.isFinite(value) ? [] : [[name, `${value.toFixed(2)} points`]];
  const compared = cells.length > 1 ? cells : [];
  return [
    ...(typeof law === "string" && typeof power_W === "number"
      ? [["Law", law.split(/[\\/]/).at(-1)] as Reading, ["Load", formatQuantity(power_W, "W")] as Reading]
      : []),
    ...points("Final spread, estimated", socSpread(compared, "branch").at(-1)?.[1]),
    ...points("Final spread, true", socSpread(compared, "truth").at(-1)?.[1]),
    ...points("Worst SOC error", Math.max(...cells.flatMap(socError).map(([, error]) => Math.abs(error)))),
  ];
}

function panel(canvas: Canvas, caption: string, leastSpan: number, all: Partial<Series>[]): Content[] {
  const series = all.filter((each): each is Series => (each.points?.length ?? 0) > 0);
  return series.length > 0 ? [figure(canvas, caption, timeChart(series, { leastSpan, height: HEIGHT }))] : [];
}

function loadPanel(canvas: Canvas, { load }: StoredRun): Content[] {
  const set_W = load.get(LABEL.set_W) ?? [];
  // Without the rows at either end in which the load came up and went down, which would set the scale.
  const power_W = set_W[0]?.[1] ?? 0;
  const all = load.get(LABEL.power_W) ?? [];
  const isHeld = ([, value]: Point): boolean => Math.abs(value - power_W) < 0.005 * power_W;
  const first = all.findIndex(isHeld);
  const points = first < 0 ? all : all.slice(first, all.findLastIndex(([, value]) => value > 0.01 * power_W) + 1);
  return panel(canvas, "Load power / W", 0.04 * power_W, [
    { colour: INK, points: set_W, wide: true },
    { colour: INK, points },
  ]);
}

function voltageStepsSection(canvas: Canvas, { load }: StoredRun): Content {
  const plot = panel(canvas, "Load voltage / V", 0.1, [
    { colour: INK, points: load.get(LABEL.set_V), wide: true },
    { colour: INK, points: load.get(LABEL.voltage_V) },
  ]);
  return section("balance", "Voltage steps", columns(plot), note("The pale band is the set-point."));
}

export function balanceSection(canvas: Canvas, run: StoredRun, cells: NamedCell[]): Content {
  if (run.load.has(LABEL.set_V)) return voltageStepsSection(canvas, run);
  if (!isBalancing(cells)) return false;
  const lines = (table: "branch" | "truth", label: string, wide = false): Partial<Series>[] =>
    cells.map((cell) => ({ colour: cell.colour, points: cell[table].get(label), wide }));
  const hasTruth = cells.some(({ truth }) => truth.has(LABEL.soc));
  const compared = cells.length > 1 ? cells : [];
  const spreads = [
    { colour: INK, points: socSpread(compared, "truth"), wide: true },
    { colour: INK, points: socSpread(compared, "branch") },
  ];
  const errors = cells.map((cell) => ({ colour: cell.colour, points: socError(cell) }));
  const plots = [
    ...panel(canvas, "SOC", 0.02, [...lines("truth", LABEL.soc, true), ...lines("branch", LABEL.soc)]),
    ...panel(canvas, "Spread of SOC / points", 1, spreads),
    ...panel(canvas, "Power by branch / W", 0.1, [
      ...lines("branch", LABEL.set_W, true),
      ...lines("branch", LABEL.power_W),
    ]),
    ...loadPanel(canvas, run),
    ...panel(canvas, "Estimated less true SOC / points", 1, errors),
    ...panel(canvas, "SOC by the OCV table alone", 0.02, [
      ...lines("truth", LABEL.soc, true),
      ...lines("branch", LABEL.table_soc),
    ]),
  ];
  const bands = hasTruth ? "set-points and the simulator's true values" : "set-points";
  const remark = note(
    `Thin lines are measured or estimated. The pale bands behind them are ${bands}. A branch's power is taken ahead of its sense resistor, so the branches add up to more than the load.`,
  );
  return section("balance", "Balancing", legend(cells), columns(plots), remark);
}
