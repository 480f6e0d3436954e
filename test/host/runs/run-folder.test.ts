import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { InputError } from "../../../host/common/errors.ts";
import { LABEL } from "../../../host/formats/bdf.ts";
import { RunFolder } from "../../../host/runs/run-folder.ts";
import { scratch } from "../../cli.ts";
import { COMPLETE, DESCRIPTION } from "./sample-run.ts";

const read = (run: RunFolder, file: string) => readFileSync(join(run.path, file), "utf8");
const home = process.cwd();

afterEach(() => {
  process.chdir(home);
  vi.useRealTimers();
});

describe("a run folder", () => {
  test("holds the description, and the result as the last event", () => {
    const run = RunFolder.create(join(scratch(), "a/b"), DESCRIPTION);
    const header = read(run, "run.json");
    run.event(0.1 + 0.2, "warning", "two\nlines", { cell: 1 });
    run.finish(COMPLETE);
    run.finish({ ...COMPLETE, status: "interrupted" });
    expect(read(run, "run.json")).toBe(header);
    expect(JSON.parse(header)).toEqual({ format: 1, started: expect.stringMatching(/^\d{4}-.*Z$/), ...DESCRIPTION });
    expect(
      read(run, "events.jsonl")
        .trimEnd()
        .split("\n")
        .map((line) => JSON.parse(line)),
    ).toEqual([
      { time_s: 0.3, kind: "warning", message: "two\nlines", detail: { cell: 1 } },
      { time_s: 240, kind: "end", message: "Run complete", result: COMPLETE },
    ]);
    expect(readdirSync(run.path).sort()).toEqual(["events.jsonl", "run.json"]);
  });

  test("keeps microseconds after a month, whole integers, and ten digits otherwise", () => {
    const run = RunFolder.create(scratch(), DESCRIPTION);
    const table = run.table("t.csv", [LABEL.time_s, LABEL.voltage_V, "sum"]);
    table.append([2592000.000015, Math.PI, 2 ** 53 - 1]);
    table.append([0.1 + 0.2, -0, Number.NaN]);
    table.append([1, undefined]);
    expect(read(run, "t.csv")).toBe(
      "Test Time / s,Voltage / V,sum\n2592000.000015,3.141592654,9007199254740991\n0.3,0,\n1,,\n",
    );
  });

  test("keeps a user's column names as text", () => {
    const run = RunFolder.create(scratch(), DESCRIPTION);
    run.table("telemetry.csv", ["=1+1", 'a,"b"', "c\nd"]);
    expect(read(run, "telemetry.csv")).toBe(`'=1+1,"a,""b""",c d\n`);
  });

  test("gets a name of its own when runs start in the same second", () => {
    process.chdir(scratch());
    vi.useFakeTimers({ now: new Date(2026, 2, 1, 14, 5, 9) });
    RunFolder.check(undefined);
    expect(readdirSync(".")).toEqual([]);
    expect([1, 2].map(() => RunFolder.create(undefined, DESCRIPTION).path)).toEqual([
      join("runs", "2026-03-01_14-05-09_eis"),
      join("runs", "2026-03-01_14-05-09_eis-2"),
    ]);
  });

  test.each([
    ["full", /is not empty/],
    ["full/notes.txt", /is not a folder/],
    ["full/notes.txt/below", /notes.txt is not a folder/],
    ["dangling", /is not a folder/],
    ["x".repeat(300), /too long/],
    ["", /--out is empty/],
  ])("is refused, case %#", (out, message) => {
    process.chdir(scratch());
    mkdirSync("full");
    writeFileSync("full/notes.txt", "mine");
    symlinkSync(resolve("nowhere"), "dangling", "junction");
    for (const attempt of [() => RunFolder.check(out), () => RunFolder.create(out, DESCRIPTION)]) {
      expect(attempt).toThrow(InputError);
      expect(attempt).toThrow(message);
    }
    expect(readdirSync(".").sort().concat(readdirSync("full"))).toEqual(["dangling", "full", "notes.txt"]);
  });
});
