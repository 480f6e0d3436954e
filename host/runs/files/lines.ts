import { closeSync, openSync, readSync, statSync } from "node:fs";
import { InputError, messageOf } from "../../common/errors.ts";
import { CHUNK_B, NEWLINE } from "./plain-file.ts";

const LONGEST_LINE_B = 1 << 20;

/**
 * Streams the lines of a UTF-8 file until `onLine` returns false. Returns what follows the last line end, without
 * the zeros that a power cut can leave there. Of a line over the limit only the end is given, after a zero.
 */
export function forEachLine(path: string, onLine: (line: string) => boolean): string {
  const buffer = Buffer.allocUnsafe(LONGEST_LINE_B + CHUNK_B);
  const fd = openFile(path);
  try {
    for (let held = 0; ; ) {
      const count = readSync(fd, buffer, held, CHUNK_B, null);
      if (count === 0) return buffer.toString("utf8", 0, held).replaceAll("\0", "");
      held += count;
      const end = buffer.lastIndexOf(NEWLINE, held - 1);
      if (end >= 0) {
        if (!buffer.toString("utf8", 0, end).split("\n").every(onLine)) return "";
        held = buffer.copy(buffer, 0, end + 1, held);
      } else if (held > LONGEST_LINE_B) {
        buffer[0] = 0;
        held = 1;
      }
    }
  } finally {
    closeSync(fd);
  }
}

function openFile(path: string): number {
  try {
    if (!statSync(path).isFile()) throw new Error("it is not a plain file");
    return openSync(path, "r");
  } catch (error) {
    throw new InputError(`${path}: cannot be read (${messageOf(error)}). Mend that, or move it out of the run folder.`);
  }
}

export function damagedLines(file: string, first: number, count: number): string {
  const lines = count === 1 ? `line ${first} is` : `line ${first} and ${count - 1} more are`;
  return `${file}: ${lines} cut short or damaged, and left out.`;
}
