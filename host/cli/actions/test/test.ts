import { dirname } from "node:path";
import { isFile } from "../../../common/file-status.ts";
import { EXIT_STATUS } from "../../exit-status.ts";
import type { JsonFlag } from "../../options/common.ts";
import { printJson } from "../../output/print.ts";
import { type ProjectTest, testProject } from "./project.ts";

function describe({ name, failures, logs, command }: ProjectTest): string {
  const failed = failures.length > 0;
  const details = [
    ...logs.map((log) => `log: ${log}`),
    ...failures,
    ...(failed && command ? [`To repeat it: ${command}`] : []),
  ];
  const lines = [
    `  ${failed ? "FAIL" : "ok  "}  ${name}`,
    ...details.map((text) => text.replace(/^(?=.)/gm, "        ")),
  ];
  return lines.join("\n").replace(/[^\P{Cc}\n\t]/gu, " ");
}

/** A file stands for the project that it is in. */
export async function test(given: string, { json }: JsonFlag): Promise<void> {
  const tests: ProjectTest[] = [];
  for await (const result of testProject(isFile(given) ? dirname(given) : given)) {
    const heading = result.kind === "rig" ? `${result.file}, on the simulated rig` : result.file;
    if (!json && result.file !== tests.at(-1)?.file) console.log(heading);
    if (!json) console.log(describe(result));
    tests.push(result);
  }
  const failed = tests.filter(({ failures }) => failures.length > 0).length;
  const passed = tests.length - failed;
  // Status 1 is kept for bugs in cellrig itself.
  if (failed > 0) process.exitCode = EXIT_STATUS.badInput;
  if (json) printJson({ passed, failed, tests });
  else console.log(`\n${passed} passed, ${failed} failed`);
}
