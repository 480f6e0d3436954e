// Puts a kernel on a board: for keeps through its BOOTSEL drive, or into its RAM through a port.

import { existsSync } from "node:fs";
import { extname } from "node:path";
import { InputError, quoted } from "../common/errors.ts";
import { isFolder } from "../common/file-status.ts";
import { Board } from "../link/board.ts";
import { checkDrive, copyToDrive } from "../link/bootsel.ts";
import { isBoardId, openBoard } from "../link/find-board.ts";
import { isComPort } from "../link/ports.ts";
import type { Lock } from "../runs/locks/lock.ts";
import { loadKernel } from "../toolchain/kernel.ts";
import { readUf2 } from "../toolchain/pico/uf2-file.ts";
import { claimBoard } from "./board-claim.ts";
import { putKernel } from "./put-kernel.ts";

export interface Flashed {
  board: string;
  memory: "flash" | "ram";
  /** Null for a ready-made .uf2 file. */
  kernel: { name: string; hash: string } | null;
  bytes: number;
}

const isUf2 = (source: string): boolean => extname(source).toLowerCase() === ".uf2";

async function toDrive(source: string, drive: string): Promise<Flashed> {
  checkDrive(drive);
  const kernel = isUf2(source) ? null : await loadKernel(source);
  const uf2 = kernel ? await (await import("../toolchain/pico/build.ts")).buildUf2(kernel) : readUf2(source);
  await copyToDrive(drive, uf2);
  return {
    board: drive,
    memory: "flash",
    kernel: kernel && { name: kernel.name, hash: kernel.hash },
    bytes: uf2.length,
  };
}

async function toPort(source: string, port: string): Promise<Flashed> {
  if (isUf2(source)) {
    throw new InputError(
      `${source} holds the whole firmware, which only a BOOTSEL drive takes, and ${port} is not one. Give the drive, or the kernel's .ts or .wasm file.`,
    );
  }
  const kernel = await loadKernel(source);
  const transport = await openBoard(port);
  let claim: Lock | undefined;
  try {
    const board = new Board(transport);
    claim = claimBoard(board, await board.hello(), () => {});
    const bytes = await putKernel(board, await board.open(), kernel);
    return { board: port, memory: "ram", kernel: { name: kernel.name, hash: kernel.hash }, bytes };
  } finally {
    claim?.release();
    await transport.close();
  }
}

/** `source` is a built-in kernel's name, or a .ts, .wasm or .uf2 file. */
export async function flash(source: string, target: string): Promise<Flashed> {
  if (isComPort(target)) return toPort(source, target);
  if (isFolder(target)) return toDrive(source, target);
  if (existsSync(target) || isBoardId(target)) return toPort(source, target);
  throw new InputError(
    `--board: there is no port or drive ${quoted(target, 300)}. Plug the board in, with BOOTSEL held for its drive, and find it with \`cellrig boards\`.`,
  );
}
