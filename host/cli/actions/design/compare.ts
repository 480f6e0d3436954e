// `design --compare`: each method through Budan's stages on the simulated rig, scored on one drive cycle.

import { basename, join } from "node:path";
import { BoardError, Interrupted } from "../../../common/errors.ts";
import { sum } from "../../../common/numbers.ts";
import { runCycle } from "../../../experiments/cycle/cycle.ts";
import { driveDraft } from "../../../experiments/design/drive-cycle.ts";
import { type Method, type Plan, planOf, profilePlan } from "../../../experiments/design/plan.ts";
import type { Scope } from "../../../experiments/design/scope.ts";
import { fitAndValidate } from "../../../experiments/design/validate.ts";
import type { PolicyOf } from "../../../formats/policies/policy.ts";
import type { Speeds } from "../../../formats/protocols/speeds.ts";
import { formatDuration } from "../../../formats/quantity.ts";
import { cellTableFile, REPORT_FILE } from "../../../runs/layout.ts";
import { makeFolder, planFolder } from "../../../runs/new-folder.ts";
import { type Contender, comparisonReport } from "../../../ui/reports/design-comparison.ts";
import type { DesignFlags } from "../../commands/design.ts";
import { EXIT_STATUS } from "../../exit-status.ts";
import { writeOutput } from "../../output/file.ts";
import { printJson, warn } from "../../output/print.ts";
import { Progress } from "../../output/progress.ts";
import { textTable } from "../../output/text-table.ts";
import { cycleRequest } from "../../parse/cycle-request.ts";
import { benchOptionsFor } from "../../running/drive.ts";
import { stopSignal } from "../../running/stop-signal.ts";

const METHODS: Method[] = ["learned", "random", "traditional"];

/** Runs plans one after another into folders of their names, under one progress bar. Each gives its log. */
function runner({ cell, rig, soc, seed, out }: DesignFlags, progress: Progress, total_s: number) {
  const signal = stopSignal();
  let before_s = 0;
  return async (name: string, plan: Plan): Promise<{ log: string; duration_s: number }> => {
    const path = join(out, `${name}.${plan.soc_range ? "csv" : "txt"}`);
    writeOutput(path, plan.text);
    const flags = { board: "sim", cell: [cell], rig, soc, seed, out: join(out, name) };
    const options = await benchOptionsFor({ signal, warn }, flags, "linear");
    const request = await (plan.soc_range
      ? cycleRequest(undefined, { ...flags, profile: path }, options)
      : cycleRequest(path, flags, options));
    const { status, fault, run, board_time_s } = await runCycle(options, {
      ...request,
      onProgress: ({ done_s }) => progress.update(before_s + done_s, Math.max(total_s - before_s - done_s, 1), name),
    });
    if (fault) throw new BoardError(`The run in ${run} ended with the fault ${fault.name}. ${fault.message}`);
    if (status === "interrupted") throw new Interrupted();
    before_s += plan.duration_s;
    return { log: join(run, cellTableFile(1, "bdf")), duration_s: board_time_s };
  };
}

export async function compare(
  flags: DesignFlags,
  scope: Scope,
  policy: PolicyOf<"design">,
  speeds: Speeds,
  seed: number,
): Promise<void> {
  planFolder(flags.out);
  const drive = profilePlan(driveDraft(scope, speeds));
  const plans = METHODS.map((method) => ({ method, plan: planOf(method, scope, policy, seed) }));
  const folder = makeFolder(flags.out, "design", new Date());
  const progress = new Progress();
  const run = runner(flags, progress, drive.duration_s + sum(plans.map(({ plan }) => plan.duration_s)));
  const contenders: Contender[] = [];
  try {
    const driven = await run("drive-cycle", drive);
    for (const { method, plan } of plans) {
      const { log, duration_s } = await run(method, plan);
      const { text, ...scores } = fitAndValidate(method, log, driven.log);
      writeOutput(join(folder, `${method}.json`), text);
      contenders.push({ method, duration_s, coverage: plan.coverage, ...scores });
    }
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    process.exitCode = EXIT_STATUS.interrupted;
    return console.error(`Interrupted. ${folder} holds what was run, and no report.`);
  } finally {
    progress.stop();
  }

  const report = join(folder, REPORT_FILE);
  writeOutput(report, comparisonReport(scope.cell.name, basename(speeds.path), contenders));
  const methods = contenders.map(({ method, duration_s, fit, drive: { mae_V, rms_V, max_error_V } }) => {
    return { method, duration_s, fit_mae_V: fit.mae_V, mae_V, rms_V, max_error_V };
  });
  if (flags.json) return printJson({ folder, report, simulated: true, methods });
  const longest_s = methods.at(-1)?.duration_s ?? 1;
  const table = textTable(methods, [
    ["Method", ({ method }) => method],
    ["Time", ({ duration_s }) => formatDuration(duration_s)],
    ["Of traditional / %", ({ duration_s }) => ((100 * duration_s) / longest_s).toFixed(1)],
    ["Drive cycle: mean |error| / mV", ({ mae_V }) => (1e3 * mae_V).toFixed(2)],
    ["Largest / mV", ({ max_error_V }) => (1e3 * max_error_V).toFixed(1)],
  ]);
  console.log(`${table}\nAll on the simulated rig.\nFolder: ${folder}\nReport: ${report}`);
}
