import type { CellrigCommand } from "../command.ts";
import { type BoardFlags, RIG_HELP, withBoardOptions } from "../options/board.ts";
import { calibrationOption, collect } from "../options/common.ts";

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

export function addCycleCommand(program: CellrigCommand): void {
  withBoardOptions(
    program
      .command("cycle")
      .summary("Charge and discharge by a protocol or a controller")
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
      .addOption(calibrationOption()),
    RIG_HELP.linear,
  )
    .examples(
      'cellrig cycle --soc 0.2 --step "Charge at 1C until 4.2 V" --step "Hold at 4.2 V until C/50"',
      "cellrig cycle --policy fast-charge",
    )
    .action(async (file: string | undefined, flags: CycleFlags) =>
      (await import("../actions/cycle.ts")).cycle(file, flags),
    );
}
