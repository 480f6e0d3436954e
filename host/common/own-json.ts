import { readFileSync } from "node:fs";
import { statOf } from "./file-status.ts";

/** A small file that cellrig wrote. Undefined if it is missing, too large or damaged, or a pipe stands in its place. */
export function readOwnJson(path: string, largest_B: number): unknown {
  const stats = statOf(path);
  if (!stats?.isFile() || stats.size > largest_B) return undefined;
  try {
    return JSON.parse(readFileSync(path, "utf8"));
  } catch {
    return undefined;
  }
}
