// The report of `cellrig train design`.

import { formatDuration } from "../../formats/quantity.ts";
import type { Canvas } from "../page/figure.ts";
import type { Content } from "../page/html.ts";
import { simulated } from "../page/origin.ts";
import { columns, note, readings, section } from "../page/parts.ts";
import { reportPage } from "../page/report-page.ts";
import { fixed } from "../page/wording.ts";
import { colourOf } from "../plots/chart.ts";
import { coverageTable, traceFigure } from "../sections/design.ts";
import { learningSection, type Training } from "../sections/learning.ts";

export interface TrainedDesign {
  cell: string;
  command: string;
  duration_s: number;
  /** The learned profile's first. */
  profiles: { name: string; coverage: Record<string, number> }[];
  holds: { current_A: number; duration_s: number; voltage_V: number; soc: number }[];
}

function profileSection(canvas: Canvas, { cell, profiles, holds }: TrainedDesign): Content {
  let end_s = 0;
  const ends_s = holds.map((hold) => (end_s += hold.duration_s));
  const ending = (caption: string, key: "voltage_V" | "soc") =>
    traceFigure(canvas, caption, [{ colour: colourOf(0), time_s: ends_s, values: holds.map((hold) => hold[key]) }]);
  const current = {
    colour: colourOf(0),
    time_s: ends_s.flatMap((at_s, index) => [ends_s[index - 1] ?? 0, at_s - 1e-3]),
    values: holds.flatMap(({ current_A }) => [current_A, current_A]),
  };
  return section(
    "profile",
    `The profile for ${cell}`,
    columns(
      traceFigure(canvas, "Current / A", [current]),
      ending("Voltage at each hold's end / V", "voltage_V"),
      ending("SOC", "soc"),
      coverageTable(profiles),
    ),
    note("Coverage is what the agent is rewarded for. “cellrig design --compare” shows how good a model it gives."),
  );
}

export function designTrainingReport(training: Training, result: TrainedDesign): string {
  const { command, duration_s, profiles } = result;
  return reportPage({
    title: "Training of an experiment designer",
    origin: simulated("The agent was trained on cells' models, and the profile is shown on one."),
    body: (canvas) => [
      readings([
        ["Profile's length", formatDuration(duration_s)],
        ["Range of SOC reached", `${fixed(profiles[0]?.coverage.reach, 0.01, 0)} %`],
      ]),
      profileSection(canvas, result),
      learningSection(canvas, training),
    ],
    command,
  });
}
