import { format } from "node:util";
import { vi } from "vitest";
import { runCommandLine } from "../host/cli/command-line.ts";
import * as memory from "../host/cli/running/level-memory.ts";
import { scratch } from "./cli.ts";
import { checkedJson } from "./contract/json-check.ts";

/**
 * As `cellrig` of cli.ts, without the half second that a process costs. It borrows this process's folder and streams,
 * so it is not for concurrent tests, nor for signals. CELLRIG_HOME is the test file's, unless `env` has one.
 */
export async function cellrigHere(args: string[], { cwd = scratch(), env = {} } = {}) {
  const output = { stdout: "", stderr: "" };
  const spies: { mockRestore(): void }[] = [vi.spyOn(memory, "keepMemoryLevel").mockImplementation(() => {})];
  for (const [stream, method] of [
    ["stdout", "log"],
    ["stderr", "error"],
  ] as const) {
    const write = (data: unknown, done?: unknown): boolean => {
      output[stream] += data;
      if (typeof done === "function") done();
      return true;
    };
    spies.push(vi.spyOn(process[stream], "write").mockImplementation(write));
    spies.push(vi.spyOn(console, method).mockImplementation((...values) => write(`${format(...values)}\n`)));
  }
  const signals = ["SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"] as const;
  const [home, listeners] = [process.cwd(), signals.flatMap((name) => process.listeners(name))];
  const environment = { ...process.env };
  Object.assign(process.env, env);
  process.chdir(cwd);
  try {
    await runCommandLine(args);
    return { status: Number(process.exitCode ?? 0), ...output, json: checkedJson(args, output.stdout), cwd };
  } finally {
    process.exitCode = undefined;
    process.chdir(home);
    for (const name of Object.keys(env)) {
      if (name in environment) process.env[name] = environment[name];
      else delete process.env[name];
    }
    for (const spy of spies) spy.mockRestore();
    for (const name of signals)
      for (const added of process.listeners(name).filter((each) => !listeners.includes(each))) process.off(name, added);
  }
}
