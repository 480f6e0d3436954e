// Compiles and links for a PRU.
import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { InputError } from "../../common/errors.ts";
import { packagePath } from "../../common/package-path.ts";
import { LINK_BYTES, PRU_DATA_BYTES, SHARED_AT } from "../../formats/pru/pru-memory.ts";
import { inFolder, RUNTIME, runProgram, sourcesIn } from "../c-tools.ts";
import { cached } from "../cache.ts";
import { type Translatable, translate } from "../translate.ts";
import { stackBound } from "./stack.ts";

export const BEAGLEBONE = packagePath("boards", "beaglebone");
export const KERNEL_IMAGE_AT = SHARED_AT + LINK_BYTES;
export const TOOLCHAIN_SCRIPT = packagePath("tools", "pru-toolchain.sh");

/** Where that script puts things. */
export const toolchainPath = (...parts: string[]): string =>
  join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "cellrig", "pru", ...parts);

const FLAGS = [
  ...["-std=gnu11", "-ffreestanding", "-fbuiltin", "-fwhole-program", "-pipe"],
  // Every jump names its target, so that the stack has a bound.
  "-fno-jump-tables",
  // Address 0 is the start of the data RAM.
  ...["-fno-delete-null-pointer-checks", "-fno-tree-loop-distribute-patterns"],
  ...["-include", join(BEAGLEBONE, "libc.h"), "-I", ".", "-I", RUNTIME],
  ...["-nostdlib", "-T", join(BEAGLEBONE, "core.ld")],
  `-Wl,--defsym=PRU_DATA_BYTES=${PRU_DATA_BYTES},--defsym=KERNEL_IMAGE_AT=${KERNEL_IMAGE_AT},--no-check-sections`,
];
const C_LIBRARY = ["alloca.h", "assert.h", "math.h", "string.h"];

/** `prefix` is what the tools' names start with. One on the PATH comes first. */
export async function findPruCompiler(): Promise<{ prefix: string; version: string } | undefined> {
  for (const prefix of ["pru-", toolchainPath("bin", "pru-")]) {
    const answer = await runProgram(`${prefix}gcc`, ["--version"]).catch(() => undefined);
    if (answer) return { prefix, version: answer.stdout };
  }
  return undefined;
}

export interface Linked {
  elf: Uint8Array;
  /** The most that any run of it can use. */
  stack_bytes: number;
}

/** `source` is a file in boards/beaglebone. The result may be too large for a core. */
export async function linkForPru(module: Translatable, source: string, moreFlags: string[]): Promise<Linked> {
  const compiler = await findPruCompiler();
  if (!compiler) {
    throw new InputError(
      `Building for the PRU needs pru-gcc. On Debian 12, ${TOOLCHAIN_SCRIPT} builds it in about ten minutes. Elsewhere, put the GNU PRU toolchain on the PATH. \`--board sim\` works without it.`,
    );
  }
  const { prefix, version } = compiler;
  const flags = [...FLAGS, ...moreFlags];
  const link = async (cwd: string): Promise<Uint8Array> => {
    await translate(module, cwd);
    const sources = [join(BEAGLEBONE, "start.s"), join(BEAGLEBONE, source)];
    await runProgram(`${prefix}gcc`, [...flags, ...sources, "-lgcc", "-o", "out.elf"], { cwd });
    const { stdout } = await runProgram(`${prefix}objdump`, ["-dt", "out.elf"], { cwd, maxBuffer: Infinity });
    return Buffer.concat([
      new Uint8Array(Uint32Array.of(stackBound(stdout)).buffer),
      readFileSync(join(cwd, "out.elf")),
    ]);
  };
  const files = [RUNTIME, BEAGLEBONE].flatMap((folder) => sourcesIn(folder));
  const inputs = [version, flags.join(), source, module.wasm, module.constants, ...files];
  const entry = Buffer.from(await cached(inputs, () => inFolder(C_LIBRARY, link)));
  return { stack_bytes: entry.readUInt32LE(0), elf: entry.subarray(4) };
}
