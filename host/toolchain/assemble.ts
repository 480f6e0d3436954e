import { dirname, join, resolve, sep } from "node:path";
import type { Transform } from "assemblyscript/transform";
import { InputError } from "../common/errors.ts";
import { isFile } from "../common/file-status.ts";
import { dependencyPath, packagePath } from "../common/package-path.ts";
import { readText } from "../formats/text.ts";
import { checkImports, notPublic } from "./sdk.ts";

export type Hooks = Partial<Pick<Transform, "afterParse" | "afterInitialize" | "afterCompile">>;

const LARGEST_SOURCE_MB = 2;
/** Later errors mostly follow from the first few. */
const ERRORS_SHOWN = 5;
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
function locate(name: string, baseDir: string, entry: string): string {
  const asNamed = resolve(baseDir, name);
  // The compiler takes KERNEL.TS for a name with no ending.
  if ([resolve(entry), `${resolve(entry)}.ts`].includes(asNamed)) return entry;
  // An editor offers such a path by itself.
  if (isOwn(asNamed) && !isOwn(resolve(entry)) && isFile(asNamed)) throw notPublic(entry, asNamed);
  return providedFile(name) ?? asNamed;
}

/** As the compiler is given it. Null where there is no file. */
export const sourceAt = (path: string): string | null => (isFile(path) ? readText(path, LARGEST_SOURCE_MB) : null);

async function loadCompiler(): Promise<typeof import("assemblyscript/asc")> {
  const before = process.listeners("uncaughtException");
  const asc = await import("assemblyscript/asc");
  // Binaryen adds a handler that rethrows, which makes Node print its 8 MB source line with any later error.
  for (const listener of process.listeners("uncaughtException")) {
    if (!before.includes(listener)) process.off("uncaughtException", listener);
  }
  return asc;
}

/** The compiler's errors alone, with places as editors and terminals link them: file:line:column. */
function tidyErrors(log: string, entry: string): string {
  const errors = log
    .split(/^(?=(?:ERROR|WARNING|INFO|PEDANTIC|FAILURE) )/m)
    .filter((message) => message.startsWith("ERROR"))
    .map((message) =>
      message
        .replace(/(?<=─ in )(.+)\((\d+),(\d+)\)$/gm, (_, file: string, line: string, column: string) => {
          const path = file.startsWith("~lib/") ? file.slice("~lib/".length) : join(dirname(entry), file);
          return `${path}:${line}:${column}`;
        })
        .replace(/^.{200,}$/gm, (line) => `${line.slice(0, 200).trimEnd()}…`)
        .replace(/[^\P{Cc}\n\t]/gu, " ")
        .trim(),
    );
  const more = errors.length > ERRORS_SHOWN ? [`And ${errors.length - ERRORS_SHOWN} more.`] : [];
  return [...errors.slice(0, ERRORS_SHOWN), ...more].join("\n\n");
}

export interface Extras {
  /** Text that follows the entry's own. */
  appendix?: string;
  /** Told of each file that the compiler looks for. */
  onRead?: (path: string, text: string | null) => void;
}

/** Compiles an AssemblyScript file with the options of asconfig.json and any more `flags`. */
export async function assemble(
  entry: string,
  flags: string[] = [],
  hooks: Hooks = {},
  { appendix = "", onRead }: Extras = {},
): Promise<Uint8Array> {
  const asc = await loadCompiler();
  let wasm: Uint8Array | undefined;
  // File names can end up in the binary. Taken from the entry's folder, they are the same from wherever this runs.
  const places = [resolve(entry), "--baseDir", dirname(resolve(entry)), "--config", packagePath("asconfig.json")];
  const importCheck: Hooks = { afterParse: ({ sources }) => checkImports(entry, sources) };
  // When the compiler crashes, it prints its stack and ends the process.
  const explainCrash = (status: number): void => {
    if (status !== 1) return;
    console.error(`error: ${entry} crashed the compiler. Undo its last change, or split its longest expression.`);
    process.exitCode = 2;
  };
  process.once("exit", explainCrash);
  const { error, stderr } = await asc
    .main([...places, "--outFile", "out.wasm", "--noColors", ...flags], {
      readFile: (name, baseDir) => {
        const path = locate(name, baseDir, entry);
        const text = sourceAt(path);
        onRead?.(resolve(path), text);
        return path === entry && text !== null ? text + appendix : text;
      },
      writeFile: (_name, contents) => {
        if (contents instanceof Uint8Array) wasm = contents;
      },
      transforms: [importCheck, hooks] as Transform[],
    })
    .catch((thrown: unknown) => {
      if (!(thrown instanceof RangeError)) throw thrown;
      throw new InputError(`${entry} does not compile: it nests too deeply for the compiler. Flatten it.`);
    })
    .finally(() => process.off("exit", explainCrash));
  if (error instanceof InputError) throw error;
  if (wasm && !error) return wasm;
  const missing = /File '~lib\/(cellrig\/.*)\.ts' not found/.exec(stderr.toString())?.[1];
  if (missing) throw notPublic(entry, missing);
  throw new InputError(`${entry} does not compile.\n\n${tidyErrors(stderr.toString(), entry) || error?.message}`);
}
