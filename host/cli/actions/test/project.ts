// Finds and runs all the tests of a kernel project.

import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../../common/errors.ts";
import { readRigTests } from "../../../formats/rig-tests.ts";
import { type Kernel, loadKernel, PROJECT_FILE } from "../../../toolchain/kernel.ts";
import { runUnitTests, type TestResult } from "../../../toolchain/unit-tests.ts";
import { shellWords } from "../../output/shell-words.ts";
import { commandOf, runRigTest } from "./rig-test.ts";

export interface ProjectTest extends TestResult {
  kind: "build" | "unit" | "rig";
  file: string;
  /** Of a closed-loop test: the command that repeats its run. */
  command?: string;
}

const RIG_TESTS_FILE = "rig-tests.toml";
const UNIT_LIMIT_S = 20;
const DEEPEST = 4;

function specFiles(folder: string, depth = 0): string[] {
  const entries = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !name.startsWith("."));
  return entries.flatMap((entry) => {
    const path = join(folder, entry.name);
    if (!entry.isDirectory()) return /\.spec\.ts$/i.test(entry.name) ? [path] : [];
    return depth < DEEPEST && entry.name !== "node_modules" ? specFiles(path, depth + 1) : [];
  });
}

/** A file that does not compile is a failed test, so that the result is whole. */
function failedBuild(file: string, error: unknown): ProjectTest {
  if (!(error instanceof InputError)) throw error;
  return { kind: "build", file, name: "builds", failures: [error.message], logs: [] };
}

/** Yields each result as it comes. */
export async function* testProject(folder: string): AsyncGenerator<ProjectTest> {
  const [source, rigFile] = [join(folder, PROJECT_FILE), join(folder, RIG_TESTS_FILE)];
  if (!existsSync(source)) {
    throw new InputError(`There is no ${source}. Name a kernel project's folder, or start one with \`cellrig new\`.`);
  }
  const specs = specFiles(folder).sort();
  const rigTests = existsSync(rigFile) ? readRigTests(rigFile) : [];
  if (specs.length + rigTests.length === 0) {
    throw new InputError(
      `${folder} has no tests. Add a .spec.ts file or ${RIG_TESTS_FILE}; \`cellrig new\` shows both.`,
    );
  }

  let kernel: Kernel;
  try {
    kernel = await loadKernel(source);
  } catch (error) {
    return yield failedBuild(source, error);
  }
  yield { kind: "build", file: source, name: "builds, and keeps to the boards' rules", failures: [], logs: [] };

  for (const file of specs) {
    yield* await runUnitTests(file, UNIT_LIMIT_S).then(
      (results) => results.map((result): ProjectTest => ({ kind: "unit", file, ...result })),
      (error: unknown) => [failedBuild(file, error)],
    );
  }
  for (const test of rigTests) {
    const command = shellWords(["cellrig", ...commandOf(test, folder), "--kernel", source]);
    const failures = await runRigTest(test, kernel, folder);
    yield { kind: "rig", file: rigFile, name: test.name, failures, logs: [], command };
  }
}
