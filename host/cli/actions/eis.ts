import { counted } from "../../common/wording.ts";
import { checkFrequency } from "../../experiments/eis/feasibility.ts";
import { runSweep, type SweepRequest } from "../../experiments/eis/sweep.ts";
import { parseQuantity } from "../../formats/quantity.ts";
import { cellTableFile } from "../../runs/layout.ts";
import type { EisFlags } from "../commands/eis.ts";
import { Progress } from "../output/progress.ts";
import { spectrumTable } from "../output/spectrum-table.ts";
import { parseAssignments, parseInteger, parsePositive, parseWithin } from "../parse/values.ts";
import { benchOptions, conclude } from "../running/drive.ts";

const TABLE_ROWS = 13;

function frequency(text: string, option: string): number {
  const frequency_Hz = parseQuantity(text, "Hz", option);
  checkFrequency(frequency_Hz, option);
  return frequency_Hz;
}

const precision = (text: string): number =>
  parseWithin(text, "fraction", "--precision", [1e-4, 0.1], "from 0.01% to 10%");

export async function eis(flags: EisFlags): Promise<void> {
  const options = await benchOptions(flags, "boost");
  const capacity_Ah = Math.min(...options.cells.map((cell) => cell.capacity_Ah));
  const progress = new Progress();
  const request: SweepRequest = {
    from_Hz: frequency(flags.from, "--from"),
    to_Hz: frequency(flags.to, "--to"),
    per_decade: parseInteger(flags.perDecade, "--per-decade", 1, 100),
    discharge_A: parsePositive(flags.discharge, "A", "--discharge", capacity_Ah),
    amplitude_A: parsePositive(flags.amplitude, "A", "--amplitude", capacity_Ah),
    precision: flags.precision === undefined ? options.rig.sweep.precision : precision(flags.precision),
    parameters: parseAssignments(flags.set),
    calibrationFile: flags.calibration,
    onProgress: ({ done_s, left_s, label }) => progress.update(done_s, left_s, label),
  };
  const outcome = await runSweep(options, request).finally(() => progress.stop());

  await conclude(outcome, flags, () => {
    const tables = outcome.spectra.map(({ points }, cell) => {
      const every = Math.ceil((points.length - 1) / (TABLE_ROWS - 1) / 5) * 5;
      const shown =
        points.length > TABLE_ROWS
          ? points.filter((_, index) => index % every === 0 || index === points.length - 1)
          : points;
      const count =
        shown.length < points.length
          ? `${shown.length} of the ${points.length} points in ${cellTableFile(cell + 1, "spectrum")}`
          : counted(points.length, "point");
      return `Cell ${cell + 1} (${options.cells[cell]?.name}), ${count}:\n${spectrumTable(shown)}\n`;
    });
    return outcome.spectra[0]?.points.length ? tables.join("\n") : "";
  });
}
