// The report of `cellrig design --compare`.

import type { Score, Traces } from "../../analysis/identify/result.ts";
import { formatDuration } from "../../formats/quantity.ts";
import type { Canvas } from "../page/figure.ts";
import { type Content, html } from "../page/html.ts";
import { simulated } from "../page/origin.ts";
import { columns, note, numberColumns, type Reading, readings, section, table } from "../page/parts.ts";
import { reportPage } from "../page/report-page.ts";
import { capitalised, fixed } from "../page/wording.ts";
import { colourOf } from "../plots/chart.ts";
import { coverageTable, type Samples, traceFigure } from "../sections/design.ts";

export interface Contender {
  method: string;
  duration_s: number;
  coverage?: Record<string, number>;
  /** The fitted model on its own experiment, and on the drive cycle. */
  fit: Score & { traces: Traces };
  drive: Score & { traces: Traces };
}

function scoresSection(contenders: Contender[]): Content {
  const longest_s = Math.max(...contenders.map(({ duration_s }) => duration_s));
  const numbers = ["Time", "Of the longest", "Mean absolute / mV", "RMS / mV", "Largest / mV", "On its own run / mV"];
  const heads = [{ label: "Method" }, ...numberColumns(...numbers)];
  const rows = contenders.map(({ method, duration_s, fit, drive }) => [
    html`<a class="word" href="#${method}">${capitalised(method)}</a>`,
    formatDuration(duration_s),
    `${fixed(duration_s / longest_s, 0.01, 1)} %`,
    ...[drive.mae_V, drive.rms_V, drive.max_error_V, fit.mae_V].map((error_V) => fixed(error_V, 1e-3, 2)),
  ]);
  const remark =
    "Each experiment's log alone gives a circuit of two RC pairs. That model then runs open loop through the measured " +
    "current of the drive cycle, which no fit has seen, from the SOC that its own fit started at. In the " +
    "traditional plan's favour, the voltage of its long charges is not fitted.";
  return section("scores", "Time, and error on the drive cycle", table(heads, rows), note(remark));
}

function driveSection(canvas: Canvas, contenders: Contender[]): Content {
  const measured = contenders[0]?.drive.traces;
  if (!measured) return undefined;
  const { time_s, voltage_V, current_A } = measured;
  const errors = contenders.map(({ method, drive: { traces } }, at) => {
    const values = traces.model_V.map((model_V, row) => 1e3 * (model_V - (voltage_V[row] ?? 0)));
    return { name: method, colour: colourOf(at), time_s, values };
  });
  const plain = (values: Float64Array): Samples[] => [{ colour: colourOf(6), time_s, values }];
  return section(
    "drive-cycle",
    "The drive cycle",
    columns(
      traceFigure(canvas, "Current / A", plain(current_A)),
      traceFigure(canvas, "Voltage / V", plain(voltage_V)),
      traceFigure(canvas, "Model less measurement / mV", errors),
      coverageTable(
        contenders.flatMap(({ method, coverage }) => (coverage ? [{ name: capitalised(method), coverage }] : [])),
      ),
    ),
  );
}

function experimentSection(canvas: Canvas, { method, fit: { traces } }: Contender, at: number): Content {
  const trace = (values: Float64Array): Samples[] => [{ colour: colourOf(at), time_s: traces.time_s, values }];
  return section(
    method,
    `${capitalised(method)} experiment`,
    columns(
      traceFigure(canvas, "Current / A", trace(traces.current_A)),
      traceFigure(canvas, "Voltage / V", trace(traces.voltage_V)),
    ),
  );
}

export function comparisonReport(cell: string, driveCycle: string, contenders: Contender[]): string {
  const tiles = contenders.map(
    ({ method, duration_s, drive }): Reading => [
      `${capitalised(method)}, in ${formatDuration(duration_s)}`,
      `${fixed(drive.mae_V, 1e-3, 2)} mV`,
    ],
  );
  return reportPage({
    title: `Experiments for ${cell}`,
    origin: simulated("Every run here is of a cell's model on the desktop simulator's linear rig."),
    subtitle: `Mean absolute error on ${driveCycle}`,
    body: (canvas) => [
      readings(tiles),
      scoresSection(contenders),
      driveSection(canvas, contenders),
      contenders.map((contender, at) => experimentSection(canvas, contender, at)),
    ],
    command: "cellrig design --compare",
  });
}
