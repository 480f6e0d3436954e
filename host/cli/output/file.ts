// Files that an option names. They are checked before the work starts, so that a slip costs no time.

import { accessSync, constants, existsSync, lstatSync, realpathSync, statSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { InputError, quoted } from "../../common/errors.ts";
import { isFile, isFolder } from "../../common/file-status.ts";
import { replaceFile } from "../../common/replace-file.ts";
import { adviceFor, StorageError } from "../../runs/files/append-file.ts";

interface Allowances {
  /** The value of --force. Undefined for a command that has no such option. */
  force?: boolean;
  /** The files that the command reads or writes besides. Not even --force replaces them. */
  others?: string[];
}

/** The same for every name of a file. Windows numbers its files with 64 bits, and some network drives not at all. */
export function identityOf(path: string): string {
  const stats = existsSync(path) ? statSync(path, { bigint: true }) : undefined;
  return stats?.ino ? `${stats.dev}:${stats.ino}` : resolve(path);
}

/** As a pipe or a terminal is, which has nothing to lose. */
const isDevice = (path: string): boolean => existsSync(path) && !isFile(path) && !isFolder(path);

export function checkOutput(option: string, path: string, { force, others = [] }: Allowances = {}): void {
  const refusal = (problem: string) => new InputError(`${option}: ${quoted(path, 300)} ${problem}`);
  if (path === "") throw new InputError(`${option}: the name is empty. Name a file.`);
  if (isFolder(path) || /[/\\]$/.test(path))
    throw refusal("is a folder, and nothing is overwritten. Name a file in it.");
  if (others.map(identityOf).includes(identityOf(path)))
    throw refusal("is also another file of this command. Choose another name.");
  if (isDevice(path)) return;
  let isTaken: boolean;
  try {
    // The dot makes it fail where the parent is a file.
    accessSync(`${dirname(path)}/.`, constants.W_OK);
    if (force && isFile(path)) accessSync(path, constants.W_OK);
    isTaken = lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch (error) {
    throw refusal(`cannot be written: ${adviceFor(error, "choose another name")}`);
  }
  if (isTaken && !force)
    throw refusal(`already exists. Choose another name${force === false ? ", or add --force" : ""}.`);
}

export function writeOutput(path: string, contents: Uint8Array | string, force = false): void {
  try {
    if (isDevice(path)) writeFileSync(path, contents);
    else if (force) replaceFile(existsSync(path) ? realpathSync(path) : path, contents);
    else writeFileSync(path, contents, { flag: "wx", flush: true });
  } catch (error) {
    throw new StorageError(path, error, "choose another name");
  }
}
