// Users' scripts are written against the command line, so nothing in its records may change: only add.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cellrigHere } from "../in-process.ts";
import { cliFacts } from "./cli-facts.ts";
import { checkedJson } from "./json-check.ts";
import { expectRecorded } from "./record.ts";

test("commands, options, defaults, names, variables and exit statuses are as recorded", () => {
  expectRecorded(cliFacts(), "cli.txt");
});

// The record has these from the help. Here they are as a run applies them.
test.each([
  [
    ["eis", "--from", "1kHz"],
    "boost",
    ["panasonic-18650pf"],
    { soc: [0.8], to_Hz: 1000, per_decade: 10, discharge_A: 1.68, amplitude_A: 0.05 },
  ],
  [["cycle", "--step", "Rest for 1 s"], "linear", ["panasonic-18650pf"], { soc: [0.8], repeat: 1 }],
  [
    ["balance", "--duration", "0.2"],
    "buck",
    ["lipo-3000", "lipo-3000", "18650-4400", "18650-4400"],
    { soc: [0.9, 0.8, 0.7, 0.6], power_W: 4.5, law: "fast", estimator: "blend", until_soc: 0.2, delay_s: 0.2 },
  ],
])("%j has its defaults", async (args, rig, cells, settings) => {
  const { status, json, cwd } = await cellrigHere([...args, "--json"]);
  expect([status, json.run]).toEqual([0, expect.stringMatching(/^runs[\\/]/)]);
  expect(JSON.parse(readFileSync(join(cwd, json.run, "run.json"), "utf8"))).toMatchObject({
    board: { name: "sim" },
    rig: { name: rig },
    cells: cells.map((name) => ({ name })),
    settings: { ...settings, seed: 1, realtime: false },
  });
});

test("the laws keep their names", async () => {
  expect((await cellrigHere(["balance", "--law", ""])).stderr).toMatch(/Give proportional, fast, consensus\b/);
});

test.each([
  [{ folder: "my", kind: "plain", files: [] }, ""],
  [{ dir: "my", kind: "plain", files: [] }, "new.folder is missing; new.dir is not recorded"],
  [
    { folder: "my", kind: "other", files: [1] },
    'new.kind is "other", not "plain" | "sweep"; new.files[] is number, not string',
  ],
])("the check of every test's JSON finds in %j: %s", (json, breaches) => {
  const check = expect(() => checkedJson(["new", "--json"], JSON.stringify(json)));
  if (breaches) check.toThrow(breaches);
  else check.not.toThrow();
});
