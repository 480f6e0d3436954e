// Test files share their processes, so each gets a home of its own and leaves nothing behind.
import { setImmediate } from "node:timers/promises";
import { afterAll, afterEach, vi } from "vitest";
import { children, newHome } from "./cli.ts";

process.env.CELLRIG_HOME = newHome();

// A file of synchronous tests would never let the worker answer Vitest, which then fails the run on a busy computer.
const turnOfTheLoop = setImmediate;
afterEach(() => turnOfTheLoop());

afterAll(() => {
  for (const child of children.splice(0)) child.kill();
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
  vi.useRealTimers();
});
