import { accessSync, constants, lstatSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { InputError, messageOf, quoted } from "../../common/errors.ts";

/** Refuses a file that could not be written, before the work that it is to hold. */
export function checkNewFile(
  path: string,
  option: string,
  { mayExist = false, remedy = "Give a new file's name" } = {},
): void {
  try {
    if (path === "" || /[\\/]$/.test(path)) throw new Error("it names no file");
    if (!mayExist && lstatSync(path, { throwIfNoEntry: false }))
      throw new Error("it exists, and nothing is overwritten");
    if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw new Error("it is a folder");
    if (!statSync(dirname(path), { throwIfNoEntry: false })?.isDirectory())
      throw new Error("its folder does not exist");
    accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw new InputError(`${option}: cannot write ${quoted(path, 200)}: ${messageOf(error)}. ${remedy}.`);
  }
}
