import type { Command } from "commander";
import { InputError } from "../../common/errors.ts";
import { BEAGLEBONE } from "../../link/beaglebone/system.ts";
import { isSimulatedBoard } from "../../runner/simulated-boards.ts";
import { printJson } from "../output/print.ts";

interface FlashFlags {
  board: string;
  clearFault?: true;
  json?: true;
}

async function flashAction(source: string, { board, clearFault, json }: FlashFlags): Promise<void> {
  if (isSimulatedBoard(board)) {
    throw new InputError(
      `--board: ${board} lasts for one command, so there is nothing to flash. Give that command --kernel, or give a port or a drive here.`,
    );
  }
  if (clearFault && board !== BEAGLEBONE) {
    throw new InputError("--clear-fault: only flashing a BeagleBone needs it. Give it to the next run instead.");
  }
  const flashed =
    board === BEAGLEBONE
      ? await (await import("../../experiments/beaglebone/flash.ts")).flashBeagleBone(source, clearFault === true)
      : await (await import("../../experiments/flash.ts")).flash(source, board);
  if (json) return printJson(flashed);
  const what = flashed.kernel ? `${flashed.kernel.name} (SHA-256 ${flashed.kernel.hash.slice(0, 12)}…)` : source;
  if (board === BEAGLEBONE) return console.log(`Started ${what} on the PRUs, with their outputs off.`);
  console.log(
    flashed.memory === "ram"
      ? `Loaded ${what} into the RAM of the board on ${board}, which confirms it. It stays until the board restarts.`
      : `Copied ${what} to ${board}. The Pico restarts by itself, with its outputs off.`,
  );
}

export function addFlashCommand(program: Command): void {
  program
    .command("flash")
    .description(
      "Put a kernel on a board: into RAM through a port, or for keeps through a BOOTSEL drive or on a BeagleBone",
    )
    .argument(
      "<kernel>",
      "a built-in kernel's name, a .ts or .wasm file, a .uf2 file for a drive, or an .elf file for a BeagleBone",
    )
    .requiredOption("--board <port|drive>", "a serial port, the folder of a Pico's BOOTSEL drive, or beaglebone")
    .option("--clear-fault", "restart a BeagleBone's PRUs despite a latched fault, once you have checked the rig")
    .option("--json", "print the result as JSON")
    .addHelpText(
      "after",
      "\nExamples:\n  cellrig flash eis --board /media/$USER/RPI-RP2\n  cellrig flash my/kernel.ts --board /dev/ttyUSB0\n  sudo cellrig flash eis.elf --board beaglebone",
    )
    .action(flashAction);
}
