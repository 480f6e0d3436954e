import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative } from "node:path";
import { save } from "./save.ts";

/** Of the library's entry and the files that its types name. Each needs explicit types, as no checker runs here. */
export function buildDeclarations(entry: string): string[] {
  // Imported, its 9 MB would go through the loader that runs this script.
  const ts: typeof import("typescript") = createRequire(import.meta.url)("typescript");
  const files = new Set([entry]);
  const outputOf = (file: string): string => join("dist", "types", relative("host", file)).replace(/\.ts$/, ".d.ts");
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
    save(outputOf(file), text);
  }
  return [...files].map(outputOf);
}
