import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

// Searched for, because this code runs both from host/common and from the bundle in dist.
function packageFolderAbove(folder: string): string {
  return existsSync(join(folder, "package.json")) ? folder : packageFolderAbove(dirname(folder));
}

const root = packageFolderAbove(dirname(fileURLToPath(import.meta.url)));

/** A file that ships with cellrig. */
export function packagePath(...parts: string[]): string {
  return join(root, ...parts);
}

export function packageVersion(): string {
  return JSON.parse(readFileSync(packagePath("package.json"), "utf8")).version;
}

/** A file of an installed dependency, wherever the package manager put it and whatever its `exports` allow. */
export function dependencyPath(name: string, ...parts: string[]): string {
  const folders = createRequire(packagePath("package.json")).resolve.paths(name) ?? [];
  const folder = folders.find((each) => existsSync(join(each, name)));
  if (!folder) throw new Error(`${name} is not installed`);
  return join(folder, name, ...parts);
}
