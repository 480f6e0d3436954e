// Real pseudo-terminal pairs, made by socat.

import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { vi } from "vitest";
import { children, scratch, start } from "./cli.ts";
import { layCable } from "./socat.ts";

export const hasSocat = !spawnSync("socat", ["-V"]).error;

export const eventually = (condition: () => unknown) => vi.waitUntil(condition, { timeout: 120_000, interval: 20 });

/** Two ports with a cable between them. */
export async function ptyPair() {
  const folder = scratch();
  const [hostEnd, boardEnd] = [join(folder, "host"), join(folder, "board")];
  const socat = await layCable(hostEnd, boardEnd);
  children.push(socat);
  return { hostEnd, boardEnd, unplug: () => socat.kill() };
}

/** `cellrig emulate` on one end of a new pair, once it is ready. */
export async function emulated(...args: string[]) {
  const pair = await ptyPair();
  const emulator = start(["emulate", "--port", pair.boardEnd, ...args]);
  children.push(emulator.child);
  const logged = async (pattern: RegExp) => {
    await eventually(() => pattern.test(emulator.output.stderr) || emulator.child.exitCode !== null);
    const match = pattern.exec(emulator.output.stderr);
    if (!match) throw new Error(`The emulator ended before ${pattern}: ${emulator.output.stderr}`);
    return match;
  };
  await logged(/ready on/);
  return { ...pair, emulator, logged };
}
