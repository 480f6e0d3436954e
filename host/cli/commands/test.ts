import type { Command } from "commander";

export function addTestCommand(program: Command): void {
  program
    .command("test")
    .description("Run a kernel project's unit tests, and its closed-loop tests on the simulated rig")
    .argument("[dir]", "the project's folder", ".")
    .option("--json", "print the result as JSON")
    .action(async (folder: string, flags: { json?: true }) =>
      (await import("../actions/test/test.ts")).test(folder, flags),
    );
}
