import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Duplex, Readable, Writable } from "node:stream";
import { InputError, messageOf, quoted } from "../../common/errors.ts";
import { isFile } from "../../common/file-status.ts";
import { packagePath } from "../../common/package-path.ts";
import type { Answer, SetPointSource } from "../cycle/set-points.ts";
import { checkAnswer, patienceFor } from "./answer.ts";
import { Child } from "./child.ts";
import { commandWords } from "./command-words.ts";
import { Dialogue, type Reply } from "./dialogue.ts";

const MODULE = /\.[cm]?[jt]s$/i;
const HINT_AFTER_S = 3;
const FLUSH = "If it buffers its output, end each answer with a newline and flush it: print(..., flush=True).";

/** Starts the module or command that `spec` names, in `folder`. One that cannot start is an InputError. */
export async function openController(
  spec: string,
  period_s: number,
  warn: (message: string) => void,
  folder = process.cwd(),
): Promise<SetPointSource> {
  const words = spec !== "" && existsSync(resolve(folder, spec)) ? [spec] : commandWords(spec);
  const [first] = words;
  if (!first)
    throw new InputError('--controller is empty. Give a module such as my.ts, or a command such as "python3 my.py".');
  const isModule = words.length === 1 && MODULE.test(first);
  const dialogue = await (isModule ? startModule(first, folder) : startProgram(words, folder));
  let mayBuffer = !isModule;
  return {
    period_s,
    origin: { command: spec, folder },
    async next(measurement) {
      const hint = () => warn(`The controller has not answered yet. ${FLUSH}`);
      const timer = mayBuffer ? setTimeout(hint, HINT_AFTER_S * 1000) : undefined;
      try {
        const reply = await dialogue.ask(measurement, patienceFor(period_s), mayBuffer ? FLUSH : undefined);
        mayBuffer = false;
        return isModule ? moduleReply(reply) : checkAnswer(reply.value, reply.line);
      } finally {
        clearTimeout(timer);
      }
    },
    close: () => dialogue.close(),
  };
}

function whyNotStarted([program = "", ...args]: string[], folder: string, error: NodeJS.ErrnoException): string {
  if (existsSync(resolve(folder, program))) {
    const python = process.platform === "win32" ? "python" : "python3";
    const interpreter = /\.py$/i.test(program) ? python : "INTERPRETER";
    return `cannot be run by that name. Give a command, such as --controller "${interpreter} ${/\s/.test(program) ? `'${program}'` : program}"`;
  }
  if (error.code !== "ENOENT") return `cannot be started (${error.message})`;
  return `is neither a file nor a program on the PATH. Check the name${args.length > 0 ? ", and put a path with spaces in quotes" : ""}`;
}

async function startProgram(words: string[], folder: string): Promise<Dialogue> {
  const child = await Child.start(words, ["pipe", "pipe", "inherit"], folder).catch((error: NodeJS.ErrnoException) => {
    if (error instanceof InputError) throw error;
    throw new InputError(`--controller: ${quoted(words[0] ?? "", 200)} ${whyNotStarted(words, folder, error)}.`);
  });
  return new Dialogue(child, child.handle.stdin as Writable, child.handle.stdout as Readable);
}

/** The module talks on a pipe of its own, so that it is free to print. */
async function startModule(path: string, folder: string): Promise<Dialogue> {
  const file = resolve(folder, path);
  if (!isFile(file)) throw new InputError(`--controller: ${path}: there is no such file. Check the path.`);
  const host = [process.execPath, "--enable-source-maps", packagePath("dist", "controller-host.js")];
  // On Windows a plain pipe cannot be written while a read of it waits. Elsewhere the two kinds are the same.
  const child = await Child.start(host, ["ignore", 2, 2, "overlapped"], folder);
  const pipe = child.handle.stdio[3] as Duplex;
  const dialogue = new Dialogue(child, pipe, pipe);
  try {
    moduleReply(await dialogue.ask({ path: file }, patienceFor(0)));
    return dialogue;
  } catch (error) {
    await dialogue.close();
    throw new InputError(`--controller: ${path} could not be loaded. ${messageOf(error)}`);
  }
}

function moduleReply({ value }: Reply): Answer {
  const reply = value as Answer | { error: string };
  if ("error" in reply) throw new Error(reply.error);
  return reply;
}
