// What `analyze` knows of many spectra: the source of its JSON, its table and its report.
import type { FileSweep } from "../../formats/spectra/spectrum.ts";
import type { SpectrumAnalysis } from "./analyze.ts";
import type { Health, Resistances } from "./health.ts";

export interface Entry extends FileSweep, SpectrumAnalysis {
  health: Health;
}

export interface Batch {
  entries: Entry[];
  reference: FileSweep & Resistances;
  errors: { file: string; message: string }[];
}

export const nameOf = ({ file, sweep, sweeps }: FileSweep): string => (sweeps > 1 ? `${file}, sweep ${sweep}` : file);

export const verdictOf = ({ kk }: SpectrumAnalysis): string => (kk ? (kk.valid ? "valid" : "not valid") : "not tested");

/** All that a reader should know before trusting a spectrum's numbers. */
export function warningsOf({ kk, fit, warnings, health }: SpectrumAnalysis & { health: Resistances }): string[] {
  const failure = kk?.reason ? [`It fails the Kramers-Kronig test: ${kk.reason}.`] : [];
  return [...failure, ...warnings, ...(fit?.warnings ?? []), ...health.warnings];
}
