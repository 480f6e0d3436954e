import type { CellrigCommand } from "../command.ts";
import { RIG_HELP, type RigFlags, withRigOptions } from "../options/board.ts";

export interface EmulateFlags extends RigFlags {
  port: string;
}

export function addEmulateCommand(program: CellrigCommand): void {
  withRigOptions(
    program
      .command("emulate")
      .summary("Serve a simulated board on a serial device")
      .description("Serve a simulated board on a serial device, in real time")
      .requiredOption("--port <path>", "the device, such as one end of a pair of pseudo-terminals"),
    RIG_HELP.any,
  )
    .examples("cellrig emulate --port /dev/ttyUSB0 --soc 0.5")
    .action(async (flags: EmulateFlags) => (await import("../actions/emulate.ts")).emulate(flags));
}
