import { readdirSync, readFileSync } from "node:fs";
import { basename, extname } from "node:path";
import { openBytes } from "../common/bytes.ts";
import { InputError } from "../common/errors.ts";
import { isFile } from "../common/file-status.ts";
import { packagePath } from "../common/package-path.ts";
import { sha256 } from "../common/sha256.ts";
import { likelyMeant } from "../formats/schema-message.ts";
import { compileKernel } from "./compile-kernel.ts";
import { guardKernel } from "./guard.ts";
import type { Manifest } from "./manifest.ts";
import { MAX_WASM_BYTES, validateKernel } from "./validate.ts";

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
  return { name: basename(source, extname(source)), wasm, hash: sha256(wasm), manifest };
}

/** Checked once, however many channels of a lab ask. */
const builtIns = new Map<string, Kernel>();

/** A built-in kernel's name, or a `.ts` or `.wasm` file. */
export async function loadKernel(nameOrPath: string): Promise<Kernel> {
  if (builtInKernels().includes(nameOrPath)) {
    const path = packagePath("dist", "kernels", `${nameOrPath}.wasm`);
    const kernel = builtIns.get(nameOrPath) ?? kernelFrom(readFileSync(path), nameOrPath);
    builtIns.set(nameOrPath, kernel);
    return kernel;
  }
  const ending = extname(nameOrPath).toLowerCase();
  if (ending === ".onnx" || ending === ".json") {
    throw new InputError(
      `${nameOrPath} is not a kernel. Every policy runs on the kernel named policy: build or flash that, and \`cellrig cycle --policy\` sends it the network.`,
    );
  }
  if (!isFile(nameOrPath) || ![".ts", ".wasm"].includes(ending)) {
    const meant = likelyMeant(nameOrPath, builtInKernels());
    throw new InputError(
      `${nameOrPath} is not a kernel. ${meant ? `Did you mean ${meant}? ` : ""}Give a .ts or .wasm file that exists, or one of: ${builtInKernels().join(", ")}.`,
    );
  }
  const { size, read } = openBytes(nameOrPath, Infinity);
  if (size > MAX_WASM_BYTES) {
    throw new InputError(
      `${nameOrPath} is larger than ${MAX_WASM_BYTES} bytes, the limit for a kernel. Is it the right file?`,
    );
  }
  return kernelFrom(ending === ".ts" ? await compileKernel(nameOrPath) : read(0, size), nameOrPath);
}
