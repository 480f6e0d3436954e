// What a reader of one page, or of one --help, would do in order. In a page:
//
//   ```sh             commands, one a line, that paste into sh, zsh and PowerShell
//   ```bash           commands for a POSIX shell alone
//   ```sh status=3    the last command ends with that status; with 130, the reader presses Ctrl-C
//   ```output         lines that the command before prints, in this order; … stands for any text
//   Save … as `NAME`: the block that follows is that file
import type { Command as Parser } from "commander";
import { createProgram } from "../../host/cli/program.ts";
import { PAGES, tokensOf } from "./pages.ts";

export interface Command {
  line: string;
  status: number;
  output: string[];
  isPortable: boolean;
}

export interface Script {
  name: string;
  steps: (Command | { file: string; text: string })[];
  /** Blocks in a language that are neither run nor saved. */
  excerpts: string[];
}

export const commandsOf = ({ steps }: Script) => steps.filter((step) => "line" in step);

const command = (line: string, isPortable: boolean): Command => ({ line, status: 0, output: [], isPortable });

function pageScript(page: string): Script {
  const script: Script = { name: page, steps: [], excerpts: [] };
  let file: string | undefined;
  for (const token of tokensOf(page, "paragraph", "code")) {
    if (token.type === "paragraph") {
      file = /\bsave\b[^.]* as\s+`([^`]+)`:$/i.exec(token.text)?.[1];
      continue;
    }
    const [, language, status] = /^(\w*)(?: status=(\d+))?$/.exec(token.lang ?? "") ?? [];
    if (file) script.steps.push({ file, text: `${token.text}\n` });
    else if (language === "sh" || language === "bash") {
      const lines = token.text.replace(/\\\n\s*/g, "").split("\n");
      script.steps.push(...lines.filter(Boolean).map((line) => command(line, language === "sh")));
      commandsOf(script).at(-1)!.status = Number(status ?? 0);
    } else if (language === "output")
      commandsOf(script)
        .at(-1)!
        .output.push(...token.text.split("\n"));
    else if (language !== "") script.excerpts.push(token.text);
    file = undefined;
  }
  return script;
}

/** The program, its commands, and theirs. */
export const parsersOf = (parser: Parser): Parser[] => [parser, ...parser.commands.flatMap(parsersOf)];

const nameOf = (parser: Parser): string => (parser.parent ? `${nameOf(parser.parent)} ` : "") + parser.name();

function helpScript(parser: Parser): Script {
  let help = "";
  parser.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  const unindented = (lines = "") => lines.replace(/^ {2}/gm, "");
  const files = [...help.matchAll(/^with this in (\S+):\n((?: {2}.*\n)+)/gim)];
  const lines = unindented(/^Examples?:\n((?: {2}.*\n)+)/m.exec(help)?.[1]).split("\n");
  const steps = [
    ...files.map(([, file, text]) => ({ file: file!, text: unindented(text) })),
    ...lines.filter(Boolean).map((line) => command(line, false)),
  ];
  return { name: `${nameOf(parser)} --help`, steps, excerpts: [] };
}

export const HELP_SCRIPTS = parsersOf(createProgram()).map(helpScript);
export const SCRIPTS = [...PAGES.map(pageScript), ...HELP_SCRIPTS];
