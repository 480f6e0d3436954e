import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { inject } from "vitest";
import { checkedJson } from "./contract/json-check.ts";

export const CELLRIG = resolve("dist/cellrig.js");

/** A new empty folder, removed after the tests. */
export const scratch = () => mkdtempSync(join(inject("scratchRoot"), "t"));

/** Processes that are killed after the test file. */
export const children: { kill(): unknown }[] = [];

/** A new CELLRIG_HOME. All share one build cache, so that the suite compiles each program once. */
export function newHome() {
  const [home, cache] = [scratch(), resolve(".cache/test-builds")];
  mkdirSync(cache, { recursive: true });
  symlinkSync(cache, join(home, "cache"), "junction");
  return home;
}

/** Starts the built command in a scratch folder. */
export function start(args: string[], { cwd = scratch(), env = {} } = {}) {
  const child = spawn(process.execPath, [CELLRIG, ...args], {
    cwd,
    env: { ...process.env, CELLRIG_HOME: join(cwd, "home"), ...env },
  });
  const output = { stdout: "", stderr: "" };
  child.stdout.on("data", (data) => (output.stdout += data));
  child.stderr.on("data", (data) => (output.stderr += data));
  const done = new Promise<number | null>((settle) => child.on("close", settle)).then((status) => ({
    status,
    ...output,
    json: checkedJson(args, output.stdout),
    cwd,
  }));
  return { child, output, done };
}

export const cellrig = (...args: Parameters<typeof start>) => start(...args).done;
