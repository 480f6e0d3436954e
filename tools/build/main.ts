import { readdirSync, rmSync } from "node:fs";
import { join, normalize } from "node:path";
import { bundleHost, bundlePage } from "./bundles.ts";
import { buildDeclarations } from "./declarations.ts";
import { collectLicences } from "./licences.ts";
import { buildWasm } from "./wasm.ts";

/** Done last, and not by emptying the folder first: a test that is running from it loads its parts as it needs them. */
function removeOthers(folder: string, made: string[]): void {
  const wanted = new Set(made.map(normalize));
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath, entry.name);
    if (entry.isFile() && !wanted.has(path)) rmSync(path);
  }
}

const modules = await buildWasm();
const bundles = [await bundleHost(), await bundlePage()];
removeOthers("dist", [
  ...modules,
  ...bundles.flatMap(({ outputs }) => Object.keys(outputs)),
  ...buildDeclarations("host/index.ts"),
  collectLicences(bundles),
]);
