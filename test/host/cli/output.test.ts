import { spawnSync } from "node:child_process";
import { existsSync, lstatSync, openSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { checkOutput, writeOutput } from "../../../host/cli/output/file.ts";
import { shellWords } from "../../../host/cli/output/shell-words.ts";
import { textTable } from "../../../host/cli/output/text-table.ts";
import { CELLRIG, scratch } from "../../cli.ts";
import { fileWith, refusalOf } from "../../files.ts";

test("an output replaces a file only when asked to, and never an input", () => {
  const [file, folder] = [fileWith("kept"), scratch()];
  symlinkSync(file, join(folder, "link"));
  const check = (path: string, others: string[], force?: boolean) =>
    refusalOf(() => checkOutput("--csv", path, { others, force }));
  expect(check(file, [], false)).toMatch(/already exists.*--force/);
  expect(check(file, [])).toMatch(/already exists. Choose another name.$/);
  expect(check(file, [], true)).toBe("");
  expect(check(join(folder, "link"), [file], true)).toMatch(/also another file/);
  expect(check(join(folder, "new"), [`${folder}/./new`], false)).toMatch(/also another file/);
  expect(check(folder, [], true)).toMatch(/is a folder/);
  expect(check(join(folder, "no/table.csv"), [], false)).toMatch(/cannot be written/);
  expect(check(join(file, "table.csv"), [], false)).toMatch(/cannot be written/);
});

test("a file is replaced through a link to it, and no draft is left", () => {
  const [file, link] = [fileWith("old"), join(scratch(), "link")];
  symlinkSync(file, link);
  expect(() => writeOutput(link, "new")).toThrow(/Cannot write/);
  writeOutput(link, "new", true);
  expect([readFileSync(file, "utf8"), lstatSync(link).isSymbolicLink()]).toEqual(["new", true]);
  expect(readdirSync(dirname(file))).toHaveLength(1);
});

test.skipIf(process.platform === "win32")("--force on a full disk leaves the old file whole", () => {
  const file = fileWith("old");
  const command = [process.execPath, CELLRIG, "design", "--out", file, "--force"];
  const { status } = spawnSync("sh", ["-c", 'ulimit -f 1; exec "$@"', "sh", ...command]);
  expect([status, readFileSync(file, "utf8"), readdirSync(dirname(file)).length]).toEqual([3, "old", 1]);
});

test.skipIf(!existsSync("/dev/full"))("a result that standard output cannot take is a fault", () => {
  const { status, stderr } = spawnSync(process.execPath, [CELLRIG, "new", join(scratch(), "my"), "--json"], {
    stdio: ["ignore", openSync("/dev/full", "w"), "pipe"],
  });
  expect([status, String(stderr)]).toEqual([
    3,
    expect.stringMatching(/^error: Standard output cannot be written.*\n$/),
  ]);
});

test("a command to paste is quoted for the system's shell", () => {
  const words = ["resume", "runs\\a", "my runs", "0.9,0.8"];
  expect(shellWords(words, "linux")).toBe("resume 'runs\\a' 'my runs' 0.9,0.8");
  expect(shellWords(words, "win32")).toBe('resume runs\\a "my runs" "0.9,0.8"');
});

test("a name in a table cannot break its line or steer the terminal", () => {
  expect(textTable(["a\nb\x1b[2J"], [["File", (name) => name]], 1)).toBe("File\na b [2J");
});
