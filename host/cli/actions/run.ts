import { runKernel } from "../../experiments/kernel-run/run.ts";
import type { RunFlags } from "../commands/run.ts";
import { Progress } from "../output/progress.ts";
import { parseAssignments, parseDuration } from "../parse/values.ts";
import { benchOptions, conclude } from "../running/drive.ts";

export async function run(flags: RunFlags): Promise<void> {
  const duration_s = parseDuration(flags.duration);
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
