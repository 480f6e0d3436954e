import { randomUUID } from "node:crypto";
import { rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { parseHTML } from "linkedom";
import { analyzeSpectrum } from "../../analysis/analyze.ts";
import type { Range } from "../../common/numbers.ts";
import { StorageError } from "../../runs/append-file.ts";
import { readRun, type StoredRun } from "../../runs/read-run.ts";
import { page, readings } from "../page/parts.ts";
import { colourOf } from "../plots/chart.ts";
import { analysisSection, fittedCurve } from "../sections/analysis.ts";
import { balanceReadings, balanceSection } from "../sections/balance.ts";
import { cyclesSection, cyclingReadings, stepsSection } from "../sections/cycling.ts";
import { gapsOf } from "../sections/gaps.ts";
import { policyReadings, policySection } from "../sections/policy.ts";
import { eventsSection, setupSection } from "../sections/record.ts";
import { heading, originOf, timingReadings, titleOf } from "../sections/run-summary.ts";
import { pointsSection, spectrumReadings, spectrumSection } from "../sections/spectrum.ts";
import { historySection, telemetrySection, waveformSection } from "../sections/traces.ts";

function render(run: StoredRun): string {
  const origin = originOf(run);
  const canvas = { document: parseHTML("<html></html>").document, stamp: origin?.stamp };
  const cells = run.cells.map((cell) => {
    const name = run.description?.cells[cell.number - 1]?.name;
    return { ...cell, name: `Cell ${cell.number}${name ? `: ${name}` : ""}`, colour: colourOf(cell.number - 1) };
  });
  const spectra = cells
    .filter(({ spectrum }) => spectrum.length > 0)
    .map((cell) => {
      const analysis = analyzeSpectrum(cell.spectrum);
      return { ...cell, points: cell.spectrum, analysis, fitted: fittedCurve({ ...analysis, points: cell.spectrum }) };
    });
  const traces = (kind: "waveform" | "history") =>
    cells.map((cell) => ({ ...cell, traces: cell[kind] })).filter(({ traces }) => traces.size > 0);
  const gaps_s = gapsOf(run.events).map(({ from_s, to_s }): Range => [from_s, to_s]);
  return page({
    title: `${titleOf(run)}${origin ? ` (${origin.stamp})` : ""} · cellrig`,
    banner: origin?.banner,
    body: [
      heading(run),
      readings([
        ...spectrumReadings(spectra),
        ...cyclingReadings(run.cycling),
        ...policyReadings(run),
        ...balanceReadings(run),
        ...timingReadings(run),
      ]),
      spectrumSection(canvas, spectra),
      analysisSection(canvas, spectra),
      balanceSection(canvas, run, cells),
      policySection(canvas, run),
      telemetrySection(canvas, run.telemetry),
      waveformSection(canvas, traces("waveform")),
      historySection(canvas, traces("history"), gaps_s),
      cyclesSection(canvas, run.cycling, run.cells[0]?.curves ?? []),
      stepsSection(run.cycling),
      pointsSection(spectra),
      eventsSection(run),
      setupSection(run),
    ],
    footer: "Made by cellrig from the files in this run's folder. “cellrig report” rebuilds it.",
  });
}

/**
 * Writes report.html from the folder's files alone, and returns its path. `warn` hears of each part left out.
 * Throws InputError for a folder that cannot be read, and StorageError if the disk fails: the old report then stays.
 */
export async function writeReport(folder: string, warn: (problem: string) => void = () => {}): Promise<string> {
  const run = readRun(folder);
  const text = render(run);
  const path = join(folder, "report.html");
  const draft = join(folder, `.report-${randomUUID()}`);
  try {
    await writeFile(draft, text, { flush: true });
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    throw new StorageError(path, error, "copy the folder elsewhere; then run `cellrig report` on it");
  }
  for (const problem of run.problems) warn(problem);
  return path;
}
