import type { Command } from "commander";
import { type RigFlags, withRigOptions } from "../options/board.ts";

export interface EmulateFlags extends RigFlags {
  port: string;
}

export function addEmulateCommand(program: Command): void {
  withRigOptions(
    program
      .command("emulate")
      .description("Serve a simulated board on a serial device, in real time")
      .requiredOption("--port <path>", "the device, such as one end of a pair of pseudo-terminals"),
  )
    .addHelpText(
      "after",
      `
Example:
  socat pty,raw,echo=0,link=board-end pty,raw,echo=0,link=host-end &
  cellrig emulate --port ./board-end --soc 0.5 &
  cellrig eis --board ./host-end --from 100Hz`,
    )
    .action(async (flags: EmulateFlags) => (await import("../actions/emulate.ts")).emulate(flags));
}
