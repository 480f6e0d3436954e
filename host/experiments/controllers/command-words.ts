import { InputError, quoted } from "../../common/errors.ts";

/** Each gives a part in single quotes, in double quotes, after a backslash, of spaces, or any other character. */
const POSIX_PART = /'([^']*)'|"((?:\\.|[^"])*)"|\\(.)|(\s+)|(.)/gs;
/** A backslash parts folders, and an apostrophe within a word is a letter, as in C:\Users\O'Neill. */
const WINDOWS_PART = /(?<!\S)'([^']*)'|"([^"]*)"|(?<=\S)(')|(\s+)|(.)/gs;

/** Splits a command at spaces, with a POSIX shell's quotes and, except on Windows, its backslashes. Nothing is expanded. */
export function commandWords(command: string, isWindows = process.platform === "win32"): string[] {
  const words: string[] = [];
  let inWord = false;
  for (const [, single, double, literal, space, bare] of command.matchAll(isWindows ? WINDOWS_PART : POSIX_PART)) {
    if (bare && `"'|&;<>`.includes(bare)) {
      const problem = `"'`.includes(bare)
        ? "has a quote that is not closed. Close it"
        : `has ${bare}, but no shell runs it. Quote that, or put the command in a script`;
      throw new InputError(`--controller: ${quoted(command)} ${problem}.`);
    }
    if (!space) {
      const part = single ?? (isWindows ? double : double?.replace(/\\(["\\$`])/g, "$1")) ?? literal ?? bare;
      words.push(`${inWord ? words.pop() : ""}${part}`);
    }
    inWord = !space;
  }
  return words;
}
