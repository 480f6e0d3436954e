import { InputError, quoted } from "../../common/errors.ts";
import { runKernel } from "../../experiments/kernel-run/run.ts";
import { parseQuantity } from "../../formats/quantity.ts";
import type { RunFlags } from "../commands/run.ts";
import { Progress } from "../output/progress.ts";
import { parseAssignments } from "../parse/values.ts";
import { benchOptions, conclude } from "../running/drive.ts";

/** One row of the cell's log. */
const SHORTEST_S = 0.1;
const LONGEST_S = 366 * 86400;

export async function run(flags: RunFlags): Promise<void> {
  if (flags.kernel === undefined) {
    throw new InputError("--kernel is missing. Give your kernel's .ts or .wasm file; `cellrig new` starts one.");
  }
  const duration_s = parseQuantity(flags.duration, "s", "--duration");
  if (duration_s < SHORTEST_S || duration_s > LONGEST_S) {
    throw new InputError(`--duration: ${quoted(flags.duration)} is beyond its limits. Give from 100ms to a year.`);
  }
  const parameters = parseAssignments(flags.set);
  const options = await benchOptions(flags);
  const progress = new Progress();
  const onProgress = (done_s: number): void => progress.update(done_s, duration_s - done_s, options.kernel.name);
  const outcome = await runKernel(options, { duration_s, parameters, onProgress }).finally(() => progress.stop());

  await conclude(outcome, flags, () => {
    const values = Object.entries(outcome.telemetry);
    if (values.length === 0) return "The kernel published no telemetry.";
    const width = Math.max(...values.map(([name]) => name.length));
    const skipped = outcome.telemetry_skipped > 0 ? ` (${outcome.telemetry_skipped} records were skipped)` : "";
    const lines = values.map(([name, value]) => `  ${name.padEnd(width)}  ${value}`);
    return [`Last telemetry${skipped}:`, ...lines].join("\n");
  });
}
