import { copyFileSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { scratch } from "./cli.ts";

/** A user's project with the built cellrig installed in it, and copies of `files`. */
export function projectWith(...files: string[]): string {
  const folder = scratch();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(resolve("."), join(folder, "node_modules/cellrig"), "junction");
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  for (const file of files) copyFileSync(file, join(folder, basename(file)));
  return folder;
}
