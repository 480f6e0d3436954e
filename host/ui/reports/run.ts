// The report of a run folder.

import { join } from "node:path";
import { analyzeSpectrum } from "../../analysis/spectrum/analyze.ts";
import { replaceFile } from "../../common/replace-file.ts";
import { StorageError } from "../../runs/files/append-file.ts";
import { REPORT_FILE } from "../../runs/layout.ts";
import { readRun, type StoredRun } from "../../runs/read-run.ts";
import type { Canvas } from "../page/figure.ts";
import type { Content } from "../page/html.ts";
import { originOfRun } from "../page/origin.ts";
import { readings } from "../page/parts.ts";
import { reportPage } from "../page/report-page.ts";
import { colourOf } from "../plots/chart.ts";
import type { Stretch } from "../plots/time-chart.ts";
import { analysisSection, fittedCurve } from "../sections/analysis.ts";
import { balanceReadings, balanceSection } from "../sections/balance.ts";
import { sweepConditions } from "../sections/conditions.ts";
import { cyclesSection, cyclingReadings, stepsSection } from "../sections/cycling.ts";
import { gapsNotice, gapsOf } from "../sections/gaps.ts";
import { policyReadings, policySection } from "../sections/policy.ts";
import { calibrationSection, eventsSection, setupSection } from "../sections/record.ts";
import {
  earlierFaultsNotice,
  endingNotice,
  problemsNotice,
  subtitleOf,
  timingReadings,
  titleOf,
} from "../sections/run-summary.ts";
import { pointsSection, spectrumReadings, spectrumSection } from "../sections/spectrum.ts";
import { historySection, telemetrySection, waveformSection } from "../sections/traces.ts";

function sections(canvas: Canvas, run: StoredRun): Content {
  const cells = run.cells.map((cell) => {
    const name = run.description?.cells[cell.number - 1]?.name;
    return { ...cell, name: `Cell ${cell.number}${name ? `: ${name}` : ""}`, colour: colourOf(cell.number - 1) };
  });
  const measured = cells
    .filter(({ spectrum }) => spectrum.length > 0)
    .map((cell) => ({ ...cell, points: cell.spectrum }));
  // A cell's analysis says nothing of a resistor.
  const isCalibration = run.description?.command === "calibrate";
  const analysed = (isCalibration ? [] : measured).map((spectrum) => {
    const analysis = analyzeSpectrum(spectrum.points);
    return { ...spectrum, analysis, fitted: fittedCurve({ ...analysis, points: spectrum.points }) };
  });
  const traces = (kind: "waveform" | "history", gaps?: Stretch[]) =>
    cells.map((cell) => ({ ...cell, traces: cell[kind], gaps })).filter(({ traces }) => traces.size > 0);
  return [
    endingNotice(run),
    earlierFaultsNotice(run.events),
    gapsNotice(run.events),
    problemsNotice(run.problems),
    readings([
      ...sweepConditions(run),
      ...spectrumReadings(measured),
      ...cyclingReadings(run.cycling),
      ...policyReadings(run),
      ...balanceReadings(run),
      ...timingReadings(run),
    ]),
    calibrationSection(run),
    isCalibration
      ? spectrumSection(canvas, measured, "The reference resistor, before correction")
      : spectrumSection(canvas, analysed),
    analysisSection(canvas, analysed),
    balanceSection(canvas, run, cells),
    policySection(canvas, run),
    telemetrySection(canvas, run.telemetry),
    waveformSection(canvas, traces("waveform")),
    historySection(canvas, traces("history", gapsOf(run.events))),
    cyclesSection(canvas, run.cycling, run.cells[0]?.curves ?? []),
    stepsSection(run.cycling),
    pointsSection(measured),
    eventsSection(run),
    setupSection(run),
  ];
}

function runReport(run: StoredRun): string {
  const status = run.result?.status ?? "unfinished";
  const channel = run.description?.settings.channel;
  return reportPage({
    title: `${typeof channel === "string" ? `${channel}: ` : ""}${titleOf(run.description?.command)}`,
    origin: originOfRun(run.description),
    badge: { word: status, tone: status },
    subtitle: subtitleOf(run.description),
    body: (canvas) => sections(canvas, run),
    command: "cellrig report",
    footnote: "It needs only the files in this run's folder, and can be run again at any time.",
  });
}

/**
 * Writes report.html from the folder's files alone, and returns its path. `warn` hears of each part left out.
 * Throws InputError for a folder that cannot be read, and StorageError if the disk fails: the old report then stays.
 */
export function writeReport(folder: string, warn: (problem: string) => void = () => {}): string {
  const run = readRun(folder);
  const text = runReport(run);
  const path = join(folder, REPORT_FILE);
  try {
    replaceFile(path, text);
  } catch (error) {
    throw new StorageError(path, error, "copy the folder elsewhere; then run `cellrig report` on it");
  }
  for (const problem of run.problems) warn(problem);
  return path;
}
