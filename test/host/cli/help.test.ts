import { expect, test } from "vitest";
import { builtInKernels } from "../../../host/toolchain/kernel.ts";
import { TARGETS } from "../../../host/toolchain/targets.ts";
import { allCommands } from "../../contract/commands.ts";
import { cellrigHere } from "../../in-process.ts";

const run = (line: string) => cellrigHere(line.split(" ").filter(Boolean));

test.each(allCommands().map(({ fullName }) => fullName))(
  "%s has an example of itself, by either way to ask",
  async (name) => {
    const words = name.replace("cellrig", "");
    const { status, stdout, stderr } = await run(`${words} --help`);
    expect([status, stderr]).toEqual([0, ""]);
    expect(stdout).toMatch(new RegExp(`\\n\\nExamples?:\\n(  cellrig .*\\n)*  ${name}\\b`));
    expect(await run(`help ${words}`)).toMatchObject({ status: 0, stdout });
  },
);

test("cellrig alone lists its commands in groups, a line each on a small terminal", async () => {
  const { status, stdout } = await run("");
  expect(status).toBe(0);
  expect(stdout).toMatch(/\nTest a cell:\n {2}eis .*\n {2}cycle /);
  expect(stdout).not.toMatch(/^ {3,}\S/m);
});

test("train with no task is bad input, and lists the tasks", async () => {
  expect(await run("train")).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(/charge.*design/s) });
});

// They are written out there, since their tables are too slow to load at start-up.
test("the help names every built-in kernel and target", async () => {
  const [build, flash] = [(await run("build -h")).stdout, (await run("flash -h")).stdout];
  for (const name of builtInKernels()) for (const help of [build, flash]) expect(help).toContain(name);
  for (const name of Object.keys(TARGETS)) expect(build).toContain(`"${name}"`);
});

test.each([
  ["analyse x", "analyze"],
  ["help cylce", "cycle"],
  ["hlep", "help"],
  ["train chrage --out p.json", "charge"],
  ["--verison", "--version"],
  ["eis --form 1Hz", "--from"],
  ["eis -from 1Hz", "--from"],
  ["cycle --until_soc=0.5", "--until-soc"],
  ["cycle --until 0.5", "--until-soc"],
  ["identify log.csv --otu cell.json", "--out"],
  ["identify log.csv --out cell.json --model emc", "ecm"],
  ["design --out p.csv --method radnom", "random"],
  ["design --out p.csv --policy desing", "design"],
  ["train charge --out p.json --algorithm tf3", "td3"],
  ["convert x --as spectra", "spectrum"],
  ["new my --kind plian", "plain"],
  ["build eis --target pcio", "pico"],
  ["build esi", "eis"],
  ["balance --law fats", "fast"],
  ["balance --estimator tabel", "table"],
  ["eis --inject overhaet@1", "overheat"],
  ["eis --board pico-emul", "pico-emu"],
  ["emulate --port ./port --board smi", "sim"],
  ["eis --rig bost", "boost"],
  ["eis --cell nca-1865", "nca-18650"],
  ["simulate --profile p.csv --profile-sign dischrage", "discharge"],
  ["cycle --policy fast-chrage", "fast-charge"],
])("%s gets one message, which suggests %s", async (line, meant) => {
  const { status, stdout, stderr } = await run(line);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(new RegExp(`^error: .*Did you mean ${meant}\\?.*\\n$`));
});

test.each([
  ["sweep", /"sweep" is not a command. `cellrig --help` lists them/],
  ["--json eis", /A command comes before its options/],
  ["eis --json=yes", /--json takes no value/],
  ["analyze", /missing required argument 'files'. `cellrig analyze --help` has an example/],
  ["run --duration 1s", /required option '--kernel <file>'/],
  ["eis 10Hz", /too many arguments/],
  ["eis --inject overheat", /as in overheat@5/],
  ["cycle --cell a --cell b", /--cell is given for 2 cells, and the rig takes 1/],
  ["simulate --soc 80", /--soc: "80" is beyond its limits.* 80%/],
])("%s is refused", async (line, message) => {
  expect(await run(line)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
