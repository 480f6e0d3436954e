// The drive that an RP2040 shows when it is plugged in with BOOTSEL held.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { BoardError, InputError, messageOf, quoted } from "../common/errors.ts";
import { readText } from "../formats/text.ts";

const INFO_FILE = "INFO_UF2.TXT";
const RP2040 = /^\s*(Board-ID:\s*RPI-RP2|Model:\s*Raspberry Pi RP2)\s*$/im;
const BLOCK_BYTES = 512;
/** How long a system may take to notice that a drive has gone. */
const UNMOUNT_S = 3;

/** What a UF2 boot loader says of itself, or undefined for any other folder. */
function infoOf(folder: string): string | undefined {
  try {
    const name = readdirSync(folder).find((each) => each.toUpperCase() === INFO_FILE);
    return name && readText(join(folder, name), 0.1);
  } catch {
    return undefined;
  }
}

/** Where a removable FAT drive can be. Network mounts are left alone, because a dead one would hang. */
function mountPoints(): string[] {
  if (process.platform === "win32") return [..."DEFGHIJKLMNOPQRSTUVWXYZ"].map((letter) => `${letter}:\\`);
  if (process.platform === "darwin") return readdirSync("/Volumes").map((name) => join("/Volumes", name));
  return existsSync("/proc/mounts") ? fatMounts(readFileSync("/proc/mounts", "utf8")) : [];
}

/** `table` is as fstab(5), where a space in a path is written in octal. */
export function fatMounts(table: string): string[] {
  return table
    .split("\n")
    .map((line) => line.split(" "))
    .filter(([, , type]) => type === "vfat" || type === "msdos")
    .map(([, path = ""]) => path.replace(/\\([0-7]{3})/g, (_, code) => String.fromCharCode(Number.parseInt(code, 8))));
}

export const findDrives = (folders = mountPoints()): string[] =>
  folders.filter((folder) => RP2040.test(infoOf(folder) ?? ""));

export function checkDrive(folder: string): void {
  const info = infoOf(folder);
  if (info === undefined) {
    throw new InputError(
      `${folder} is not a Pico's BOOTSEL drive: it has no ${INFO_FILE}. Hold BOOTSEL while you plug the Pico in, and find its drive with \`cellrig boards\`.`,
    );
  }
  if (RP2040.test(info)) return;
  const board = /^Board-ID:(.*)/im.exec(info)?.[1]?.trim() ?? "unknown";
  throw new InputError(`${folder} is the drive of another board, ${quoted(board)}. Use a Pico with an RP2040.`);
}

async function vanishes(folder: string): Promise<boolean> {
  for (let waited_s = 0; waited_s < UNMOUNT_S && infoOf(folder) !== undefined; waited_s += 0.1) await sleep(100);
  return infoOf(folder) === undefined;
}

/**
 * The chip restarts, and its drive vanishes, the moment that it has every block. So the last is held back until
 * the others are known to be there: an error before that is a failed copy, and one after it may be success.
 */
export async function copyToDrive(folder: string, uf2: Uint8Array): Promise<void> {
  let atLastBlock = false;
  try {
    const file = await open(join(folder, "cellrig.uf2"), "w");
    try {
      await file.writeFile(uf2.subarray(0, -BLOCK_BYTES));
      await file.sync();
      atLastBlock = true;
      await file.writeFile(uf2.subarray(-BLOCK_BYTES));
      await file.sync();
    } finally {
      await file.close();
    }
  } catch (error) {
    if (atLastBlock && (await vanishes(folder))) return;
    throw new BoardError(
      `The copy to ${folder} failed (${messageOf(error)}). Check that you may write there, plug the Pico in again with BOOTSEL held, and flash again.`,
    );
  }
}
