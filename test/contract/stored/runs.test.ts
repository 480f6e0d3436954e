// Run folders of the first release. Nothing that is expected here may change.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { readLabRecord } from "../../../host/runs/lab-folder.ts";
import { readRun } from "../../../host/runs/read-run.ts";
import type { Traces } from "../../../host/runs/signals.ts";
import { writeReport } from "../../../host/ui/reports/run.ts";
import { refusalOf } from "../../files.ts";
import { closedForm } from "../../rigs.ts";
import { copyOf, filesIn, jsonAt, NEWER, stored, withNewerFormat } from "./samples.ts";

/** The command, the rig, how it ended, its cells, and something that its report shows. */
const RUNS = {
  balance: ["balance", "buck", "complete", 2, /Balancing/],
  "calibrate-boost": ["calibrate", "boost", "complete", 1, /Calibration/],
  "calibrate-buck": ["calibrate", "buck", "complete", 2, /Calibration/],
  "calibrate-linear": ["calibrate", "linear", "complete", 1, /Calibration/],
  characterize: ["characterize", "buck", "complete", 1, /small/],
  "cycle-killed": ["cycle", "linear", undefined, 1, /Discharge at 1 A for 1 second/],
  "cycle-resumed": ["cycle", "linear", "complete", 1, /the run was stopped, and resumed/],
  eis: ["eis", "boost", "complete", 1, /Nyquist/],
  "lab/controller": ["cycle", "linear", "faulted", 1, /The controller threw/],
  "lab/done": ["cycle", "linear", "complete", 1, /Discharge at 1 A for 5 seconds/],
  "lab/policy": ["cycle", "linear", "interrupted", 1, /The governor cut back 0 of 1 action/],
  "lab/protocol": ["cycle", "linear", "interrupted", 1, /Run pulses.csv scaled by 0.5/],
  run: ["run", "boost", "faulted", 1, /current_mA/],
} as const;

const open = (name: string) => readRun(stored(`runs/${name}`));
const NOT_DRAWN = ["Test Time / s", "Step Count / 1", "Cycle Count / 1"];

/** By a plain split, which shares nothing with the product. The samples are short, so no row is merged away. */
function tracesIn(path: string): Traces {
  const [labels = [], ...rows] = readFileSync(path, "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => line.split(","));
  const traceOf = (at: number) => rows.filter((row) => row[at]).map((row): [number, number] => [+row[0]!, +row[at]!]);
  return new Map(labels.flatMap((label, at) => (NOT_DRAWN.includes(label) ? [] : [[label, traceOf(at)] as const])));
}

test("every stored run is listed here", () => {
  const folders = filesIn(stored("runs"))
    .filter((path) => path.endsWith("run.json"))
    .map(dirname);
  expect(folders).toEqual(Object.keys(RUNS));
});

test.each(Object.entries(RUNS))(
  "%s opens whole, and its report is rebuilt",
  (name, [command, rig, status, cells, shown]) => {
    const folder = copyOf(`runs/${name}`);
    const run = readRun(folder);
    expect([run.problems, run.result?.status, run.cells.length]).toEqual([[], status, cells]);
    expect(run.description).toMatchObject({ command, simulated: true, rig: { kind: rig } });
    expect(run.description).toEqual(jsonAt(folder, "run.json"));
    const events = readFileSync(join(folder, "events.jsonl"), "utf8").split("\n").slice(0, -1);
    expect(run.events).toEqual(events.map((line) => JSON.parse(line)));

    const tables = new Map([
      ["telemetry.csv", run.telemetry],
      ["load.csv", run.load],
    ]);
    for (const { number, history, waveform, branch } of run.cells)
      for (const [kind, traces] of Object.entries({ bdf: history, waveform, branch }))
        tables.set(`cell-${number}.${kind}.csv`, traces);
    for (const file of filesIn(folder).filter((each) => tables.has(each)))
      expect(tables.get(file), file).toEqual(tracesIn(join(folder, file)));

    expect(readFileSync(writeReport(folder, expect.unreachable), "utf8")).toMatch(shown);
  },
);

test("the sweep has the cell's impedance", () => {
  const points = [1000, 100].map((frequency_Hz) => {
    const [re_ohm, im_ohm] = closedForm({}, frequency_Hz).map((part_ohm) => expect.closeTo(part_ohm, 2.5));
    const [sigma_ohm, amplitude_A, distortion] = [0.001, 0.05, 0.004].map((value) => expect.closeTo(value, 2));
    return { frequency_Hz, re_ohm, im_ohm, sigma_ohm, amplitude_A, distortion };
  });
  expect(open("eis").cells[0]!.spectrum).toEqual(points);
});

test("the cycling run has its steps and cycles, across its gap", () => {
  const { steps, stepCount, cycles, total } = open("cycle-resumed").cycling!;
  expect(steps.rows.map(({ step, cycle, ended_by }) => `${cycle}.${step} ${ended_by}`).join()).toBe(
    "1.1 time,2.2 gap,2.2 time,2.3 time,2.4 time,3.5 time,3.6 time,3.7 time",
  );
  expect([stepCount, cycles.rows.map(({ duration_s }) => Math.round(duration_s))]).toEqual([7, [1, 150, 150]]);
  expect([3600 * total.out_Ah, 3600 * total.in_Ah]).toEqual([expect.closeTo(241, 0), expect.closeTo(125.5, 0)]);
});

test("the fault, the policy's log and the lab's record are as they were written", () => {
  expect(open("run").result!.fault).toMatchObject({ name: "over-current", at_s: expect.closeTo(0.3, 2) });
  const { counts, asked } = open("lab/policy").policy!;
  expect([counts.actions, counts.governor.interventions, asked[0]![1]]).toEqual([1, 0, expect.closeTo(4.97, 1)]);
  expect(readLabRecord(stored("runs/lab"))).toEqual(jsonAt(stored("runs/lab/lab.json")));
});

test("a run or a lab of a newer format is refused for that", () => {
  expect(refusalOf(() => readRun(withNewerFormat("runs/eis", "run.json")))).toMatch(NEWER);
  expect(refusalOf(() => readLabRecord(withNewerFormat("runs/lab", "lab.json")))).toMatch(NEWER);
});
