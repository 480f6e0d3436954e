// Files that an option names. They are checked before the work starts, so that a slip costs no time.
import { accessSync, constants, type Stats, statSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { InputError } from "../../common/errors.ts";
import { adviceFor, StorageError } from "../../runs/append-file.ts";

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** `others` are the files that the command reads or writes besides. */
export function checkOutput(option: string, path: string, others: string[], overwrite: boolean): void {
  const refusal = (problem: string) => new InputError(`${option}: ${path} ${problem}`);
  if (path === "") throw new InputError(`${option}: the name is empty. Name a file.`);
  const own = statOf(path);
  const isSame = (other: string): boolean => {
    const stats = own && statOf(other);
    return stats ? stats.ino === own.ino && stats.dev === own.dev : resolve(other) === resolve(path);
  };
  if (own?.isDirectory() || /[/\\]$/.test(path)) throw refusal("is a folder. Name a file in it.");
  if (others.some(isSame)) throw refusal("is also another file of this command. Choose another name.");
  if (own?.isFile() && !overwrite) throw refusal("already exists. Choose another name, or add --overwrite.");
  try {
    accessSync(own ? path : `${dirname(path)}/.`, constants.W_OK);
  } catch (error) {
    throw refusal(`cannot be written: ${adviceFor(error, "choose another name")}`);
  }
}

export function writeOutput(path: string, text: string, overwrite: boolean): void {
  try {
    // A pipe or a device has nothing to lose.
    writeFileSync(path, text, { flag: overwrite || statOf(path)?.isFile() === false ? "w" : "wx" });
  } catch (error) {
    throw new StorageError(path, error, "choose another name");
  }
}
