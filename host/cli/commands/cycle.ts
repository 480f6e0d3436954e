import type { Command } from "commander";
import { type BoardFlags, collect, withBoardOptions } from "../options/board.ts";

export interface CycleFlags extends BoardFlags {
  step?: string[];
  profile?: string;
  profileSign?: string;
  repeat?: string;
  controller?: string;
  policy?: string;
  /** False for --no-governor. */
  governor?: boolean;
  period?: string;
  untilSoc?: string;
  duration?: string;
  calibration?: string;
}

export function addCycleCommand(program: Command): void {
  withBoardOptions(
    program
      .command("cycle")
      .description("Charge and discharge a cell by a protocol, a profile, your own controller or a trained policy")
      .argument("[protocol]", "a text file with one step a line")
      .option("--step <text>", 'a step, such as "Charge at 1C until 4.2 V"; repeatable', collect)
      .option("--profile <file>", "a table of time and current")
      .option("--profile-sign <sign>", "charge or discharge: what positive current does, if the header is not BDF's")
      .option("--repeat <count>", "how many times to run the whole protocol")
      .option("--controller <file|command>", "a module or a program that sets the current")
      .option("--policy <name|file>", "charge by a trained network on the board: fast-charge, or a .json or .onnx file")
      .option("--no-governor", "let the policy pass its limits, for comparison on a simulated board")
      .option("--period <time>", "how often the controller is asked, from 20ms (default: 1s, or the policy's own)")
      .option("--until-soc <fraction>", "end the run at this estimated SOC (default: a policy's own)")
      .option("--duration <time>", "end the run after this long")
      .option("--calibration <file>", "a calibration file, in place of the stored one"),
  )
    .addHelpText(
      "after",
      '\nExamples:\n  cellrig cycle --soc 0.2 --step "Charge at 1C until 4.2 V" --step "Hold at 4.2 V until C/50"\n  cellrig cycle --policy fast-charge',
    )
    .action(async (file: string | undefined, flags: CycleFlags) =>
      (await import("../actions/cycle.ts")).cycle(file, flags),
    );
}
