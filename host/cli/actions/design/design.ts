import { InputError } from "../../../common/errors.ts";
import { driveDraft } from "../../../experiments/design/drive-cycle.ts";
import { BUILT_IN_POLICY, loadDesigner } from "../../../experiments/design/learned.ts";
import { type Plan, planOf, profilePlan, startVoltage } from "../../../experiments/design/plan.ts";
import { DEFAULT_MARGIN, DOUBT, type Scope, scopeOf, USUAL_SOC } from "../../../experiments/design/scope.ts";
import { loadCell } from "../../../experiments/load-cell.ts";
import { readSpeeds } from "../../../formats/protocols/speeds.ts";
import { formatDuration, formatQuantity } from "../../../formats/quantity.ts";
import { loadRig } from "../../../formats/rigs/rigs.ts";
import type { DesignFlags } from "../../commands/design.ts";
import { checkOutput, writeOutput } from "../../output/file.ts";
import { printJson, warn } from "../../output/print.ts";
import { shellWords } from "../../output/shell-words.ts";
import { parseFraction, parseSeed, parseSocs } from "../../parse/values.ts";

const MOST_MARGIN = 0.3;
/** Of the range of SOC that the limits allow. */
const LEAST_REACH = 0.85;

function scopeFrom(flags: DesignFlags): Scope {
  const [soc = 0] = parseSocs(flags.soc, 1);
  const margin = flags.margin === undefined ? DEFAULT_MARGIN : parseFraction(flags.margin, "--margin", 0, MOST_MARGIN);
  return scopeOf({ cell: loadCell(flags.cell, soc, warn), rig: loadRig(flags.rig, "linear"), soc, margin });
}

function checkOut({ out, force, cell, rig, policy, driveCycle }: DesignFlags, isProtocol: boolean): void {
  if (isProtocol && /\.csv$/i.test(out)) {
    throw new InputError(
      "--out: the traditional plan is a protocol of steps with voltage ends, and not a table. Give a name such as plan.txt, and run it with `cellrig cycle plan.txt`.",
    );
  }
  checkOutput("--out", out, { force: force === true, others: [cell, rig, policy ?? driveCycle ?? cell] });
}

function summary(flags: DesignFlags, scope: Scope, method: string, { duration_s, soc_range, coverage }: Plan): string {
  const { soc, margin } = scope;
  const shared = ["--cell", flags.cell, ...(flags.rig === "linear" ? [] : ["--rig", flags.rig])];
  const command = shellWords(["cellrig", "cycle", ...(soc_range ? ["--profile"] : []), flags.out, ...shared]);
  const length = `Wrote ${flags.out}: the ${method} ${soc_range ? "profile" : "plan"}, ${formatDuration(duration_s)}`;
  if (!soc_range)
    return `${length} by the cell's file. It may start from any SOC.\nRun it on the simulated rig with: ${command}`;
  const rounded = (share: number): string => formatQuantity(share, "fraction", 2);
  const covered = Object.entries(coverage ?? {}).map(([part, share]) => `${part} ${rounded(share)}`);
  return [
    `${length}, over SOC ${soc_range.map((end) => end.toFixed(2)).join(" to ")}.`,
    ...(coverage ? [`Coverage: ${covered.join(", ")}.`] : []),
    `It must start from SOC ${soc} ± ${Number((DOUBT.soc * margin).toFixed(3))}, where the cell rests at ${startVoltage(scope).toFixed(3)} V.`,
    `It keeps the limits with ${rounded(margin)} less capacity and ${rounded(DOUBT.resistance * margin)} more resistance than the file's.`,
    `Run it on the simulated rig with: ${command}${soc === USUAL_SOC ? "" : ` --soc ${soc}`}`,
  ].join("\n");
}

export async function design(flags: DesignFlags): Promise<void> {
  const seed = parseSeed(flags.seed);
  const scope = scopeFrom(flags);
  const policy = loadDesigner(flags.policy ?? BUILT_IN_POLICY);
  if (flags.compare !== undefined)
    return (await import("./compare.ts")).compare(flags, scope, policy, readSpeeds(flags.compare, warn), seed);

  const chosen = flags.method ?? "learned";
  if (chosen === "traditional" && flags.policy !== undefined)
    throw new InputError("--policy has no part in the traditional plan. Leave it out.");
  checkOut(flags, chosen === "traditional");
  const speeds = flags.driveCycle === undefined ? undefined : readSpeeds(flags.driveCycle, warn);
  const method = speeds ? "drive-cycle" : chosen;
  const plan = speeds
    ? { ...profilePlan(driveDraft(scope, speeds)), coverage: undefined }
    : planOf(chosen, scope, policy, seed);
  const { text, ...facts } = plan;
  if (facts.coverage && facts.coverage.reach < LEAST_REACH) {
    const remedy = method === "learned" ? "Train for this cell, or try --method random" : "Try --method traditional";
    warn(
      `The profile reaches only ${formatQuantity(facts.coverage.reach, "fraction", 2)} of the SOC that it may. ${remedy}.`,
    );
  }
  writeOutput(flags.out, text, flags.force);
  if (!flags.json) return console.log(summary(flags, scope, method, plan));
  printJson({ file: flags.out, method, start_soc: scope.soc, start_V: startVoltage(scope), ...facts });
}
