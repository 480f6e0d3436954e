import { defineConfig } from "vitest/config";

/** These replace modules, so each needs a thread of its own. The others share processes, which saves a fifth of the time. */
const MOCKING = ["test/**/{true-current,bootsel,durability}.test.ts"];
const common = {
  globalSetup: "test/scratch-root.ts",
  setupFiles: "test/each-file.ts",
  testTimeout: 180_000,
  hookTimeout: 180_000,
};

export default defineConfig({
  test: {
    reporters: ["dot", "./test/no-skips-reporter.js"],
    // One more than the cores of a small machine, since many tests wait on the wall clock.
    maxWorkers: 3,
    minWorkers: 3,
    poolOptions: { forks: { isolate: false } },
    projects: [
      {
        test: {
          ...common,
          name: "shared",
          include: ["test/**/*.test.ts"],
          exclude: MOCKING,
          pool: "forks",
          poolOptions: { forks: { isolate: false } },
        },
      },
      { test: { ...common, name: "isolated", include: MOCKING, pool: "threads" } },
      // Too slow for every change: installing the package, and the manual's long commands.
      { test: { ...common, name: "release", include: ["test/**/*.release.ts"], pool: "forks" } },
    ],
  },
});
