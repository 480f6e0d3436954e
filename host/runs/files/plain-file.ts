// Reading at any place in a file that another process is writing, and that may be a link or a pipe in a file's place.
import { closeSync, constants, fstatSync, openSync, readSync, type Stats } from "node:fs";
import { codeOf } from "./append-file.ts";

export const NEWLINE = 10;
export const CHUNK_B = 1 << 16;
/** Shared, because a follower reads all night and a buffer for each chunk would keep the collector busy. */
const chunk = Buffer.allocUnsafe(CHUNK_B);

/** The caller closes it. Throws for anything that is not a plain file, and except on Windows for a symbolic link. */
export function openPlainFile(path: string, flags = constants.O_RDONLY): { fd: number; stats: Stats } {
  const notPlain = (): Error => new Error("it is not a plain file");
  let fd: number;
  try {
    fd = openSync(path, flags | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  } catch (error) {
    throw codeOf(error) === "ELOOP" ? notPlain() : error;
  }
  const stats = fstatSync(fd);
  if (stats.isFile()) return { fd, stats };
  closeSync(fd);
  throw notPlain();
}

export function withPlainFile<T>(path: string, use: (fd: number, size_B: number) => T, flags?: number): T {
  const { fd, stats } = openPlainFile(path, flags);
  try {
    return use(fd, stats.size);
  } finally {
    closeSync(fd);
  }
}

/** As many of them as the file has. */
export function bytesBetween(fd: number, from_B: number, to_B: number): Buffer {
  const start_B = Math.max(0, from_B);
  const buffer = Buffer.allocUnsafe(Math.max(0, to_B - start_B));
  return buffer.subarray(0, buffer.length && readSync(fd, buffer, 0, buffer.length, start_B));
}

/** The last start of a line at or before `at_B`; or `at_B` itself, if that is further back than `reach_B`. */
export function lineStartAtOrBefore(fd: number, at_B: number, reach_B = Infinity): number {
  const limit_B = Math.max(0, at_B - reach_B);
  for (let end_B = at_B; end_B > limit_B; end_B -= CHUNK_B) {
    const start_B = Math.max(limit_B, end_B - CHUNK_B);
    const found = bytesBetween(fd, start_B, end_B).lastIndexOf(NEWLINE);
    if (found >= 0) return start_B + found + 1;
  }
  return limit_B === 0 ? 0 : at_B;
}

/** The ended lines among the next bytes, and where the rest begins. A line that fills a chunk is given as a zero. */
export function linesAt(fd: number, from_B: number, most_B = CHUNK_B): { lines: string[]; next_B: number } {
  const count = readSync(fd, chunk, 0, most_B, from_B);
  const end = count > 0 ? chunk.lastIndexOf(NEWLINE, count - 1) : -1;
  if (end >= 0) return { lines: chunk.toString("utf8", 0, end).split("\n"), next_B: from_B + end + 1 };
  return count === CHUNK_B ? { lines: ["\0"], next_B: from_B + count } : { lines: [], next_B: from_B };
}

/** The few bytes that end at `end_B`, to tell later whether the file has only grown. */
export const bytesBefore = (fd: number, end_B: number): string =>
  bytesBetween(fd, end_B - 64, end_B).toString("latin1");
