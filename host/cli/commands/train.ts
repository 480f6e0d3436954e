import type { CellrigCommand } from "../command.ts";
import { choiceOption, forceOption, type JsonFlag, jsonOption } from "../options/common.ts";

export interface TrainFlags extends JsonFlag {
  out: string;
  cell: string;
  seed?: string;
  steps?: string;
  algorithm: "td3" | "ddpg";
  resume?: true;
  force?: true;
}

export interface ChargeFlags extends TrainFlags {
  rig?: string;
  maxCurrent?: string;
  maxVoltage?: string;
  maxTemperature?: string;
  untilSoc?: string;
}

function addTask(train: CellrigCommand, name: string, description: string, cell: string): CellrigCommand {
  return train
    .command(name)
    .description(description)
    .requiredOption("--out <file>", "the policy file to write; the report goes beside it")
    .option("--cell <name|file>", "the cell to train on", cell)
    .option("--seed <integer>", "the same seed gives the same policy (default: 1)")
    .option("--steps <count>", "how many actions to learn from (default: enough for the built-in cells)")
    .addOption(choiceOption("--algorithm <name>", "how to learn", "an algorithm", ["td3", "ddpg"]).default("td3"))
    .option("--resume", "carry on from the checkpoint of the same command")
    .addOption(forceOption("the policy, its report and its checkpoint if they exist"))
    .addOption(jsonOption())
    .examples(`cellrig train ${name} --cell ${cell} --out ${name}.json`);
}

export function addTrainCommand(program: CellrigCommand): void {
  const train = program
    .command("train")
    .summary("Train a policy for charging or for design")
    .description("Train a policy on a cell's model, by reinforcement learning")
    .usage("<task> [options]")
    .helpCommand(false)
    .examples("cellrig train charge --out charge.json", "cellrig cycle --policy charge.json");
  addTask(train, "charge", "Learn to charge fast within the cell's limits", "nca-18650")
    .option(
      "--rig <name|file>",
      "the linear rig: its sensors' tolerances and its ambient temperature (default: linear)",
    )
    .option("--max-current <current>", "such as 1.5C (default: 5A, or the cell's limit)")
    .option("--max-voltage <voltage>", "at the terminals (default: 4.2V, or the cell's limit)")
    .option("--max-temperature <temperature>", "of the surface (default: 35degC, or the cell's limit)")
    .option("--until-soc <fraction>", "the target (default: 0.8)")
    .action(async (flags: ChargeFlags) => (await import("../actions/train/charge.ts")).trainCharge(flags));
  addTask(train, "design", "Learn to write a short experiment that identifies a cell", "panasonic-18650pf").action(
    async (flags: TrainFlags) => (await import("../actions/train/design.ts")).trainDesign(flags),
  );
}
