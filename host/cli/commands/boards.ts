import type { CellrigCommand } from "../command.ts";
import { type JsonFlag, jsonOption } from "../options/common.ts";

export interface BoardsFlags extends JsonFlag {
  greetUsb: boolean;
}

export function addBoardsCommand(program: CellrigCommand): void {
  program
    .command("boards")
    .summary("List the simulated boards and those that are plugged in")
    .description("List the simulated boards, the serial ports, the BOOTSEL drives and a BeagleBone's own PRUs")
    .argument("[ports...]", "ports to greet, besides the USB serial adapters")
    .option("--no-greet-usb", "send nothing to a port that is not named")
    .addOption(jsonOption())
    .examples("cellrig boards")
    .action(async (ports: string[], flags: BoardsFlags) => (await import("../actions/boards.ts")).boards(ports, flags));
}
