import { dirname, join, relative, resolve } from "node:path";
import type { Transform } from "assemblyscript/transform";
import { InputError } from "../common/errors.ts";
import { packagePath } from "../common/package-path.ts";
import { checkImports, notPublic } from "./sdk.ts";
import { locate, sourceAt } from "./sources.ts";

export type Hooks = Partial<Pick<Transform, "afterParse" | "afterInitialize" | "afterCompile">>;

/** Later errors mostly follow from the first few. */
const ERRORS_SHOWN = 5;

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
function tidyErrors(log: string, base: string): string {
  const errors = log
    .split(/^(?=(?:ERROR|WARNING|INFO|PEDANTIC|FAILURE) )/m)
    .filter((message) => message.startsWith("ERROR"))
    .map((message) =>
      message
        .replace(/(?<=─ in )(.+)\((\d+),(\d+)\)$/gm, (_, file: string, line: string, column: string) => {
          const path = file.startsWith("~lib/") ? file.slice("~lib/".length) : join(base, file);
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

const climbs = (path: string): number => path.split(/[\\/]/).filter((part) => part === "..").length;

/** An import has left the base folder and come back. The compiler would take that for a second file of the same text. */
class RoundTrip extends Error {}

/** `base` is the entry's folder or one above it, as the user would write it. */
async function assembleFrom(
  base: string,
  entry: string,
  flags: string[],
  hooks: Hooks,
  extras: Extras,
): Promise<Uint8Array> {
  const asc = await loadCompiler();
  let wasm: Uint8Array | undefined;
  const places = [resolve(entry), "--baseDir", resolve(base), "--config", packagePath("asconfig.json")];
  const importCheck: Hooks = { afterParse: ({ sources }) => checkImports(entry, sources) };
  const readFile = (name: string, baseDir: string): string | null => {
    const path = locate(name, baseDir, entry);
    const text = sourceAt(path);
    extras.onRead?.(resolve(path), text);
    if (text === null) return null;
    if (climbs(name) > climbs(relative(baseDir, resolve(baseDir, name)))) throw new RoundTrip();
    return path === entry ? text + (extras.appendix ?? "") : text;
  };
  // When the compiler crashes, it prints its stack and ends the process.
  const explainCrash = (status: number): void => {
    if (status !== 1) return;
    console.error(`error: ${entry} crashed the compiler. Undo its last change, or split its longest expression.`);
    process.exitCode = 2;
  };
  process.once("exit", explainCrash);
  const { error, stderr } = await asc
    .main([...places, "--outFile", "out.wasm", "--noColors", ...flags], {
      readFile,
      writeFile: (_name, contents) => {
        if (contents instanceof Uint8Array) wasm = contents;
      },
      transforms: [importCheck, hooks] as Transform[],
    })
    .finally(() => process.off("exit", explainCrash));
  if (error instanceof InputError) throw error;
  if (wasm && !error) return wasm;
  const missing = /File '~lib\/(cellrig\/.*)\.ts' not found/.exec(stderr.toString())?.[1];
  if (missing) throw notPublic(entry, missing);
  throw new InputError(`${entry} does not compile.\n\n${tidyErrors(stderr.toString(), base) || error?.message}`);
}

/** Compiles an AssemblyScript file with the options of asconfig.json and any more `flags`. */
export async function assemble(
  entry: string,
  flags: string[] = [],
  hooks: Hooks = {},
  extras: Extras = {},
): Promise<Uint8Array> {
  // File names can end up in the binary. Taken from the nearest folder that will do, they are the same anywhere.
  for (let base = dirname(entry); ; base = join(base, "..")) {
    try {
      return await assembleFrom(base, entry, flags, hooks, extras);
    } catch (error) {
      if (error instanceof RangeError) {
        throw new InputError(`${entry} does not compile: it nests too deeply for the compiler. Flatten it.`);
      }
      if (!(error instanceof RoundTrip)) throw error;
      if (resolve(base) === resolve(base, ".."))
        throw new InputError(`${entry} has an import with too many "..". Take some out.`);
    }
  }
}
