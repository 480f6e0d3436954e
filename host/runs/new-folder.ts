import { accessSync, constants, existsSync, lstatSync, mkdirSync, readdirSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../common/errors.ts";
import { adviceFor, codeOf } from "./files/append-file.ts";
import { inUse } from "./locks/live.ts";
import { holdersOf, isLockFile } from "./locks/lock.ts";

export const DEFAULT_PARENT = "runs";
/** Systems put these in folders that their owners see as empty. */
const CLUTTER = new Set([".DS_Store", "Thumbs.db", "desktop.ini", "lost+found"]);

export const notEmpty = (path: string): InputError =>
  new InputError(`${path} is not empty, and a run never overwrites anything. Give --out a new or empty folder.`);

export function cannotCreate(path: string, error: unknown): InputError {
  return error instanceof InputError
    ? error
    : new InputError(`Cannot create the run folder ${path}: ${adviceFor(error)}`);
}

function isPresent(path: string): boolean {
  try {
    return Boolean(lstatSync(path));
  } catch (error) {
    if (["ENOENT", "ENOTDIR"].includes(codeOf(error))) return false;
    throw error;
  }
}

/** The folders still to be made for `path`, outermost first. Throws if the one above them cannot take them. */
function missingFolders(path: string): string[] {
  if (!isPresent(path)) return [...missingFolders(dirname(path)), path];
  if (!existsSync(path) || !statSync(path).isDirectory()) {
    throw new InputError(`${path} is not a folder, so a run cannot go there. Give --out a new or empty folder.`);
  }
  accessSync(path, constants.W_OK | constants.X_OK);
  return [];
}

/** Checks that a run can go to `out`, and lists the folders to be made. Touches nothing. */
export function planFolder(out: string | undefined): string[] {
  if (out?.trim() === "") throw new InputError("--out is empty. Give it a new or empty folder.");
  try {
    const missing = missingFolders(resolve(out ?? DEFAULT_PARENT));
    if (!out || missing.length > 0) return missing;
    const [holder] = holdersOf(out);
    if (holder) throw inUse(out, holder);
    if (readdirSync(out).some((name) => !CLUTTER.has(name) && !isLockFile(name))) throw notEmpty(out);
    return missing;
  } catch (error) {
    throw cannotCreate(out ?? `under ${DEFAULT_PARENT}`, error);
  }
}

/** False if something else made it first. */
function claim(path: string): boolean {
  try {
    mkdirSync(path);
    return true;
  } catch (error) {
    if (codeOf(error) === "EEXIST") return false;
    throw cannotCreate(path, error);
  }
}

/** Makes `out`, or by default a folder such as runs/2026-03-01_14-05-09_eis, named in local time. */
export function makeFolder(out: string | undefined, command: string, start: Date): string {
  for (const folder of planFolder(out)) claim(folder);
  if (out !== undefined) return out;
  const local = new Date(start.getTime() - start.getTimezoneOffset() * 60_000).toISOString();
  const stem = join(DEFAULT_PARENT, `${local.slice(0, 10)}_${local.slice(11, 19).replaceAll(":", "-")}_${command}`);
  for (let attempt = 1; ; attempt++) {
    const path = attempt === 1 ? stem : `${stem}-${attempt}`;
    if (claim(path)) return path;
  }
}
