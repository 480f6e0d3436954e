// Compiles and links for the Pico's Cortex-M0+.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../common/errors.ts";
import { packagePath } from "../../common/package-path.ts";
import { inFolder, RUNTIME, runProgram, sourcesIn } from "../c-tools.ts";
import { cached } from "../cache.ts";
import { type Translatable, translate } from "../translate.ts";

export const PICO = packagePath("boards", "pico");

const GCC = "arm-none-eabi-gcc";
const TARGET = ["-mcpu=cortex-m0plus", "-mthumb"];
const FLAGS = [
  ...TARGET,
  ...["-std=gnu11", "-DNDEBUG", "-ffunction-sections", "-pipe"],
  // With eight registers, small code is also the fastest: what -O2 hoists and keeps alive only spills.
  ...["-Os", "-fno-move-loop-invariants", "-freorder-blocks-algorithm=stc"],
  // Floats must round as WASM's do.
  ...["-ffp-contract=off", "-fno-math-errno"],
  // boards/pico/memory.ld sizes the stack by this.
  "-Werror=stack-usage=2048",
  ...["-nostartfiles", "-Wl,--gc-sections"],
];

/** The compiler's version and its C library's place, or undefined if either is missing. */
async function findArmCompiler(): Promise<string | undefined> {
  const ask = async (question: string): Promise<string> => (await runProgram(GCC, [...TARGET, question])).stdout.trim();
  const answers = await Promise.all([ask("--version"), ask("-print-file-name=libc.a")]).catch(() => undefined);
  // It prints the bare name of a file that it cannot find.
  return answers?.[1] === "libc.a" ? undefined : answers?.join();
}

interface Program {
  module: Translatable;
  sources: string[];
  /** One of the linker scripts in boards/pico. */
  script: string;
  moreFlags: string[];
}

async function compile({ module, sources, script, moreFlags }: Program, cwd: string): Promise<Uint8Array> {
  await translate(module, cwd);
  const paths = ["-I", ".", "-I", RUNTIME, "-L", PICO, "-T", join(PICO, script)];
  await runProgram(GCC, [...FLAGS, ...moreFlags, ...paths, ...sources, "-lm", "-o", "out.elf"], { cwd });
  await runProgram("arm-none-eabi-objcopy", ["-O", "binary", "out.elf", "out.bin"], { cwd });
  return readFileSync(join(cwd, "out.bin"));
}

/** The bytes of the linked program, from its lowest address. */
export async function linkForPico(program: Program): Promise<Uint8Array> {
  const { module, sources, script, moreFlags } = program;
  const compiler = await findArmCompiler();
  if (!compiler) {
    throw new InputError(
      `Building for the Pico needs ${GCC} and its C library on the PATH. On Debian or Ubuntu: \`sudo apt-get install gcc-arm-none-eabi libnewlib-arm-none-eabi\`. Elsewhere, install the Arm GNU Toolchain. \`--board sim\` works without it.`,
    );
  }
  const files = [...sources.map((path) => readFileSync(path)), ...sourcesIn(RUNTIME), ...sourcesIn(PICO)];
  const inputs = [compiler, [...FLAGS, ...moreFlags].join(), script, module.wasm, module.constants, ...files];
  return cached(inputs, () => inFolder([], (folder) => compile(program, folder)));
}
