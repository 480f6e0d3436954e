import type { Command } from "commander";
import { InputError, quoted } from "../../common/errors.ts";
import { printJson, warn } from "../output/print.ts";

async function frequencyOf(text: string): Promise<number> {
  const { parseQuantity } = await import("../../formats/quantity.ts");
  const frequency_Hz = parseQuantity(text, "Hz", "--frequency");
  if (frequency_Hz > 0) return frequency_Hz;
  throw new InputError(`--frequency: ${quoted(text)} is not above zero. Give the tone's frequency, or leave it out.`);
}

export function addImpedanceCommand(program: Command): void {
  program
    .command("impedance")
    .description("Impedance from a recorded waveform: a sine, a square wave, a stepped sweep or a multisine")
    .argument("<file>", "a table of time, current (positive charges) and one or more voltages")
    .option("--frequency <F>", "measure only this tone, such as 100mHz (default: every tone in the current)")
    .option("--json", "print the result as JSON")
    .action(async (file: string, options: { frequency?: string; json?: true }) => {
      const frequency_Hz = options.frequency === undefined ? undefined : await frequencyOf(options.frequency);
      const { readWaveform } = await import("../../formats/waveform-file.ts");
      const { waveformImpedance } = await import("../../analysis/waveform/impedance.ts");
      const spectra = waveformImpedance(readWaveform(file, warn), file, warn, frequency_Hz);
      if (options.json) return printJson({ spectra: spectra.map((points) => ({ points })) });
      const { spectrumTable } = await import("../output/spectrum-table.ts");
      const heading = (column: number) => (spectra.length > 1 ? `Voltage ${column + 1}\n` : "");
      console.log(spectra.map((points, column) => heading(column) + spectrumTable(points)).join("\n\n"));
    });
}
