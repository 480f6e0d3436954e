// The report of `cellrig train design`.
import { parseHTML } from "linkedom";
import { formatDuration } from "../../formats/quantity.ts";
import { html } from "../page/html.ts";
import { columns, note, page, readings, section } from "../page/parts.ts";
import { fixed } from "../plots/axis.ts";
import { colourOf } from "../plots/chart.ts";
import { coverageTable, traceFigure } from "../sections/design.ts";
import { learningSection } from "../sections/learning.ts";

export interface TrainedDesign {
  cell: string;
  command: string;
  duration_s: number;
  /** The learned profile's first. */
  profiles: { name: string; coverage: Record<string, number> }[];
  holds: { current_A: number; duration_s: number; voltage_V: number; soc: number }[];
}

export function designTrainingReport(training: Parameters<typeof learningSection>[1], result: TrainedDesign): string {
  const { cell, command, duration_s, profiles, holds } = result;
  const canvas = { document: parseHTML("<html></html>").document, stamp: "simulated" };
  let end_s = 0;
  const ends_s = holds.map((hold) => (end_s += hold.duration_s));
  const ending = (caption: string, key: "voltage_V" | "soc") =>
    traceFigure(canvas, caption, [{ colour: colourOf(0), time_s: ends_s, values: holds.map((hold) => hold[key]) }]);
  const current = {
    colour: colourOf(0),
    time_s: ends_s.flatMap((at_s, index) => [ends_s[index - 1] ?? 0, at_s - 1e-3]),
    values: holds.flatMap(({ current_A }) => [current_A, current_A]),
  };
  return page({
    title: "Training of an experiment designer (simulated) · cellrig",
    banner: "Simulated: the agent was trained on cells' models, and the profile is shown on one.",
    body: [
      html`<header><h1>Training of an experiment designer</h1><p>${command}</p></header>`,
      readings([
        ["Profile's length", formatDuration(duration_s)],
        ["Range of SOC reached", `${fixed(profiles[0]?.coverage.reach, 0.01, 0)} %`],
      ]),
      section(
        "profile",
        `The profile for ${cell}`,
        columns(
          traceFigure(canvas, "Current / A", [current]),
          ending("Voltage at each hold's end / V", "voltage_V"),
          ending("SOC", "soc"),
          coverageTable(profiles),
        ),
        note("Coverage is what the agent is rewarded for. cellrig design --compare shows how good a model it gives."),
      ),
      learningSection(canvas, training),
    ],
    footer: "Made by cellrig train design.",
  });
}
