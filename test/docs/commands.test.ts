import { expect, test } from "vitest";
import { createProgram } from "../../host/cli/program.ts";
import { commandWords } from "../../host/experiments/controllers/command-words.ts";
import { scratch } from "../cli.ts";
import { EXCERPTS, NOT_RUN, QUICK, SMALLER } from "./exceptions.ts";
import { testScripts } from "./follow.ts";
import { commandsOf, HELP_SCRIPTS, parsersOf, SCRIPTS } from "./scripts.ts";
import { StandIns } from "./stand-ins.ts";

const COMMANDS = SCRIPTS.flatMap((script) => commandsOf(script).map((command) => ({ ...command, in: script.name })));

/** What the parser has against these arguments. No action runs. */
async function objection(args: string[]): Promise<string | undefined> {
  const parsed = new Error("parsed");
  const program = createProgram().hook("preAction", () => Promise.reject(parsed));
  for (const parser of parsersOf(program)) parser.configureOutput({ writeOut() {}, writeErr() {} });
  const error = await program.parseAsync(args, { from: "user" }).catch((thrown) => thrown);
  return error === parsed || error.exitCode === 0 ? undefined : String(error.message);
}

test("the parser accepts every command", async () => {
  expect(await objection(["eis", "--form", "1Hz"])).toMatch(/--form/);
  for (const command of COMMANDS) {
    const args = /^(?:sudo |\w+=\S+ )*cellrig (.*?)(?: [>|&].*)?$/.exec(command.line)?.[1];
    if (args) expect.soft(await objection(commandWords(args)), `${command.in}: ${command.line}`).toBeUndefined();
  }
});

test("every --help has an example", () => {
  expect(HELP_SCRIPTS.filter((script) => commandsOf(script).length === 0).map(({ name }) => name)).toEqual([]);
});

test("an sh block pastes into zsh and PowerShell too", () => {
  const isPosix = (line: string) =>
    /^(sudo|\w+=)|[$`\\]/.test(line) || /[#&|;,*~'(){}<]| @/.test(line.replace(/"[^"]*"/g, ""));
  expect(COMMANDS.filter(({ isPortable, line }) => isPortable && isPosix(line))).toEqual([]);
});

test("every block is run, saved and then used, or listed as an excerpt", () => {
  for (const { name, steps, excerpts } of SCRIPTS) {
    expect
      .soft(
        excerpts.filter((text) => !EXCERPTS.some(([start]) => text.startsWith(start))),
        name,
      )
      .toEqual([]);
    for (const [index, step] of steps.entries()) {
      if (!("file" in step)) continue;
      const later = steps.slice(index + 1).map((each) => ("file" in each ? each.text : each.line));
      expect.soft(later.join("\n"), `${name} never uses ${step.file}`).toContain(step.file.split("/")[0]);
    }
  }
});

test("every exception still applies", () => {
  const excerpts = SCRIPTS.flatMap((script) => script.excerpts);
  expect([
    ...[...NOT_RUN, ...SMALLER].filter(([command]) => !COMMANDS.some(({ line }) => command.test(line))),
    ...EXCERPTS.filter(([start]) => !excerpts.some((text) => text.startsWith(start))),
    ...QUICK.filter((quick) => !SCRIPTS.some(({ name }) => name === quick)),
  ]).toEqual([]);
});

test.each([
  "cellrig eis --board /dev/ttyACM0",
  "cellrig publish runs --mqtt mqtt://elsewhere.example",
  "cellrig publish runs --mqtt mqtt://127.0.0.1",
  "cellrig dashboard --host 192.0.2.1",
  "sudo true",
  "git fetch",
])("a command with no stand-in is refused before it starts: %s", (line) =>
  expect(new StandIns(scratch()).adapt(line)).rejects.toThrow("has no stand-in"),
);

await testScripts(SCRIPTS.filter(({ name }) => QUICK.includes(name)));
