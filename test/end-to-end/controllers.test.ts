import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { shellWords } from "../../host/cli/output/shell-words.ts";
import { readRecords } from "../../host/runs/tables/read-columns.ts";
import { cellrig, scratch, start } from "../cli.ts";
import { fileWith } from "../files.ts";
import { cellrigHere } from "../in-process.ts";
import { hasProgram, newRun } from "../rigs.ts";

const example = (name: string) => resolve("examples/cycling", name);
const script = (text: string) => shellWords(["sh", fileWith(text, "c.sh")]);

const rowsOf = (path: string) => readRecords(path, ["time_s", "current_A", "net_Ah"], ["soc"]);

const runBy =
  (command: typeof cellrigHere | typeof cellrig) =>
  async (controller: string, ...args: string[]) => {
    const out = newRun();
    const result = await command(["cycle", "--json", "--out", out, "--controller", controller, ...args]);
    expect(result.json, result.stderr).toBeDefined();
    return { ...result, rows: rowsOf(join(out, "cell-1.bdf.csv")), truth: rowsOf(join(out, "cell-1.truth.csv")) };
  };
const run = runBy(cellrigHere);
/** For what a controller itself prints, which only a process of its own can catch. */
const runApart = runBy(cellrig);

test("at 20 ms a program sees every period from 0, and each answer acts in the period that follows it", async () => {
  const seen = join(scratch(), "seen");
  const { status, stderr } = await runApart(
    script(`echo starting >&2; n=0; while read -r line; do echo "$line" >> ${seen}; n=$((n + 1))
      if [ $n -gt 100 ]; then echo '{"done": true}'; else echo "{\\"current_A\\": -$((n % 2 + 1))}"; fi; done`),
    "--period",
    "20ms",
  );
  expect([status, stderr]).toEqual([0, expect.stringContaining("starting")]);
  const lines = readFileSync(seen, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(Object.keys(lines[0])).toEqual(["time_s", "voltage_V", "current_A", "surface_degC", "soc"]);
  expect(lines.map(({ time_s }) => time_s)).toEqual(Array.from({ length: 101 }, (_, k) => expect.closeTo(k / 50, 9)));
  const answered_A = Array.from({ length: 100 }, (_, k) => expect.closeTo(k % 2 ? -1 : -2, 1));
  expect(lines.slice(1).map(({ current_A }) => current_A)).toEqual(answered_A);
});

test("a module in an endless loop loses its set-point after three periods, and logging goes on", async () => {
  const path = fileWith(
    `export default ({ time_s }) => {
      console.log("asked");
      // As still as a loop, without its cost.
      while (time_s > 0.51) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
      return { current_A: -1 };
    };`,
    "stuck.mjs",
  );
  const { json, rows, truth, stderr } = await runApart(path, "--period", "20ms", "--duration", "1");
  expect([json.status, stderr]).toEqual(["complete", expect.stringMatching(/asked.*expired/s)]);
  expect(rows).toHaveLength(51);
  // The last answer was for 0.5 s, and reached the board half a period later.
  expect(3600 * truth.at(-1)!.net_Ah).toSatisfy((charge_C: number) => Math.abs(charge_C + 0.57) < 0.01);
  expect(rows.filter(({ time_s, current_A }) => time_s > 0.61 && Math.abs(current_A) > 0.01)).toEqual([]);
});

test("an answer that comes three periods late is dropped, and a prompt one after it is obeyed", async () => {
  const { rows, stderr, json } = await run(
    script(`read l; echo '{"current_A": -1}'; read l; sleep 2; echo '{"current_A": 2}'
      for n in 1 2 3 4 5; do read l; echo '{"current_A": -2}'; done; read l; echo '{"done": true}'`),
    "--period",
    "20ms",
  );
  expect([json.status, stderr]).toEqual(["complete", expect.stringMatching(/expired.*dropped/s)]);
  expect(Math.max(...rows.map(({ current_A }) => current_A))).toBeLessThan(0.01);
  expect(Math.min(...rows.map(({ current_A }) => current_A))).toBeCloseTo(-2, 1);
});

test.each([
  ["dies", "exit 4", /status 4/],
  ["answers nonsense", "echo oops; cat", /"oops", which is not JSON/],
  ["floods", `yes '{"current_A": -1}'`, /unasked|over 65536/],
])("a program that %s ends the run safely, with its data", async (_, misdeed, cause) => {
  const good = `for n in 1 2 3 4 5; do read l; echo '{"current_A": -1}'; done; read l`;
  const { status, json, rows } = await run(script(`${good}; ${misdeed}`), "--period", "20ms");
  expect([status, json.fault.name, json.fault.message]).toEqual([3, "controller-failed", expect.stringMatching(cause)]);
  expect(json.fault.safe_at_s).toBeGreaterThanOrEqual(0.1);
  expect(rows[5]?.current_A).toBeCloseTo(-1, 1);
});

test("a module that asks for too much gets the limit, and what it throws is traced to its line", async () => {
  const path = fileWith(
    `export default (m: { time_s: number }) => {\nif (m.time_s > 2) throw new Error("no luck");\nreturn { current_A: -1e9 } }`,
    "greedy.ts",
  );
  const { json, truth, stderr } = await runApart(path);
  expect(json.fault.message).toContain("no luck");
  expect(stderr).toMatch(/past a limit.*greedy\.ts:2/s);
  expect(Math.min(...truth.map(({ current_A }) => current_A))).toBeCloseTo(-5, 1);
});

test("Ctrl-C stops the rig and then the controller, even one that spins", async () => {
  const pid = join(scratch(), "pid");
  const path = fileWith(
    `import { writeFileSync } from "node:fs";
    export default ({ time_s }) => {
      if (time_s === 0) return { current_A: -1 };
      writeFileSync(${JSON.stringify(pid)}, String(process.pid));
      for (;;);
    };`,
    "spins.js",
  );
  const { child, done } = start(["cycle", "--json", "--controller", path]);
  await expect.poll(() => existsSync(pid) && readFileSync(pid, "utf8"), { timeout: 120_000 }).toBeTruthy();
  child.kill("SIGINT");
  expect(await done).toMatchObject({ status: 130, json: { status: "interrupted", fault: null } });
  expect(() => process.kill(Number(readFileSync(pid, "utf8")), 0)).toThrow(/ESRCH/);
});

test.each([
  [["--step", "Rest for 1 s"], /not both/],
  [["--period", "10ms"], /--period/],
])("%j with a controller is refused", async (args, cause) => {
  expect(await cellrigHere(["cycle", "--controller", "cat", ...args])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(cause),
  });
});

test("the TypeScript example charges to its SOC", async () => {
  const { json, truth } = await run(example("cool-charge.ts"), "--soc", "0.78");
  expect(json.steps).toMatchObject([{ ended_by: "controller", charge_Ah: expect.closeTo(0.02 * 2.9, 1) }]);
  expect(truth.at(-1)?.soc).toBeCloseTo(0.8, 2);
});

describe.skipIf(!hasProgram("python3"))("with python3", () => {
  test("the Python example draws 5 W for five minutes", async () => {
    const { json } = await run(shellWords(["python3", example("constant_power.py")]));
    expect(json.steps).toMatchObject([{ duration_s: expect.closeTo(300, 1), energy_Wh: expect.closeTo(-5 / 12, 3) }]);
  });
});
