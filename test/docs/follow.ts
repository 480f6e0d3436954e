// Follows a script as its reader would, and checks what each command does.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { connectAsync } from "mqtt";
import { describe, expect, test } from "vitest";
import { hasPruTools } from "../boards/simulated-pru.ts";
import { hasMosquitto } from "../mosquitto.ts";
import { eventually, hasSocat } from "../pty.ts";
import { hasProgram } from "../rigs.ts";
import { NOT_RUN } from "./exceptions.ts";
import { type Command, commandsOf, type Script } from "./scripts.ts";
import { type Job, Shell } from "./shell.ts";
import { A_BOARD, A_BROKER, REAL, StandIns } from "./stand-ins.ts";

const NEEDS: [command: RegExp, need: string, isMet: () => boolean | Promise<boolean>][] = [
  [/./, "sh", () => process.platform !== "win32"],
  [new RegExp(`^socat|${A_BOARD.source}`), "socat", () => hasSocat],
  [A_BROKER, "mosquitto", () => hasMosquitto],
  [/pico-emu|--target pico|RPI-RP2/, "the ARM compiler", () => hasProgram("arm-none-eabi-gcc")],
  [/pru-sim|--target pru/, "the PRU's tools", hasPruTools],
  [/--board beaglebone/, "Linux and cc", () => process.platform === "linux" && hasProgram("cc")],
  [/python3/, "python3", () => hasProgram("python3")],
];

/** A run that keeps to the wall clock gets Ctrl-C once it has logged this many rows, and must then end in good order. */
const PACED = new RegExp(`--realtime|--board (\\./|beaglebone)|${A_BOARD.source}`);
const ENOUGH_ROWS = 12;
const INTERRUPTED = 130;

const logsIn = (folder: string): string[] =>
  readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return logsIn(path);
    return entry.name === "cell-1.bdf.csv" ? path : [];
  });

async function pageAnswers(job: Job) {
  await eventually(() => /http:\S+#/.test(job.printed) || job.hasEnded);
  const address = /http:\/\/127\.0\.0\.1:\d+/.exec(job.printed)?.[0];
  expect(address, job.printed).toBeDefined();
  expect(await (await fetch(address!)).text()).toContain("<title>");
}

async function brokerHears(url: string, job: Job) {
  const client = await connectAsync(url);
  let hasHeard = false;
  await client.on("message", () => (hasHeard = true)).subscribeAsync("cellrig/v1/+/runs/#");
  await eventually(() => hasHeard || job.hasEnded).finally(() => client.endAsync());
}

/** For a command that never ends, what shows that it serves. */
function serving(line: string, cwd: string): ((job: Job) => unknown) | undefined {
  const links = [...line.matchAll(/link=(\S+)/g)].map(([, name]) => join(cwd, name!));
  if (/^socat/.test(line)) return () => eventually(() => links.every(existsSync));
  if (/cellrig dashboard/.test(line)) return pageAnswers;
  if (/cellrig emulate/.test(line)) return (job) => eventually(() => job.printed.includes("ready on") || job.hasEnded);
  if (/cellrig publish.* --watch/.test(line)) return (job) => brokerHears(/mqtt:\S+/.exec(line)![0], job);
  return undefined;
}

function expectOutput({ line, output }: Command, printed: string) {
  const squeezed = (text: string) => text.trim().replace(/\s+/g, " ");
  const lines = printed.split("\n").map(squeezed);
  let at = 0;
  for (const shown of output.map(squeezed).filter((each) => each !== "…" && each !== "")) {
    const parts = shown
      .split("…")
      .map((part) => part.replace(/[^\w\s]/g, (mark) => (mark < "\x7f" ? `\\${mark}` : mark)));
    const pattern = new RegExp(`^${parts.join(".*")}$`);
    at = lines.findIndex((each, index) => index >= at && pattern.test(each)) + 1;
    expect(at, `${line}\nshould print\n${shown}\nbut printed\n${printed}`).toBeGreaterThan(0);
  }
}

async function expectEnd(command: Command, job: Job, ...statuses: number[]) {
  const status = await job.status;
  expect(statuses, `${command.line}\n${job.printed}`).toContain(status);
  expectOutput(command, job.printed);
}

async function follow({ steps }: Script) {
  const shell = new Shell();
  const standIns = new StandIns(shell.cwd);
  const background: (() => Promise<void>)[] = [];
  for (const step of steps) {
    if ("file" in step) {
      expect(step.text, `${step.file} would reach something real`).not.toMatch(REAL);
      mkdirSync(dirname(join(shell.cwd, step.file)), { recursive: true });
      writeFileSync(join(shell.cwd, step.file), step.text);
      continue;
    }
    if (!isRun(step)) continue;
    const line = await standIns.adapt(step.line.replace(/ &$/, ""));
    const earlier = logsIn(shell.cwd);
    const job = shell.start(line, standIns.env);
    const serves = serving(line, shell.cwd);
    if (serves) {
      await serves(job);
      const stop = () => {
        expect(job.interrupt(), `${step.line} ended by itself\n${job.printed}`).toBe(true);
        return expectEnd(step, job, INTERRUPTED);
      };
      if (step.line.endsWith(" &")) background.unshift(stop);
      else await stop();
    } else if (PACED.test(step.line)) {
      if (line.includes("--dashboard")) await pageAnswers(job);
      const isLong = (log: string) =>
        !earlier.includes(log) && readFileSync(log, "utf8").split("\n").length > ENOUGH_ROWS;
      await eventually(() => job.hasEnded || logsIn(shell.cwd).some(isLong));
      await expectEnd(step, job, step.status, ...(job.interrupt() ? [INTERRUPTED] : []));
    } else await expectEnd(step, job, step.status);
  }
  for (const stop of background) await stop();
}

const isRun = ({ line }: Command) => !NOT_RUN.some(([command]) => command.test(line));

/** One test for each script that has a command to run. */
export async function testScripts(scripts: Script[]) {
  for (const script of scripts) {
    const commands = commandsOf(script).filter(isRun);
    if (commands.length === 0) continue;
    const needs = NEEDS.filter(([pattern]) => commands.some(({ line }) => pattern.test(line)));
    const met = await Promise.all(needs.map(([, , isMet]) => isMet()));
    describe.skipIf(met.includes(false))(`${script.name} (needs ${needs.map(([, need]) => need).join(", ")})`, () => {
      test("can be followed", () => follow(script), 600_000);
    });
  }
}
