import type { CellrigCommand } from "../command.ts";
import { type BoardFlags, RIG_HELP, withBoardOptions } from "../options/board.ts";
import { calibrationOption, choiceOption, collect } from "../options/common.ts";

export interface BalanceFlags extends BoardFlags {
  power?: string;
  law?: string;
  untilSoc?: string;
  duration?: string;
  estimator?: "blend" | "table";
  delay?: string;
  brokenLink?: string[];
  logPeriod?: string;
  voltage?: string;
  dwell?: string;
  calibration?: string;
}

export function addBalanceCommand(program: CellrigCommand): void {
  withBoardOptions(
    program
      .command("balance")
      .description("Share one load among unlike cells, so that their SOCs meet")
      .option("--power <power>", "the load's power (default: 4.5W)")
      .option("--law <name|file>", "proportional, fast, consensus, or a .ts file of your own (default: fast)")
      .option("--until-soc <fraction>", "stop at this mean SOC (default: 0.2, or as low as the load can be held)")
      .option("--duration <time>", "stop after this long, if that comes first")
      .addOption(
        choiceOption(
          "--estimator <name>",
          "the OCV table blended with the charge count, or alone (default: blend)",
          "an estimator",
          ["blend", "table"],
        ),
      )
      .option("--delay <time>", "of a message between neighbours, up to 60s (default: 200ms)")
      .option("--broken-link <a-b>", "neighbours that cannot hear each other, such as 4-1; repeatable", collect)
      .option("--log-period <time>", "between rows, from 100ms to 30s (default: by the length of the run)")
      .option("--voltage <levels>", "step the load through these voltages instead, such as 0.5,1,1.5,2")
      .option("--dwell <time>", "at each of those voltages (default: 1s)")
      .addOption(calibrationOption()),
    RIG_HELP.buck,
  )
    .examples(
      'cellrig balance --soc "0.9,0.8,0.7,0.6" --power 4.5W --law fast --duration 10min',
      'cellrig balance --voltage "0.5,1,1.5,2"',
    )
    .action(async (flags: BalanceFlags) => (await import("../actions/balance.ts")).balance(flags));
}
