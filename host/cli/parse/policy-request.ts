// From `cycle --policy` to what it runs.
import { parse } from "node:path";
import { InputError } from "../../common/errors.ts";
import type { BenchOptions } from "../../experiments/bench.ts";
import { loadCell } from "../../experiments/load-cell.ts";
import type { PolicyProgram } from "../../experiments/policy/program.ts";
import { builtInNames } from "../../formats/documents/document.ts";
import { loadPolicy } from "../../formats/policies/policy.ts";
import { parseQuantity } from "../../formats/quantity.ts";
import { isSimulatedBoard } from "../../runner/simulated-boards.ts";
import { loadKernel } from "../../toolchain/kernel.ts";
import type { CycleFlags } from "../commands/cycle.ts";

type Flags = Pick<CycleFlags, "governor" | "period" | "cell" | "soc" | "kernel">;

/** Nearly empty, where a simulated charge starts. */
const START_SOC = 0.002;
/** For a policy that names none. */
const TARGET_SOC = 0.8;
/** A policy may never reach its SOC, and no charge should go on for ever. */
const LONGEST_S = 86400;

export interface PolicyRequest {
  program: PolicyProgram;
  settings: Record<string, unknown>;
  /** The defaults that differ for a policy. */
  bench: Partial<Pick<BenchOptions, "kernel" | "cells" | "socs">>;
  until_soc: number;
  duration_s: number;
}

export async function policyRequest(
  given: string,
  flags: Flags,
  { board, warn }: BenchOptions,
): Promise<PolicyRequest> {
  const governed = flags.governor !== false;
  if (!governed && !isSimulatedBoard(board))
    throw new InputError(
      `--no-governor is for comparisons on a simulated board, and ${board} is a port. Leave it out.`,
    );
  const policy = loadPolicy(given, "charge", warn);
  if (flags.period !== undefined) policy.period_s = parseQuantity(flags.period, "s", "--period");
  const { cell = "", period_s } = policy;
  // A real cell is never taken to be the policy's, whose limits may be those of a simulation.
  const ownCell = isSimulatedBoard(board) && flags.cell === undefined && builtInNames("cells", ".json").includes(cell);
  return {
    program: { name: parse(given).name, policy, governed },
    settings: { policy: given, governor: governed, period_s },
    bench: {
      ...(flags.kernel === undefined && { kernel: await loadKernel("policy") }),
      ...(ownCell && { cells: [loadCell(cell, START_SOC, warn)] }),
      ...(flags.soc === undefined && { socs: [START_SOC] }),
    },
    until_soc: policy.target_soc ?? TARGET_SOC,
    duration_s: LONGEST_S,
  };
}
