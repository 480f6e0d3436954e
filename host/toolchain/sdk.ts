// What a user's AssemblyScript may import from cellrig. The rest of assembly/ can change with any release.
import type { ExportStatement, ImportStatement, Source } from "assemblyscript";
import { InputError, quoted } from "../common/errors.ts";

/** Each module's file in assembly/. */
export const SDK_MODULES: Record<string, string> = {
  cellrig: "index.ts",
  "cellrig/balance": "balance.ts",
  "cellrig/cycler": "cycler.ts",
  "cellrig/testing": "testing.ts",
};

/** How the compiler names the SDK's own files. */
const IN_SDK = "~lib/cellrig/";

/** `name` is the file or the module that `entry` reached for. */
export function notPublic(entry: string, name: string): InputError {
  const modules = Object.keys(SDK_MODULES).map((module) => `"${module}"`);
  return new InputError(
    `${entry} imports ${quoted(name, 300)}, which is not one of cellrig's modules. Import from ${modules.join(", ")}: docs/kernel-reference.md lists what they hold.`,
  );
}

/** The compiler would let an import name any file of a package. */
export function checkImports(entry: string, sources: Source[]): void {
  for (const source of sources.filter(({ internalPath }) => !internalPath.startsWith(IN_SDK))) {
    for (const statement of source.statements) {
      const name = (statement as ImportStatement | ExportStatement).path?.value;
      if (name?.startsWith("cellrig/") && !Object.hasOwn(SDK_MODULES, name)) throw notPublic(entry, name);
    }
  }
}
