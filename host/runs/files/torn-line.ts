import { constants, ftruncateSync, writeSync } from "node:fs";
import { bytesBetween, CHUNK_B, lineStartAtOrBefore, withPlainFile } from "./plain-file.ts";

/** Cuts off what follows the last line end; or ends that line, if `isWhole` says that it lacks nothing else. */
export function mendLastLine(path: string, isWhole: (line: string) => boolean = () => false): void {
  const mend = (fd: number, size_B: number): void => {
    const kept_B = lineStartAtOrBefore(fd, size_B);
    if (kept_B === size_B) return;
    if (size_B - kept_B < CHUNK_B && isWhole(bytesBetween(fd, kept_B, size_B).toString())) writeSync(fd, "\n", size_B);
    else ftruncateSync(fd, kept_B);
  };
  withPlainFile(path, mend, constants.O_RDWR);
}
