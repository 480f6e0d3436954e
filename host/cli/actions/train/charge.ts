import { InputError, quoted } from "../../../common/errors.ts";
import { loadCell } from "../../../experiments/load-cell.ts";
import type { Cell } from "../../../formats/cells/cell.ts";
import type { PolicyOf } from "../../../formats/policies/policy.ts";
import { parseQuantity } from "../../../formats/quantity.ts";
import { loadRig } from "../../../formats/rigs/rigs.ts";
import { type Charge, compareOnModel } from "../../../learning/charge/comparison.ts";
import { type ChargeProblem, chargePolicy, chargeProblem, EMPTY_SOC } from "../../../learning/charge/problem.ts";
import { chargeTask } from "../../../learning/charge/task.ts";
import { CHARGE_COLUMNS, chargeReport } from "../../../ui/reports/charge-training.ts";
import type { ChargeFlags } from "../../commands/train.ts";
import { warn } from "../../output/print.ts";
import { textTable } from "../../output/text-table.ts";
import { parseFraction, parsePositive } from "../../parse/values.ts";
import { chargeOnRig, greedyPolicy } from "./charge-rig.ts";
import { commandOf, runTraining } from "./driver.ts";

const LEAST_TARGET_SOC = 0.1;

function wantedOf({ maxCurrent, maxVoltage, maxTemperature, untilSoc }: ChargeFlags, { capacity_Ah }: Cell) {
  const target_soc = untilSoc === undefined ? undefined : parseFraction(untilSoc, "--until-soc", LEAST_TARGET_SOC);
  return {
    ...(maxCurrent !== undefined && { max_charge_A: parsePositive(maxCurrent, "A", "--max-current", capacity_Ah) }),
    ...(maxVoltage !== undefined && { max_V: parsePositive(maxVoltage, "V", "--max-voltage") }),
    ...(maxTemperature !== undefined && { max_degC: parseQuantity(maxTemperature, "degC", "--max-temperature") }),
    ...(target_soc !== undefined && { target_soc }),
  };
}

/** An option never lifts a limit of the cell or the rig, and is never silently lowered. */
function problemOf(flags: ChargeFlags): ChargeProblem {
  const cell = loadCell(flags.cell, EMPTY_SOC, warn);
  const wanted = wantedOf(flags, cell);
  const problem = chargeProblem(cell, loadRig(flags.rig ?? "linear", "linear"), wanted);
  for (const [key, option] of [
    ["max_charge_A", "--max-current"],
    ["max_V", "--max-voltage"],
    ["max_degC", "--max-temperature"],
  ] as const) {
    if ((wanted[key] ?? -Infinity) <= problem.limits[key]) continue;
    throw new InputError(
      `${option}: ${wanted[key]} is above the ${problem.limits[key]} that ${quoted(cell.name)} and the rig allow. Give that or less, or raise the limit in their files.`,
    );
  }
  return problem;
}

async function chargesOnRig(problem: ChargeProblem, policy: PolicyOf<"charge">, flags: ChargeFlags): Promise<Charge[]> {
  const given = { cell: [flags.cell], rig: flags.rig, seed: flags.seed };
  try {
    return [
      await chargeOnRig("Policy", problem, policy, given),
      await chargeOnRig("Policy with no governor", problem, policy, { ...given, governor: false }),
      await chargeOnRig("Governor alone", problem, greedyPolicy(policy), given),
    ];
  } catch (error) {
    // The policy has been trained, and is not to be lost for this.
    if (!(error instanceof InputError)) throw error;
    warn(`The simulated rig did not run the policy, so the report has only the model: ${error.message}`);
    return [];
  }
}

export async function trainCharge(flags: ChargeFlags): Promise<void> {
  const problem = problemOf(flags);
  const { cell, limits, ceilings, target_soc, ambient_degC } = problem;
  const subject = { cell, limits, "target SOC": target_soc, rig: { ceilings, ambient_degC } };
  await runTraining(flags, chargeTask(problem), subject, async (trainer) => {
    const { rig, maxCurrent, maxVoltage, maxTemperature, untilSoc } = flags;
    const own = { rig, "max-current": maxCurrent, "max-voltage": maxVoltage, "max-temperature": maxTemperature };
    const command = commandOf("charge", flags, { ...own, "until-soc": untilSoc });
    const policy = { command, ...chargePolicy(problem, trainer.layers) };
    const { rider, ccCv, spread } = compareOnModel(problem, policy);
    const charges = [...(await chargesOnRig(problem, policy, flags)), rider, ccCv];
    return {
      policy,
      report: chargeReport({ problem, command, charges, rider, spread }, trainer),
      summary: textTable(charges, CHARGE_COLUMNS, 2),
      json: { limits, target_soc, charges: charges.map(({ rows, ...charge }) => charge), spread },
    };
  });
}
