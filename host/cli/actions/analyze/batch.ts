import { setImmediate } from "node:timers/promises";
import { type AnalysisOptions, analyzeSpectrum } from "../../../analysis/spectrum/analyze.ts";
import { type Batch, type Entry, nameOf, warningsOf } from "../../../analysis/spectrum/batch.ts";
import { healthAgainst, resistancesOf } from "../../../analysis/spectrum/health.ts";
import type { FileSweep } from "../../../formats/spectra/spectrum.ts";
import { warn } from "../../output/print.ts";
import { Progress } from "../../output/progress.ts";

export async function analyzeBatch(
  sweeps: FileSweep[],
  base: FileSweep,
  options: AnalysisOptions,
): Promise<Omit<Batch, "errors">> {
  const reference = { ...base, ...resistancesOf(base.points) };
  const progress = new Progress();
  const entries: Entry[] = [];
  for (const [index, source] of sweeps.entries()) {
    const health = healthAgainst(resistancesOf(source.points), reference);
    entries.push({ ...source, ...analyzeSpectrum(source.points, options), health });
    progress.update(index + 1, sweeps.length - index - 1, "analysing");
    // The bar draws from a timer.
    await setImmediate();
  }
  progress.stop();
  if (!sweeps.some((source) => nameOf(source) === nameOf(base))) {
    for (const warning of reference.warnings) warn(`${nameOf(base)}: ${warning}`);
  }
  for (const entry of entries) {
    for (const warning of warningsOf(entry)) warn(`${nameOf(entry)}: ${warning}`);
  }
  return { entries, reference };
}
