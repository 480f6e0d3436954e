// Windows starts only .exe and .com files by itself. A batch file, which is what npx and conda are, needs cmd.exe.
// cross-spawn is not used: it gives cmd.exe every other name too, which hides a missing program and opens a document.
import { extname, resolve } from "node:path";
import { InputError, quoted } from "../../common/errors.ts";
import { isFile } from "../../common/file-status.ts";

const ENDINGS = [".com", ".exe", ".bat", ".cmd"];
/** cmd.exe acts on these even within quotes. */
const UNQUOTABLE = /["%\r\n]/;

function findProgram(name: string, folder: string, env: NodeJS.ProcessEnv): string | undefined {
  const endings = ENDINGS.includes(extname(name).toLowerCase()) ? [""] : ENDINGS;
  const places = /[\\/]/.test(name) ? [] : (env.PATH ?? "").replaceAll('"', "").split(";");
  return [".", ...places].flatMap((place) => endings.map((end) => resolve(folder, place, name + end))).find(isFile);
}

function forCmd(word: string): string {
  if (/^[\w.:/\\-]+$/.test(word)) return word;
  // Most batch files hand their words to a program, which would take a last backslash as escaping the quote.
  if (!UNQUOTABLE.test(word)) return `"${word.replace(/\\+$/, "$&$&")}"`;
  throw new InputError(
    `--controller: ${quoted(word, 200)} has a quote or a % in it, which a batch file cannot be given. Put it in the batch file, or name the program that it starts.`,
  );
}

/** If `program` in `folder` is a batch file: the words that run it, to be passed on with no more quoting. */
export function batchWords([program = "", ...args]: string[], folder: string, env = process.env): string[] | undefined {
  const file = findProgram(program, folder, env);
  if (file === undefined || !/\.(bat|cmd)$/i.test(file)) return undefined;
  return [env.ComSpec || "cmd.exe", "/d", "/v:off", "/s", "/c", `"${[file, ...args].map(forCmd).join(" ")}"`];
}
