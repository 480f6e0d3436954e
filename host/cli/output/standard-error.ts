// Node writes to a terminal synchronously, so during a run Ctrl-S or a stalled SSH link would end the board's lease.
// For that time the text goes through a queue.
import { createWriteStream } from "node:fs";
import type { Writable } from "node:stream";

/** Lines beyond this are dropped while nobody reads. Warnings and faults are in the run folders too. */
const MOST_UNREAD_B = 1e6;

let queue: Writable | undefined;

export const standardError = (): Writable => queue ?? process.stderr;

export const hasRoom = (): boolean => standardError().writableLength < MOST_UNREAD_B;

/** On Windows, and to anything but a terminal, Node's own stream does not wait for the reader. */
export function startQueueing(): void {
  if (queue || !process.stderr.isTTY || process.platform === "win32") return;
  const stream = createWriteStream("", { fd: process.stderr.fd, autoClose: false }).on("error", () => {});
  queue = Object.defineProperties(stream, { isTTY: { value: true }, columns: { get: () => process.stderr.columns } });
}

/** Waits until all is written, so that what is printed next comes after it. */
export async function stopQueueing(): Promise<void> {
  const stream = queue;
  if (stream?.errored === null) await new Promise((resolve) => stream.write("", resolve));
  queue = undefined;
}

export function say(line: string): void {
  if (!queue) console.error(line);
  else if (hasRoom()) queue.write(`${line}\n`);
}
