// A policy's charge as `cycle --policy` runs it on the simulated rig, scored on the simulator's truth.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { withScratchFolder } from "../../../common/scratch-folder.ts";
import { runCycle } from "../../../experiments/cycle/cycle.ts";
import type { CycleOutcome } from "../../../experiments/cycle/request.ts";
import { type PolicyOf, policyText } from "../../../formats/policies/policy.ts";
import type { Charge } from "../../../learning/charge/comparison.ts";
import { type ChargeProblem, EMPTY_SOC, longestTrial_s } from "../../../learning/charge/problem.ts";
import { type ChargeRow, scoreCharge } from "../../../learning/charge/trial.ts";
import { cellTableFile } from "../../../runs/layout.ts";
import { readRecords } from "../../../runs/tables/read-columns.ts";
import type { CycleFlags } from "../../commands/cycle.ts";
import { cycleRequest } from "../../parse/cycle-request.ts";
import { benchOptionsFor } from "../../running/drive.ts";

type RigFlags = Pick<CycleFlags, "cell" | "rig" | "seed" | "governor">;

/** The rig stops by its own estimate of the SOC, and the true one must reach the target too. */
export const EXTRA_SOC = 0.003;

/**
 * A row's voltage is the highest since the row before. Its SOC counts the true charge with the nameplate's capacity, as
 * a rig and the model's trials do: a BPX cell's own SOC has another scale.
 */
function trueRows(run: string, capacity_Ah: number): ChargeRow[] {
  const path = join(run, cellTableFile(1, "truth"));
  const rows: ChargeRow[] = [];
  for (const record of readRecords(path, ["time_s", "current_A", "highest_V", "surface_degC", "soc"])) {
    const { time_s, current_A, highest_V: voltage_V, surface_degC } = record;
    const before = rows.at(-1) ?? record;
    const soc = before.soc + (current_A * (time_s - before.time_s)) / (3600 * capacity_Ah);
    rows.push({ time_s, current_A, voltage_V, surface_degC, soc });
  }
  return rows;
}

/** A network that always asks for its largest current, and so leaves everything to the governor. */
export const greedyPolicy = (policy: PolicyOf<"charge">): PolicyOf<"charge"> => ({
  ...policy,
  layers: [{ activation: "linear", biases: [1], weights: [policy.observations.map(() => 0)] }],
});

export function chargeOfRun(name: string, problem: ChargeProblem, { run, policy, board_time_s }: CycleOutcome): Charge {
  const rows = trueRows(run, problem.cell.capacity_Ah);
  const cut = policy?.governor;
  const governor = cut && {
    interventions: cut.interventions,
    actions: policy.actions,
    time_share: (cut.current_limit_s + cut.voltage_limit_s + cut.temperature_limit_s) / board_time_s,
  };
  return { name, on: "rig", ...scoreCharge(rows, problem), governor: governor ?? null, rows };
}

export async function chargeOnRig(
  name: string,
  problem: ChargeProblem,
  policy: PolicyOf<"charge">,
  given: RigFlags,
): Promise<Charge> {
  return withScratchFolder(async (folder) => {
    const [file, out] = [join(folder, "policy.json"), join(folder, "run")];
    writeFileSync(file, policyText(policy));
    const ends = { untilSoc: `${Math.min(problem.target_soc + EXTRA_SOC, 1)}`, duration: `${longestTrial_s(problem)}` };
    const flags = { ...given, ...ends, board: "sim", soc: `${EMPTY_SOC}`, policy: file, out };
    const options = await benchOptionsFor({ signal: new AbortController().signal, warn: () => {} }, flags, "linear");
    return chargeOfRun(name, problem, await runCycle(options, await cycleRequest(undefined, flags, options)));
  });
}
