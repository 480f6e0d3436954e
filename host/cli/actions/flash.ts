import { InputError } from "../../common/errors.ts";
import { flashBeagleBone } from "../../experiments/beaglebone/flash.ts";
import { flash } from "../../experiments/flash.ts";
import { BEAGLEBONE } from "../../link/beaglebone/system.ts";
import { isSimulatedBoard } from "../../runner/simulated-boards.ts";
import { warnOfNamesake } from "../../toolchain/kernel.ts";
import type { FlashFlags } from "../commands/flash.ts";
import { printJson, warn } from "../output/print.ts";

export async function flashKernel(source: string, { board, clearFault, json }: FlashFlags): Promise<void> {
  if (isSimulatedBoard(board)) {
    throw new InputError(
      `--board: ${board} lasts for one command, so there is nothing to flash. Give that command --kernel, or give a port or a drive here.`,
    );
  }
  warnOfNamesake(source, warn);
  if (clearFault && board !== BEAGLEBONE) {
    throw new InputError("--clear-fault: only flashing a BeagleBone needs it. Give it to the next run instead.");
  }
  const flashed =
    board === BEAGLEBONE ? await flashBeagleBone(source, clearFault === true) : await flash(source, board);
  if (json) return printJson(flashed);
  const what = flashed.kernel ? `${flashed.kernel.name} (SHA-256 ${flashed.kernel.hash.slice(0, 12)}…)` : source;
  if (board === BEAGLEBONE) return console.log(`Started ${what} on the PRUs, with their outputs off.`);
  console.log(
    flashed.memory === "ram"
      ? `Loaded ${what} into the RAM of the board on ${board}, which confirms it. It stays until the board restarts.`
      : `Copied ${what} to ${board}. The Pico restarts by itself, with its outputs off.`,
  );
}
