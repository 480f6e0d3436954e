import type { CellrigCommand } from "../command.ts";
import { type JsonFlag, jsonOption } from "../options/common.ts";

export interface FlashFlags extends JsonFlag {
  board: string;
  clearFault?: true;
}

export function addFlashCommand(program: CellrigCommand): void {
  program
    .command("flash")
    .summary("Put a kernel on a board")
    .description(
      "Put a kernel on a board: into RAM through a port, or for keeps through a BOOTSEL drive or on a BeagleBone",
    )
    .argument(
      "<kernel>",
      "a built-in kernel (eis, cycler, balance or policy), a project's folder, a .ts or .wasm file, a .uf2 file for a drive, or an .elf file for a BeagleBone",
    )
    .requiredOption("--board <port|drive>", "a serial port, the folder of a Pico's BOOTSEL drive, or beaglebone")
    .option("--clear-fault", "restart a BeagleBone's PRUs despite a latched fault, once you have checked the rig")
    .addOption(jsonOption())
    .examples("cellrig flash eis --board /media/you/RPI-RP2", "cellrig flash eis --board /dev/ttyUSB0")
    .action(async (kernel: string, flags: FlashFlags) =>
      (await import("../actions/flash.ts")).flashKernel(kernel, flags),
    );
}
