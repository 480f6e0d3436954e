import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import { openBytes } from "../common/bytes.ts";
import { InputError } from "../common/errors.ts";
import { isFile } from "../common/file-status.ts";
import { packagePath } from "../common/package-path.ts";
import { sha256 } from "../common/sha256.ts";
import { didYouMean } from "../formats/suggest.ts";
import { keptKernel } from "./kept-kernel.ts";
import type { Manifest } from "./manifest.ts";
import { MAX_WASM_BYTES, validateKernel } from "./validate.ts";
import { guardKernel } from "./wasm/guard.ts";

export interface Kernel {
  name: string;
  wasm: Uint8Array;
  /** SHA-256 of `wasm`, in hex. */
  hash: string;
  manifest: Manifest;
}

export function builtInKernels(): string[] {
  const sources = readdirSync(packagePath("assembly", "kernels")).filter((file) => /^\w+\.ts$/.test(file));
  return sources.map((file) => basename(file, ".ts"));
}

/** The kernel of a project, as `cellrig new` names it. */
export const PROJECT_FILE = "kernel.ts";

/** A project's kernel goes by its folder. */
function nameOf(source: string): string {
  const folder = basename(source) === PROJECT_FILE ? basename(dirname(resolve(source))) : "";
  return folder || basename(source, extname(source));
}

/** `source` names the kernel in messages. */
export function kernelFrom(wasm: Uint8Array, source: string): Kernel {
  const manifest = validateKernel(wasm, source);
  try {
    new WebAssembly.Instance(new WebAssembly.Module(guardKernel(wasm, manifest.memory_bytes).wasm));
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError)) throw error;
    throw new InputError(
      `${source} cannot run on a board: the top level of its files traps or does not end. Mend that code.`,
    );
  }
  return { name: nameOf(source), wasm, hash: sha256(wasm), manifest };
}

/** Checked once, however many channels of a lab ask. */
const builtIns = new Map<string, Kernel>();

function builtIn(name: string): Kernel {
  const kernel = builtIns.get(name) ?? kernelFrom(readFileSync(packagePath("dist", "kernels", `${name}.wasm`)), name);
  builtIns.set(name, kernel);
  return kernel;
}

async function fromFile(path: string): Promise<Kernel> {
  const ending = extname(path).toLowerCase();
  if (ending === ".onnx" || ending === ".json") {
    throw new InputError(
      `${path} is not a kernel. Every policy runs on the kernel named policy: build or flash that, and \`cellrig cycle --policy\` sends it the network.`,
    );
  }
  if (!isFile(path) || ![".ts", ".wasm"].includes(ending)) {
    throw new InputError(
      `${path} is not a kernel. ${didYouMean(path, builtInKernels())}Give a .ts or .wasm file that exists, a project's folder, or one of: ${builtInKernels().join(", ")}.`,
    );
  }
  const { size, read } = openBytes(path, Infinity);
  if (size > MAX_WASM_BYTES) {
    throw new InputError(
      `${path} is larger than ${MAX_WASM_BYTES} bytes, the limit for a kernel. Is it the right file?`,
    );
  }
  return kernelFrom(ending === ".ts" ? await keptKernel(path) : read(0, size), path);
}

/** A built-in name always means the built-in kernel, which is easy to miss for the author of such a project. */
export function warnOfNamesake(name: string, warn: (message: string) => void): void {
  if (builtInKernels().includes(name) && isFile(join(name, PROJECT_FILE)))
    warn(`${name} is the built-in kernel. For the project in the folder of that name, write ./${name}.`);
}

/** A built-in kernel's name, a `.ts` or `.wasm` file, or a project's folder. */
export async function loadKernel(nameOrPath: string): Promise<Kernel> {
  if (builtInKernels().includes(nameOrPath)) return builtIn(nameOrPath);
  const inProject = join(nameOrPath, PROJECT_FILE);
  return fromFile(nameOrPath !== "" && isFile(inProject) ? inProject : nameOrPath);
}
