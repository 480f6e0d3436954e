// What cellrig writes today must have the shape of the stored samples. If this fails, either undo the change, or raise
// that file's format number and add new samples: test/fixtures/stored/README.md says how.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { readRun } from "../../../host/runs/read-run.ts";
import { readColumns } from "../../../host/runs/tables/read-columns.ts";
import { closedForm, score } from "../../rigs.ts";
import { filesIn, jsonAt, STORED, stored } from "./samples.ts";
import { writeSamples } from "./write-samples.ts";

const WRITTEN = /^(runs|home|mirror)\/(?!.*\.html$)|-saved\.json$|^policies\/design/;
/** The keys whose values a later reader goes by. */
const NAMING = /(^|\.)(format|kind|command|mode|status|cause|activation|(observations|actions)\[\]\.name)$/;

/** Each key's path with the type of its value. The items of a list share a path. */
function keysOf(value: unknown, path = ""): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => keysOf(item, `${path}[]`));
  if (value instanceof Object) return Object.entries(value).flatMap(([key, item]) => keysOf(item, `${path}.${key}`));
  return [`${path}: ${value === null || NAMING.test(path) ? value : typeof value}`];
}

function shapeOf(path: string): string[] {
  const text = readFileSync(path, "utf8");
  const [first = "", ...rest] = text.split("\n");
  if (path.endsWith(".wasm")) return [];
  if (path.endsWith(".csv")) return first.split(",");
  if (path.endsWith(".checkpoint")) return keysOf(JSON.parse(first));
  if (!path.endsWith(".jsonl")) return keysOf(JSON.parse(text));
  // A busy computer may add a warning, which is only words.
  const events = [first, ...rest].filter(Boolean).map((line) => JSON.parse(line));
  return events.flatMap((event) => (event.detail || event.result ? keysOf(event) : []));
}

function shapesIn(folder: string) {
  const unordered = (path: string, shape: string[]) => (path.endsWith(".csv") ? shape : [...new Set(shape)].sort());
  const files = filesIn(folder).filter((path) => WRITTEN.test(path));
  return Object.fromEntries(files.map((path) => [path, unordered(path, shapeOf(join(folder, path)))]));
}

let today: string;
beforeAll(async () => {
  today = await writeSamples();
});

test("every file has the name, the keys and the columns that its format has", () => {
  expect(shapesIn(today)).toEqual(shapesIn(STORED));
});

test.each([
  ["eis", "boost"],
  ["balance", "buck"],
  ["lab/done", "linear"],
])("%s finds and uses the stored calibration of the %s rig", (run, rig) => {
  const calibrations = filesIn(stored("home/calibrations")).map((file) => jsonAt(stored("home/calibrations"), file));
  expect(jsonAt(today, "runs", run, "run.json").calibration).toEqual(calibrations.find((each) => each.rig === rig));
});

test("with those calibrations, the rigs measure truly", () => {
  for (const run of ["lab/done", "balance"]) {
    const [measured, truth] = ["bdf", "truth"].map((kind) =>
      readColumns(join(today, `runs/${run}/cell-1.${kind}.csv`), "net_Ah"),
    );
    // The samples' gains correct errors of 0.6 % and more.
    expect(Math.abs(measured![0].at(-1)! / truth![0].at(-1)! - 1), run).toBeLessThan(0.004);
  }
  const { spectrum } = readRun(join(today, "runs/eis")).cells[0]!;
  expect(score(spectrum, (frequency_Hz) => closedForm({}, frequency_Hz)).sigmas).toBeLessThan(3);
});
