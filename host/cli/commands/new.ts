import { join } from "node:path";
import { type Command, Option } from "commander";
import { printJson } from "../output/print.ts";
import { shellWords } from "../output/shell-words.ts";

/** Each is a folder under examples/, with the command that runs its kernel. */
const KINDS: Record<string, string[]> = { sweep: ["eis", "--from", "10Hz"], plain: ["run", "--duration", "10s"] };

export function addNewCommand(program: Command): void {
  program
    .command("new")
    .description("Start a kernel project, with tests that pass")
    .argument("<dir>", "the project's folder")
    .addOption(
      new Option("--kind <kind>", "sweep, for cellrig eis; or plain, a constant current for cellrig run")
        .choices(Object.keys(KINDS))
        .default("sweep"),
    )
    .option("--json", "print the result as JSON")
    .action(async (folder: string, { kind, json }: { kind: string; json?: true }) => {
      const files = (await import("../../toolchain/new-project.ts")).newProject(folder, kind);
      if (json) return printJson({ folder, kind, files });
      const next = [
        ["test", folder],
        [...(KINDS[kind] ?? []), "--kernel", join(folder, "kernel.ts")],
      ].map((words) => `  cellrig ${shellWords(words)}`);
      console.log([...files.map((file) => `Wrote ${file}`), "", "Next:", ...next].join("\n"));
    });
}
