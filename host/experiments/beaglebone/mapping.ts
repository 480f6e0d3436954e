// Compiles the addon on first use, so that installing cellrig needs no compiler on any other computer.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError, messageOf } from "../../common/errors.ts";
import { packagePath } from "../../common/package-path.ts";
import type { Mapping } from "../../link/beaglebone/mapped-memory.ts";
import { inFolder, runProgram } from "../../toolchain/c-tools.ts";
import { cached } from "../../toolchain/cache.ts";
import { loadAddon } from "../../toolchain/load-addon.ts";

const FLAGS = ["-shared", "-fPIC", "-O2"];

let loaded: Promise<Mapping> | undefined;

async function load(): Promise<Mapping> {
  const source = packagePath("boards", "beaglebone-linux", "mapping.c");
  try {
    const library = await cached([readFileSync(source), FLAGS.join(), process.arch], () =>
      inFolder([], async (folder) => {
        const path = join(folder, "mapping.node");
        await runProgram("cc", [...FLAGS, source, "-o", path]);
        return readFileSync(path);
      }),
    );
    return loadAddon<Mapping>(library);
  } catch (error) {
    throw new InputError(
      `Reaching the PRUs' RAM needs a C compiler once, and a TMPDIR from which code may run (${messageOf(error).trim()}). On Debian: \`sudo apt-get install gcc libc6-dev\`.`,
    );
  }
}

export function loadMapping(): Promise<Mapping> {
  loaded ??= load();
  return loaded;
}
