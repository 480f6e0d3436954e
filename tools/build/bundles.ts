import { readFileSync } from "node:fs";
import { build, type Metafile } from "esbuild";

/** `dependencies` are installed with the package, and `devDependencies` are bundled into it. */
export async function bundleHost(): Promise<Metafile> {
  const installed = Object.keys(JSON.parse(readFileSync("package.json", "utf8")).dependencies);
  const { metafile } = await build({
    entryPoints: {
      cellrig: "host/cli/main.ts",
      index: "host/index.ts",
      worker: "host/runner/worker.ts",
      "dashboard-worker": "host/ui/dashboard/worker.ts",
      "report-worker": "host/cli/actions/lab/report-worker.ts",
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
    // linkedom asks for canvas, and does without it.
    external: [...installed, "canvas"],
    // Bundled CommonJS dependencies call require() for Node's own modules.
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
    },
    logLevel: "warning",
    metafile: true,
  });
  return metafile;
}

export async function bundlePage(): Promise<Metafile> {
  const { metafile } = await build({
    entryPoints: ["host/ui/dashboard/browser/main.ts"],
    outfile: "dist/dashboard-page.js",
    bundle: true,
    minify: true,
    target: "es2022",
    logLevel: "warning",
    metafile: true,
  });
  return metafile;
}
