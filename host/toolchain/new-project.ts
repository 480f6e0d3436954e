// Starts a kernel project from one of the templates under examples/.
import { lstatSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError, messageOf } from "../common/errors.ts";
import { dependencyPath, packagePath } from "../common/package-path.ts";
import { SDK_MODULES } from "./sdk.ts";

/** For editors alone: the compiler finds "cellrig" by itself. */
function editorSettings(): string {
  const portable = (path: string): string => path.replaceAll("\\", "/");
  const settings = {
    extends: portable(dependencyPath("assemblyscript", "std", "assembly.json")),
    compilerOptions: {
      strictPropertyInitialization: false,
      skipLibCheck: true,
      noEmit: true,
      paths: Object.fromEntries(
        Object.entries(SDK_MODULES).map(([name, file]) => [name, [portable(packagePath("assembly", file))]]),
      ),
    },
    files: [portable(dependencyPath("@as-pect/assembly", "types", "as-pect.d.ts"))],
    include: ["./**/*.ts"],
  };
  return `${JSON.stringify(settings, null, 2)}\n`;
}

/** Returns the paths of the new files. If any of them is there already, none is written. */
export function newProject(folder: string, kind: string): string[] {
  if (folder.trim() === "") throw new InputError("The folder's name is empty. Give one, such as my-kernel.");
  const template = packagePath("examples", kind);
  const files = new Map(
    readdirSync(template)
      .filter((name) => /\.(ts|toml)$/.test(name))
      .map((name) => [join(folder, name), readFileSync(join(template, name), "utf8")]),
  ).set(join(folder, "tsconfig.json"), editorSettings());
  try {
    mkdirSync(folder, { recursive: true });
    const taken = [...files.keys()].find((path) => lstatSync(path, { throwIfNoEntry: false }));
    if (taken) throw new InputError(`${taken} exists, and \`cellrig new\` never overwrites. Give another folder.`);
    for (const [path, text] of files) writeFileSync(path, text, { flag: "wx" });
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      `Cannot make a project in ${folder} (${messageOf(error)}). Give a folder that you can write to.`,
    );
  }
  return [...files.keys()];
}
