import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../host/common/errors.ts";
import { scratch } from "./cli.ts";

/** The path of a new file with this content. */
export function fileWith(content: string | Uint8Array, name = "data.csv", folder = scratch()): string {
  const path = join(folder, name);
  writeFileSync(path, content);
  return path;
}

/** The message with which `action` refuses its input, or "" if it accepts it. Any other error is a bug and is thrown. */
export function refusalOf(action: () => unknown): string {
  try {
    action();
    return "";
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}
