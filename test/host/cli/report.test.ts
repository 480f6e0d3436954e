import { spawnSync } from "node:child_process";
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CELLRIG, scratch } from "../../cli.ts";
import { cellrigHere } from "../../in-process.ts";
import { sampleFolder } from "../ui/sample-folder.ts";

test("report rebuilds the page, prints its path, and warns of a torn row", async () => {
  const run = sampleFolder(scratch(), { rows: 5, result: null });
  const report = join(run, "report.html");
  expect(await cellrigHere(["report", run])).toMatchObject({ status: 0, stdout: `${report}\n`, stderr: "" });
  appendFileSync(join(run, "cell-1.bdf.csv"), "241,3.");
  const { json, stderr } = await cellrigHere(["report", run, "--json"]);
  expect(json).toEqual({ run, report });
  expect(stderr).toMatch(/^warning: cell-1.bdf.csv: line 7 is cut short/);
  expect(readFileSync(report, "utf8")).toContain("line 7 is cut short");
});

test.each([
  ["nowhere", /^error: nowhere: there is no such folder/],
  [".", /this is not a run folder/],
  [CELLRIG, /this is a file/],
])("report refuses what is not a run, case %#", async (path, message) => {
  expect(await cellrigHere(["report", path])).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

test.skipIf(process.platform === "win32")("a report that does not fit on the disk leaves the old one", () => {
  const run = sampleFolder(scratch());
  writeFileSync(join(run, "report.html"), "old");
  const before = readdirSync(run);
  const { status, stderr } = spawnSync("sh", [
    "-c",
    'ulimit -f 8; exec "$@"',
    "sh",
    process.execPath,
    CELLRIG,
    "report",
    run,
  ]);
  expect([status, String(stderr)]).toEqual([3, expect.stringMatching(/^error: Cannot write .*report.html/)]);
  expect([readdirSync(run), readFileSync(join(run, "report.html"), "utf8")]).toEqual([before, "old"]);
});
