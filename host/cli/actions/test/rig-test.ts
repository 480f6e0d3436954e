// Runs a closed-loop test as the very command that a user would type, so that a failure can be repeated by hand.

import { execFile } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { Interrupted, quoted } from "../../../common/errors.ts";
import { packagePath } from "../../../common/package-path.ts";
import { withScratchFolder } from "../../../common/scratch-folder.ts";
import { unmetExpectations } from "../../../experiments/kernel-run/expectations.ts";
import type { RigTest } from "../../../formats/rig-tests.ts";
import { isSimulatedBoard, SIMULATED_BOARDS } from "../../../runner/simulated-boards.ts";
import type { Kernel } from "../../../toolchain/kernel.ts";
import { EXIT_STATUS } from "../../exit-status.ts";

/** The test's command and options. Files that it names are in the project's folder. */
export function commandOf(
  { name: _name, expect: _expect, command, set, ...options }: RigTest,
  folder: string,
): string[] {
  const located = (value: string): string =>
    !isAbsolute(value) && value.includes(".") && existsSync(join(folder, value)) ? join(folder, value) : value;
  const all = { ...options, set: Object.entries(set).map(([parameter, value]) => `${parameter}=${value}`) };
  const words = Object.entries(all).flatMap(([key, values]) =>
    [values ?? []]
      .flat()
      .flatMap((value) => [
        `--${key.replaceAll("_", "-")}`,
        ["rig", "cell"].includes(key) ? located(`${value}`) : `${value}`,
      ]),
  );
  return [command, ...words];
}

function cellrig(args: string[], home: string): Promise<{ stdout: string; stderr: string }> {
  // A home of its own, so that no stored calibration sways the result.
  const options = { env: { ...process.env, CELLRIG_HOME: home }, maxBuffer: Infinity };
  return new Promise((resolve, reject) => {
    execFile(process.execPath, [packagePath("dist", "cellrig.js"), ...args], options, (error, stdout, stderr) => {
      if (error?.code === EXIT_STATUS.interrupted || error?.signal === "SIGINT") reject(new Interrupted());
      else resolve({ stdout, stderr });
    });
  });
}

/** Returns a sentence for each way in which the test fails. */
export async function runRigTest(test: RigTest, kernel: Kernel, folder: string): Promise<string[]> {
  // A test file must never be able to energise a real rig.
  if (!isSimulatedBoard(test.board)) {
    return [`board is ${quoted(test.board)}, and tests run only on ${Object.keys(SIMULATED_BOARDS).join(" or ")}`];
  }
  return withScratchFolder(async (scratch) => {
    const wasm = join(scratch, `${kernel.name}.wasm`);
    writeFileSync(wasm, kernel.wasm);
    const args = [...commandOf(test, folder), "--kernel", wasm, "--out", join(scratch, "run"), "--json"];
    const { stdout, stderr } = await cellrig(args, scratch);
    return stdout ? unmetExpectations(test, JSON.parse(stdout)) : [stderr.trim().replace(/^error: /m, "")];
  });
}
