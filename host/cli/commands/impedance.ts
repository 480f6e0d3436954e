import type { CellrigCommand } from "../command.ts";
import { type JsonFlag, jsonOption } from "../options/common.ts";

export interface ImpedanceFlags extends JsonFlag {
  frequency?: string;
}

export function addImpedanceCommand(program: CellrigCommand): void {
  program
    .command("impedance")
    .summary("Find the impedance in a recorded waveform")
    .description("Impedance from a recorded waveform: a sine, a square wave, a stepped sweep or a multisine")
    .argument("<file>", "a table of time, current (positive charges) and one or more voltages")
    .option("--frequency <frequency>", "measure only this tone, such as 100mHz (default: every tone in the current)")
    .addOption(jsonOption())
    .examples("cellrig impedance scope.csv")
    .action(async (file: string, flags: ImpedanceFlags) =>
      (await import("../actions/impedance.ts")).impedance(file, flags),
    );
}
