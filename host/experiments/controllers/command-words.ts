import { InputError, quoted } from "../../common/errors.ts";

// On Windows a backslash parts folders.
const ESCAPE = process.platform === "win32" ? "(?!)" : String.raw`\\`;
const PART = new RegExp(`'([^']*)'|"((?:${ESCAPE}.|[^"])*)"|${ESCAPE}(.)|(\\s+)|(.)`, "gs");
const ESCAPED_IN_QUOTES = new RegExp(`${ESCAPE}(["\\\\$\`])`, "g");

/** Splits a command at spaces, with a POSIX shell's quotes and backslashes. Nothing is expanded. */
export function commandWords(command: string): string[] {
  const words: string[] = [];
  let inWord = false;
  for (const [, single, double, escaped, space, bare] of command.matchAll(PART)) {
    if (bare && `"'|&;<>`.includes(bare)) {
      const problem = `"'`.includes(bare)
        ? "has a quote that is not closed. Close it"
        : `has ${bare}, but no shell runs it. Quote that, or put the command in a script`;
      throw new InputError(`--controller: ${quoted(command)} ${problem}.`);
    }
    if (!space) {
      const part = single ?? double?.replace(ESCAPED_IN_QUOTES, "$1") ?? escaped ?? bare;
      words.push(`${inWord ? words.pop() : ""}${part}`);
    }
    inWord = !space;
  }
  return words;
}
