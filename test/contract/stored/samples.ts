import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { expect } from "vitest";
import { scratch } from "../../cli.ts";

export const STORED = resolve("test/fixtures/stored/format-1");
export const stored = (path: string) => join(STORED, path);
export const jsonAt = (...path: string[]) => JSON.parse(readFileSync(join(...path), "utf8"));

/** For a test that writes. */
export function copyOf(path = ".") {
  const copy = scratch();
  cpSync(stored(path), copy, { recursive: true });
  return copy;
}

/** Every file under it, with "/" between folders. */
export const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)).replaceAll("\\", "/"))
    .sort();

export function edit(path: string, from: string | RegExp, to: string) {
  const text = readFileSync(path, "latin1");
  expect(text).toMatch(from);
  writeFileSync(path, text.replace(from, to), "latin1");
}

export const NEWER = /format is 2, so the file comes from a newer cellrig; this one reads format 1\. Update cellrig/;

/** A copy of the folder, with that file's format raised. */
export function withNewerFormat(folder: string, file: string) {
  const copy = copyOf(folder);
  edit(join(copy, file), /"format": ?1/, '"format":2');
  return copy;
}
