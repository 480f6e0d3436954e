import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { sha256 } from "../../host/common/sha256.ts";
import { PRU_INPUTS } from "../../host/formats/pru/pru-memory.ts";
import { assemble } from "../../host/toolchain/assemble.ts";
import { compileKernel } from "../../host/toolchain/compile-kernel.ts";
import { builtInKernels } from "../../host/toolchain/kernel.ts";
import { save } from "./save.ts";

/** The entry and all that it imports. */
function sourcesOf(entry: string, found = new Set<string>()): Set<string> {
  if (found.has(entry)) return found;
  found.add(entry);
  for (const [, path] of readFileSync(entry, "utf8").matchAll(/from "(\.[^"]*)"/g)) {
    sourcesOf(join(dirname(entry), `${path}.ts`), found);
  }
  return found;
}

/** Compiling takes seconds, so a module is kept until one of its inputs changes. */
async function make(
  output: string,
  entry: string,
  flags: string[],
  compile: () => Promise<Uint8Array>,
): Promise<string> {
  const recipe = ["asconfig.json", "host/toolchain/assemble.ts", "host/toolchain/compile-kernel.ts"];
  const hash = sha256([...flags, ...[...sourcesOf(entry), ...recipe].map((file) => readFileSync(file, "utf8"))].join());
  const stamp = join(".cache", `${output}.sha256`);
  if (existsSync(output) && existsSync(stamp) && readFileSync(stamp, "utf8") === hash) return output;
  save(output, await compile());
  save(stamp, hash);
  return output;
}

/** Returns the files that it made or found up to date. */
export async function buildWasm(): Promise<string[]> {
  // The firmware's memory is imported and left as it is, so that it outlasts a kernel swap.
  const lasting = [
    "--importMemory",
    "--zeroFilledMemory",
    "--noExportMemory",
    "--initialMemory",
    "1",
    "--memoryBase",
    "8",
  ];
  const modules: [name: string, entry: string, flags: string[]][] = [
    ["firmware", "assembly/firmware/main.ts", lasting],
    ["desktop-firmware", "assembly/firmware/main.ts", [...lasting, "--use", "SAME_PAGE=1"]],
    ["pru-firmware", "assembly/firmware/main.ts", [...lasting, "--use", `BOARD_INPUTS=${PRU_INPUTS}`]],
    ["boost-rig", "assembly/plant/boost/module.ts", ["--enable", "simd"]],
    ["linear-rig", "assembly/plant/linear/module.ts", ["--enable", "simd"]],
    ["cell", "assembly/plant/cell/module.ts", ["--enable", "simd"]],
    ["buck-rig", "assembly/plant/buck/module.ts", ["--enable", "simd"]],
    ["numerics", "assembly/numerics/main.ts", ["--enable", "simd"]],
    ["network", "assembly/desktop/network.ts", []],
  ];
  const made: string[] = [];
  for (const [name, entry, flags] of modules)
    made.push(await make(`dist/wasm/${name}.wasm`, entry, flags, () => assemble(entry, flags)));
  for (const name of builtInKernels()) {
    const entry = `assembly/kernels/${name}.ts`;
    made.push(await make(`dist/kernels/${name}.wasm`, entry, [], () => compileKernel(entry)));
  }
  return made;
}
