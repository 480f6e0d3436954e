import { join, parse } from "node:path";
import { InputError, messageOf } from "../../common/errors.ts";
import { characterize, type MeasuredCell } from "../../experiments/balance/characterize.ts";
import type { RunOutcome } from "../../experiments/recording.ts";
import { type Cell, defaultThermal } from "../../formats/cells/cell.ts";
import { cellText } from "../../formats/cells/cell-text.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { CharacterizeFlags } from "../commands/characterize.ts";
import { EXIT_STATUS } from "../exit-status.ts";
import { checkOutput, writeOutput } from "../output/file.ts";
import { warn } from "../output/print.ts";
import { Progress } from "../output/progress.ts";
import { parsePositive } from "../parse/values.ts";
import { benchOptions, conclude } from "../running/drive.ts";

function measuredText(name: string, measured: MeasuredCell, { limits }: Cell, { simulated }: RunOutcome): string {
  const cell = { name, ...measured, l_H: 0, limits, thermal: defaultThermal(measured.capacity_Ah) };
  return cellText(cell, `cellrig characterize, on ${simulated ? "a simulated" : "the"} buck rig`).text;
}

/** One place that fails does not cost the other, nor the report. */
function save(path: string, text: () => string): string[] {
  try {
    writeOutput(path, text());
    return [path];
  } catch (error) {
    warn(messageOf(error));
    return [];
  }
}

export async function characterizeCell(flags: CharacterizeFlags): Promise<void> {
  if (flags.save !== undefined) checkOutput("--save", flags.save);
  if ((flags.cell?.length ?? 1) > 1)
    throw new InputError("cellrig characterize measures one cell, on the first branch. Give one --cell.");
  const options = await benchOptions({ ...flags, cells: "1" }, "buck");
  if (flags.soc === undefined) options.socs = [1];
  const cell = options.cells[0] as Cell;
  const progress = new Progress();
  const outcome = await characterize(options, {
    discharge_A: parsePositive(flags.discharge, "A", "--discharge", cell.capacity_Ah),
    calibrationFile: flags.calibration,
    onProgress: (done, left, label) => progress.update(done, left, label),
  }).finally(() => progress.stop());

  const measured = outcome.cell;
  const name = flags.save === undefined ? `${cell.name}, measured` : parse(flags.save).name;
  const paths = [join(outcome.run, "cell.json"), ...(flags.save === undefined ? [] : [flags.save])];
  const saved = measured ? paths.flatMap((path) => save(path, () => measuredText(name, measured, cell, outcome))) : [];
  const result = { ...outcome, file: saved.at(-1) ?? null };
  await conclude(result, flags, () => {
    if (!measured) return "";
    const pairs = measured.rc.map(
      ({ r_ohm, tau_s }) =>
        `, and ${formatQuantity(r_ohm, "ohm")} more with a time constant of ${formatQuantity(tau_s, "s")}`,
    );
    return [
      `Resistance: ${formatQuantity(measured.r0_ohm, "ohm")}${pairs.join("")}`,
      `Capacity: ${formatQuantity(measured.capacity_Ah, "Ah", 4)}, with an OCV table of ${measured.ocv.V.length} points`,
      ...saved.slice(-1).map((path) => `Cell file: ${path}`),
    ].join("\n");
  });
  if (measured && saved.length < paths.length) process.exitCode = EXIT_STATUS.faulted;
}
