import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { shellWords } from "../../../../host/cli/output/shell-words.ts";
import { InputError } from "../../../../host/common/errors.ts";
import { batchWords } from "../../../../host/experiments/controllers/batch-file.ts";
import { commandWords } from "../../../../host/experiments/controllers/command-words.ts";
import { openController } from "../../../../host/experiments/controllers/open-controller.ts";
import { scratch } from "../../../cli.ts";
import { fileWith, refusalOf } from "../../../files.ts";

const MEASUREMENT = { time_s: 0, voltage_V: 4, current_A: 0, surface_degC: 25, soc: 0.5 };
const script = (text: string) => shellWords(["sh", fileWith(text, "my controller.sh")]);
afterEach(() => void vi.useRealTimers());

/** The answers to `count` questions, up to the message of the first failure. */
async function answersOf(spec: string, count: number) {
  const source = await openController(spec, 0.02, () => {});
  const answers: unknown[] = [];
  try {
    for (let time_s = 0; time_s < count; time_s++) answers.push(await source.next({ ...MEASUREMENT, time_s }));
  } catch (error) {
    answers.push((error as Error).message);
  }
  await source.close();
  return answers;
}

/** An orphan that was killed may wait a while for the system to collect it. */
function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return !existsSync("/proc") || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

test("commands split back into the words that were quoted", () => {
  fc.assert(
    fc.property(fc.array(fc.string()), (words) => {
      expect(commandWords(shellWords(words))).toEqual(words);
    }),
    { seed: 4 },
  );
  expect(commandWords(String.raw` a\ b "c \"d\" \e"f $HOME *`)).toEqual(["a b", 'c "d" \\ef', "$HOME", "*"]);
  expect(refusalOf(() => commandWords("a | b"))).toMatch(/no shell/);
  expect(refusalOf(() => commandWords("a 'b"))).toMatch(/not closed/);
});

test("on Windows a backslash and an apostrophe are parts of a path", () => {
  const command = String.raw`"C:\Program Files\py.exe" C:\Users\O'Neill\c.py '\\nas\my share\' --to="D:\a b\"`;
  expect(commandWords(command, true)).toEqual([
    String.raw`C:\Program Files\py.exe`,
    String.raw`C:\Users\O'Neill\c.py`,
    "\\\\nas\\my share\\",
    "--to=D:\\a b\\",
  ]);
  expect(refusalOf(() => commandWords("a 'b", true))).toMatch(/not closed/);
});

test("on Windows only a batch file goes through cmd.exe, with each word kept whole", () => {
  const [npx, node] = [fileWith("", "my npx.cmd"), fileWith("", "node.exe")];
  writeFileSync(join(dirname(npx), "node.cmd"), "");
  const words = (...given: string[]) => batchWords(given, scratch(), { PATH: `${dirname(node)};"${dirname(npx)}"` });
  const line = String.raw`""${npx}" tsx "a&b" "C:\a b\\" """`;
  for (const name of ["my npx", "my npx.cmd", npx])
    expect(words(name, "tsx", "a&b", "C:\\a b\\", "")).toEqual(["cmd.exe", "/d", "/v:off", "/s", "/c", line]);
  expect([words("node"), words("missing"), words(fileWith("", "my.py"))]).toEqual([undefined, undefined, undefined]);
  expect(refusalOf(() => words(npx, "%PATH%"))).toMatch(/batch file cannot be given/);
});

test("a program gets one line a question, and may answer in pieces, with CRLF, blank lines and keys of its own", async () => {
  const spec = script(String.raw`read line; echo "$line" > "$0.seen"
printf '\r\n{"current_A": '; sleep 0.05; printf -- '-1.5, "done": false, "note": 1}\r\n'
read line; printf '{"done": true}'`);
  expect(await answersOf(spec, 2)).toEqual([{ current_A: -1.5 }, { done: true }]);
  expect(JSON.parse(readFileSync(`${commandWords(spec)[1]}.seen`, "utf8"))).toEqual(MEASUREMENT);
});

test.each([
  ["read l; echo hello", /"hello", which is not JSON.*standard error/],
  [`read l; echo '{"current_A": NaN}'`, /not JSON/],
  [`read l; echo '{"current_A": 1e999}'`, /finite number/],
  [`read l; echo '{"current_A": "1"}'`, /finite number/],
  ["read l; echo null", /answered "null"/],
  ["exit 7", /status 7 before its first answer/],
  [`read l; echo '{"current_A": 1}'; exit 7`, /status 7 before the run did/],
  ["read l; kill -9 $$", /SIGKILL/],
  ["yes | tr -d '\\n'", /over 65536 characters/],
  ["yes ''", /over 65536 characters/],
  [`yes '{"current_A": 1}'`, /unasked|over 65536/],
  [`while read l; do printf '{"current_A": 1}\\n{"current_A": 2}\\n'; done`, /"current_A": 2}" unasked/],
])("%s fails with its cause", async (text, cause) => {
  expect((await answersOf(script(text), 3)).at(-1)).toMatch(cause);
});

test("a program that never answers gets a hint about buffering, and is then given up", async () => {
  const warnings: string[] = [];
  const source = await openController(script("while read l; do :; done"), 1, (message) => warnings.push(message));
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const failure = expect(source.next(MEASUREMENT)).rejects.toThrow(/no answer in 20 s.*flush/);
  vi.advanceTimersByTime(3000);
  expect(warnings).toEqual([expect.stringMatching(/flush/)]);
  vi.advanceTimersByTime(17_000);
  vi.useRealTimers();
  await failure;
  await source.close();
});

test("closing lets a program finish, and ends one that will not, with all that it started", async () => {
  const tidy = script(`read l; echo '{"done": true}'; cat; echo bye; sleep 0.1; echo saved > "$0.out"`);
  await answersOf(tidy, 1);
  expect(readFileSync(`${commandWords(tidy)[1]}.out`, "utf8")).toBe("saved\n");

  const listeners = process.listenerCount("exit");
  const stubborn = script(`trap '' TERM; sleep 100 & echo $$ $! > "$0.pids"; echo nonsense; wait`);
  await answersOf(stubborn, 1);
  const pids = readFileSync(`${commandWords(stubborn)[1]}.pids`, "utf8")
    .split(" ")
    .map(Number);
  expect(pids).toHaveLength(2);
  await expect.poll(() => pids.filter(isRunning), { timeout: 30_000 }).toEqual([]);
  expect(process.listenerCount("exit")).toBe(listeners);
});

test("a module has its own files, its packages, its place and top-level await", async () => {
  const path = fileWith(
    `import { readFile } from "node:fs/promises";
    import offset_A from "offset";
    import { gain } from "./gain";
    const base_A: number = Number(await readFile(new URL("base.txt", import.meta.url), "utf8"));
    export default async ({ time_s }: { time_s: number }) => ({ current_A: base_A + offset_A + gain * time_s });`,
    "my controller.ts",
  );
  mkdirSync(join(dirname(path), "node_modules/offset"), { recursive: true });
  const files = {
    "gain.ts": "export const gain = 10;",
    "base.txt": "1",
    "node_modules/offset/index.js": "module.exports = 2;",
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(dirname(path), name), text);
  expect(await answersOf(path, 2)).toEqual([{ current_A: 3 }, { current_A: 13 }]);
});

test("a CommonJS module works, and its nonsense is shown as it gave it", async () => {
  const path = fileWith(`require("node:os"); module.exports = (m) => ({ current_A: 0 / (1 - m.time_s) });`, "c.js");
  expect(await answersOf(path, 2)).toEqual([{ current_A: 0 }, expect.stringMatching(/{ current_A: NaN }.*voltage_V/)]);
});

test.each([
  [() => "", /is empty/],
  [() => "missing.ts", /no such file/],
  [() => "no-such-program-here x", /neither a file nor a program.*spaces in quotes/],
  [() => fileWith("print()", "my.py"), /"python3 .*my\.py"/],
  [() => fileWith("print()", "my c.py"), /"python3 '.*my c\.py'"/],
  [() => fileWith("\nconst = 1", "bad.ts"), /bad\.ts, line 2: /],
  [() => fileWith("export const a = 1", "none.mjs"), /default export must be a function/],
])("a controller that cannot start is bad input (%#)", async (spec, cause) => {
  const error = await openController(spec(), 1, () => {}).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(cause);
});
