// What every build of C needs. No shell is involved, so a path may hold any character.

import { execFile } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { packagePath } from "../common/package-path.ts";
import { withScratchFolder } from "../common/scratch-folder.ts";

export const RUNTIME = packagePath("boards", "runtime");

const MOST_SHOWN = 2000;

export const runProgram = promisify(execFile);

/** What a program printed as it failed. Any other error is thrown again. */
export function complaintOf(error: unknown): string {
  if (!(error instanceof Error && "stderr" in error)) throw error;
  return `${error.stderr}`.trim() || error.message;
}

export const toolsSaid = (complaint: string): string => `the tools said:\n${complaint.slice(0, MOST_SHOWN)}`;

/** Gives `use` a new folder that holds these empty files. */
export function inFolder<T>(empty: string[], use: (folder: string) => Promise<T>): Promise<T> {
  return withScratchFolder((folder) => {
    for (const file of empty) {
      mkdirSync(dirname(join(folder, file)), { recursive: true });
      writeFileSync(join(folder, file), "");
    }
    return use(folder);
  });
}

/** The contents of a folder's sources, for a cache's key. */
export const sourcesIn = (folder: string): Uint8Array[] =>
  readdirSync(folder)
    .filter((file) => /\.(c|h|s|ld|isa)$/i.test(file))
    .sort()
    .map((file) => readFileSync(join(folder, file)));
