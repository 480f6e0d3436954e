import { join } from "node:path";
import { PROJECT_FILE } from "../../toolchain/kernel.ts";
import { newProject } from "../../toolchain/new-project.ts";
import type { NewFlags } from "../commands/new.ts";
import { printJson } from "../output/print.ts";
import { shellWords } from "../output/shell-words.ts";

/** The command that runs each kind's kernel. */
const RUN_WITH = { sweep: ["eis", "--from", "10Hz"], plain: ["run", "--duration", "10s"] };

export function startProject(folder: string, { kind, json }: NewFlags): void {
  const files = newProject(folder, kind);
  const next = [
    ["test", folder],
    [...RUN_WITH[kind], "--kernel", join(folder, PROJECT_FILE)],
  ].map((words) => `  cellrig ${shellWords(words)}`);
  if (json) printJson({ folder, kind, files });
  else console.log([...files.map((file) => `Wrote ${file}`), "", "Next:", ...next].join("\n"));
}
