import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative } from "node:path";
import { build } from "esbuild";
import { sha256 } from "../host/common/sha256.ts";
import { PRU_INPUTS } from "../host/formats/pru-memory.ts";
import { assemble } from "../host/toolchain/assemble.ts";
import { compileKernel } from "../host/toolchain/compile-kernel.ts";
import { builtInKernels } from "../host/toolchain/kernel.ts";

function save(path: string, contents: Uint8Array | string): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
}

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
async function make(output: string, entry: string, flags: string[], compile: () => Promise<Uint8Array>): Promise<void> {
  const recipe = ["asconfig.json", "host/toolchain/assemble.ts", "host/toolchain/compile-kernel.ts"];
  const hash = sha256([...flags, ...[...sourcesOf(entry), ...recipe].map((file) => readFileSync(file, "utf8"))].join());
  const stamp = join(".cache", `${output}.sha256`);
  if (existsSync(output) && existsSync(stamp) && readFileSync(stamp, "utf8") === hash) return;
  save(output, await compile());
  save(stamp, hash);
}

async function buildWasm(): Promise<void> {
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
    ["boost-rig", "assembly/plant/boost-module.ts", ["--enable", "simd"]],
    ["linear-rig", "assembly/plant/linear-module.ts", ["--enable", "simd"]],
    ["cell", "assembly/plant/cell-module.ts", ["--enable", "simd"]],
    ["buck-rig", "assembly/plant/buck-module.ts", ["--enable", "simd"]],
    ["numerics", "assembly/numerics/main.ts", ["--enable", "simd"]],
    ["network", "assembly/desktop/network.ts", []],
  ];
  for (const [name, entry, flags] of modules)
    await make(`dist/wasm/${name}.wasm`, entry, flags, () => assemble(entry, flags));
  for (const name of builtInKernels()) {
    const entry = `assembly/kernels/${name}.ts`;
    await make(`dist/kernels/${name}.wasm`, entry, [], () => compileKernel(entry));
  }
}

async function buildHost(): Promise<void> {
  rmSync("dist/chunks", { recursive: true, force: true });
  await build({
    entryPoints: {
      cellrig: "host/cli/main.ts",
      index: "host/index.ts",
      worker: "host/runner/worker.ts",
      "dashboard-worker": "host/ui/dashboard/worker.ts",
      "report-worker": "host/cli/report-worker.ts",
      "controller-host": "host/experiments/controllers/module-host.ts",
    },
    outdir: "dist",
    chunkNames: "chunks/[name]-[hash]",
    bundle: true,
    splitting: true,
    // Parsing is much of a short command's time. Names and short lines keep a bug's trace readable.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    format: "esm",
    platform: "node",
    target: "node20",
    external: ["assemblyscript", "esbuild", "serialport", "wabt", "mqtt", "canvas"],
    // Bundled CommonJS dependencies call require() for Node's own modules.
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
    },
    logLevel: "warning",
  });
}

async function buildPage(): Promise<void> {
  await build({
    entryPoints: ["host/ui/dashboard/browser/main.ts"],
    outfile: "dist/dashboard-page.js",
    bundle: true,
    minify: true,
    target: "es2022",
    logLevel: "warning",
  });
}

/** Of the library's entry and the files that its types name. Each needs explicit types, as no checker runs here. */
function buildDeclarations(entry: string): void {
  // Imported, its 9 MB would go through the loader that runs this script.
  const ts: typeof import("typescript") = createRequire(import.meta.url)("typescript");
  const files = new Set([entry]);
  for (const file of files) {
    const { outputText, diagnostics = [] } = ts.transpileDeclaration(readFileSync(file, "utf8"), {
      reportDiagnostics: true,
    });
    const [problem] = diagnostics;
    if (problem) throw new Error(`${file}: ${ts.flattenDiagnosticMessageText(problem.messageText, "\n")}`);
    const text = outputText.replace(/from "(\.[^"]*)\.ts"/g, (_, path: string) => {
      files.add(join(dirname(file), `${path}.ts`));
      return `from "${path}.js"`;
    });
    save(join("dist/types", relative("host", file)).replace(/\.ts$/, ".d.ts"), text);
  }
}

await buildWasm();
await buildHost();
await buildPage();
buildDeclarations("host/index.ts");
