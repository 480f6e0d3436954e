// Compiles the GNU simulator's PRU, with boards/beaglebone/simulator around it, as an addon for this Node.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../common/errors.ts";
import { PRU_CODE_BYTES, PRU_DATA_BYTES, SHARED_AT, SHARED_BYTES } from "../../formats/pru/pru-memory.ts";
import { inFolder, runProgram, sourcesIn } from "../c-tools.ts";
import { cached } from "../cache.ts";
import { BEAGLEBONE, TOOLCHAIN_SCRIPT, toolchainPath } from "./gcc.ts";

/** Why the cores hand control back. */
export enum CoreEvent {
  None = 0,
  Read = 1,
  Write = 2,
  Halt = 3,
  Illegal = 4,
  /** More than a word at once, to or from anything but RAM. */
  Burst = 5,
}

/** Room for the state of both cores. */
export const MACHINE_BYTES = 256 * 1024;

const OWN = join(BEAGLEBONE, "simulator");
const FLAGS = ["-O3", "-shared", "-fPIC", ...(process.platform === "darwin" ? ["-undefined", "dynamic_lookup"] : [])];
const GDB_HEADERS = [
  ...["bfd", "defs", "libiberty", "sysdep", "sim/callback", "sim/sim"],
  ...["assert", "base", "basics", "options", "signal", "syscall"].map((name) => `sim-${name}`),
].map((name) => `${name}.h`);

/** Why it cannot be built here, if so. */
export async function pruSimulatorProblem(): Promise<string | undefined> {
  const unpacked = existsSync(toolchainPath("simulator", "interp.c"));
  if (unpacked && (await runProgram("cc", ["--version"]).catch(() => false))) return undefined;
  return `--board pru-sim needs the GNU simulator's sources and a C compiler, cc. On Debian 12, ${TOOLCHAIN_SCRIPT} sets both up.`;
}

export async function pruSimulator(): Promise<Uint8Array> {
  const problem = await pruSimulatorProblem();
  if (problem) throw new InputError(problem);
  const gnu = toolchainPath("simulator");
  const events = Object.entries(CoreEvent).filter(([, value]) => typeof value === "number");
  const constants = [
    ...Object.entries({ PRU_CODE_BYTES, PRU_DATA_BYTES, SHARED_AT, SHARED_BYTES, MACHINE_BYTES }),
    ...events.map(([name, value]) => [`EVENT_${name.toUpperCase()}`, value]),
  ]
    .map(([name, value]) => `#define ${name} ${value}u\n`)
    .join("");
  const inputs = [process.platform, process.arch, FLAGS.join(), constants, ...sourcesIn(OWN), ...sourcesIn(gnu)];
  return cached(inputs, () =>
    inFolder(GDB_HEADERS, async (cwd) => {
      writeFileSync(join(cwd, "constants.h"), constants);
      await runProgram("cc", [...FLAGS, "-I", ".", "-I", gnu, join(OWN, "cores.c"), "-o", "cores.node"], { cwd });
      return readFileSync(join(cwd, "cores.node"));
    }),
  );
}
