import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { InputError, messageOf } from "./errors.ts";

/** Up to `length` bytes from `start`; fewer only at the end. */
type Read = (start: number, length: number) => Buffer;

export interface Bytes {
  size: number;
  read: Read;
}

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file. Check the path.",
  ENOTDIR: "there is no such file. Check the path.",
  EISDIR: "this is a folder. Name a file in it.",
  EACCES: "permission to read it was denied. Change its permissions or use a copy.",
  EPERM: "permission to read it was denied. Change its permissions or use a copy.",
  EBUSY: "another program has locked it. Close it there first.",
};

/** A pipe can be read only once, and readers look at a file's start before they choose how to read it. */
const pipes = new Map<string, Buffer>();
const LARGEST_PIPE_MB = 500;

/** A file as long as it is now, even if a logger goes on adding to it. No descriptor stays open between reads. */
export function openBytes(path: string, limit_MB: number): Bytes {
  const held = (bytes: Buffer): Bytes => ({
    size: bytes.length,
    read: (start, length) => bytes.subarray(start, start + length),
  });
  const piped = pipes.get(path);
  if (piped) return held(piped);
  return withFile(path, (file) => {
    const stats = fstatSync(file);
    if (stats.size > limit_MB * 1e6) throw tooLarge(path, limit_MB);
    if (stats.isFile() && stats.size > 0) return { size: stats.size, read: readerOf(path, stats.size) };
    const bytes = readToEnd(path, file, Math.min(limit_MB, LARGEST_PIPE_MB));
    if (!stats.isFile()) pipes.set(path, bytes);
    return held(bytes);
  });
}

function readerOf(path: string, size: number): Read {
  return (start, length) =>
    withFile(path, (file) => {
      const buffer = Buffer.allocUnsafe(Math.min(length, size - start));
      let filled = 0;
      for (let count = 1; count > 0 && filled < buffer.length; filled += count)
        count = readSync(file, buffer, filled, buffer.length - filled, start + filled);
      return buffer.subarray(0, filled);
    });
}

function withFile<T>(path: string, use: (file: number) => T): T {
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    return use(file);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ""];
    throw new InputError(`${path}: ${reason ?? `cannot be read (${messageOf(error)}).`}`);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

const tooLarge = (path: string, limit_MB: number): InputError =>
  new InputError(`${path}: larger than ${limit_MB} MB, the limit for this kind of file. Is it the right one?`);

// A pipe or a device states no size, so the limit is checked while reading.
function readToEnd(path: string, file: number, limit_MB: number): Buffer {
  const limit_bytes = limit_MB * 1e6;
  let buffer = Buffer.allocUnsafe(65536);
  for (let length = 0; length <= limit_bytes; ) {
    if (length === buffer.length) buffer = Buffer.concat([buffer], Math.min(2 * length, limit_bytes + 1));
    const count = readSync(file, buffer, length, buffer.length - length, null);
    if (count === 0) return buffer.subarray(0, length);
    length += count;
  }
  throw tooLarge(path, limit_MB);
}
