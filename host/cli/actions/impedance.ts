import { waveformImpedance } from "../../analysis/waveform/impedance.ts";
import { readWaveform } from "../../formats/waveform-file.ts";
import type { ImpedanceFlags } from "../commands/impedance.ts";
import { printJson, warn } from "../output/print.ts";
import { spectrumTable } from "../output/spectrum-table.ts";
import { parsePositive } from "../parse/values.ts";

export function impedance(file: string, { frequency, json }: ImpedanceFlags): void {
  const frequency_Hz = frequency === undefined ? undefined : parsePositive(frequency, "Hz", "--frequency");
  const spectra = waveformImpedance(readWaveform(file, warn), file, warn, frequency_Hz);
  const heading = (column: number): string => (spectra.length > 1 ? `Voltage ${column + 1}\n` : "");
  if (json) printJson({ spectra: spectra.map((points) => ({ points })) });
  else console.log(spectra.map((points, column) => heading(column) + spectrumTable(points)).join("\n\n"));
}
