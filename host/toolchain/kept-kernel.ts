// Compiling takes seconds, so a kernel is kept for as long as every file that the compiler looked for stays as it was.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { packagePath } from "../common/package-path.ts";
import { sha256 } from "../common/sha256.ts";
import { cached } from "./cache.ts";
import { compileKernel } from "./compile-kernel.ts";
import { sourceAt } from "./sources.ts";

interface Kept {
  /** The hash of each by its path, or null for one that was not there. */
  files: Record<string, string | null>;
  base64: string;
}

const hashOf = (text: string | null): string | null => (text === null ? null : sha256(text));
const decode = (contents: Uint8Array): Kept => JSON.parse(Buffer.from(contents).toString());

export async function keptKernel(source: string, appendix = ""): Promise<Uint8Array> {
  const build = async (): Promise<Uint8Array> => {
    const files: Kept["files"] = {};
    const wasm = await compileKernel(source, { appendix, onRead: (path, text) => (files[path] = hashOf(text)) });
    return Buffer.from(JSON.stringify({ files, base64: Buffer.from(wasm).toString("base64") } satisfies Kept));
  };
  const isCurrent = (contents: Uint8Array): boolean =>
    Object.entries(decode(contents).files).every(([path, hash]) => hashOf(sourceAt(path)) === hash);
  // The command's file names the hashes of all the host's code, and the package names the compiler's version.
  const toolchain = [packagePath("dist", "cellrig.js"), packagePath("package.json")].map((path) => readFileSync(path));
  const contents = await cached([...toolchain, packagePath(), resolve(source), appendix], build, isCurrent);
  return Buffer.from(decode(contents).base64, "base64");
}
