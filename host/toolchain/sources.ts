// Which file the compiler gets for each name that it asks for.
import { resolve, sep } from "node:path";
import { isFile } from "../common/file-status.ts";
import { dependencyPath, packagePath } from "../common/package-path.ts";
import { readText } from "../formats/text.ts";
import { notPublic } from "./sdk.ts";

const LARGEST_SOURCE_MB = 2;
/** Where the compiler looks for the SDK and for as-pect. */
const PROVIDED = /(?:^|[\\/])node_modules[\\/](?:(cellrig)|@as-pect[\\/]assembly)[\\/](.*)$/;

const isOwn = (path: string): boolean => path.startsWith(packagePath("assembly") + sep);

/**
 * Those two are always this installation's, so that a kernel matches the host that runs it. The compiler never learns
 * where they lie, which may be on another drive.
 */
function providedFile(name: string): string | undefined {
  const [, sdk, inside] = PROVIDED.exec(name) ?? [];
  if (inside === undefined) return undefined;
  const path = sdk ? packagePath("assembly", inside) : dependencyPath("@as-pect/assembly", inside);
  return isFile(path) ? path : undefined;
}

/** The file that the compiler means by `name`, whether or not it is there. */
export function locate(name: string, baseDir: string, entry: string): string {
  const asNamed = resolve(baseDir, name);
  // The compiler takes KERNEL.TS for a name with no ending.
  if ([resolve(entry), `${resolve(entry)}.ts`].includes(asNamed)) return entry;
  // An editor offers such a path by itself.
  if (isOwn(asNamed) && !isOwn(resolve(entry)) && isFile(asNamed)) throw notPublic(entry, asNamed);
  return providedFile(name) ?? asNamed;
}

/** As the compiler is given it. Null where there is no file. */
export const sourceAt = (path: string): string | null => (isFile(path) ? readText(path, LARGEST_SOURCE_MB) : null);
