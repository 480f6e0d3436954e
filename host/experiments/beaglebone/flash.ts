import { existsSync } from "node:fs";
import { basename, extname } from "node:path";
import { Fault, Mode } from "../../../assembly/firmware/protocol.ts";
import { openBytes } from "../../common/bytes.ts";
import { BoardError, InputError } from "../../common/errors.ts";
import { readPruElf } from "../../formats/pru/elf.ts";
import type { PruImages } from "../../formats/pru/pru-memory.ts";
import { BEAGLEBONE, checkSystem } from "../../link/beaglebone/system.ts";
import { loadKernel } from "../../toolchain/kernel.ts";
import { firmwareFileOf } from "../../toolchain/pru/files.ts";
import { nameFault } from "../faults.ts";
import type { Flashed } from "../flash.ts";
import { BeagleBone } from "./open.ts";

const LARGEST_IMAGE_MB = 10;

function readImage(path: string): Uint8Array {
  const { size, read } = openBytes(path, LARGEST_IMAGE_MB);
  const bytes = read(0, size);
  readPruElf(bytes, path);
  return bytes;
}

function readImages(path: string): PruImages {
  const kernel = readImage(path);
  const sibling = firmwareFileOf(path);
  if (existsSync(sibling)) return { kernel, firmware: readImage(sibling) };
  throw new InputError(
    `${sibling} is missing. A build is two files, such as eis.elf and eis.firmware.elf: copy both, and name the first.`,
  );
}

/** A restart would halt a test, and forget a latched fault. */
async function checkIdle(board: BeagleBone, clearFault: boolean): Promise<void> {
  if (!board.hasStarted) return;
  // Firmware that does not answer has had no host either, so its lease is over.
  const identity = await (clearFault ? board.hello().catch(() => undefined) : board.hello());
  if (identity?.mode === Mode.Armed) {
    throw new BoardError("The BeagleBone is running a test whose host has gone. Wait for its lease to end.");
  }
  if (!identity || clearFault || identity.fault === Fault.None || identity.fault === Fault.Lease) return;
  const { name, message } = nameFault(identity.fault);
  throw new BoardError(
    `The BeagleBone has a latched fault (${name}), which flashing would clear. ${message} Check the rig and the cell, then flash with --clear-fault.`,
  );
}

/** `source` is a built-in kernel's name, or a .ts, .wasm or .elf file. */
export async function flashBeagleBone(source: string, clearFault: boolean): Promise<Flashed> {
  checkSystem();
  const kernel = extname(source).toLowerCase() === ".elf" ? undefined : await loadKernel(source);
  const images = kernel ? await (await import("../../toolchain/pru/build.ts")).buildPru(kernel) : readImages(source);
  const board = await BeagleBone.take();
  try {
    await checkIdle(board, clearFault);
    board.cores.install(images);
    await board.restart();
    const { kernelHash: hash } = await board.hello();
    if (kernel ? hash !== kernel.hash : /^0+$/.test(hash)) {
      throw new BoardError(`The PRUs started, but do not report the kernel ${source}. Build it again, and flash it.`);
    }
    const name = kernel?.name ?? basename(source, extname(source));
    return {
      board: BEAGLEBONE,
      memory: "flash",
      kernel: { name, hash },
      bytes: images.firmware.length + images.kernel.length,
    };
  } finally {
    await board.transport.close();
  }
}
