import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import { LABEL } from "../../../host/formats/bdf.ts";
import { STEP_TEXTS } from "../../../host/runs/layout.ts";
import { readRun } from "../../../host/runs/read-run.ts";
import { RunFolder } from "../../../host/runs/run-folder.ts";
import { writeReport } from "../../../host/ui/reports/run.ts";
import { scratch } from "../../cli.ts";
import { COMPLETE, DESCRIPTION } from "../runs/sample-run.ts";

const header = (...keys: (keyof typeof LABEL)[]) => keys.map((key) => LABEL[key]).join();
const STEPS_HEADER = `${header("step", "cycle", "time_s", "step_s", "in_Ah", "out_Ah", "in_Wh", "out_Wh", "voltage_V", "current_A")},${Object.values(STEP_TEXTS)}`;
const DISCHARGE = 'Discharge at 1 A, "<b>gently</b>"';

/** A rest; then each cycle takes 2 Ah at 4 V in two steps, and gives 1.98 Ah at 3.5 V, less 0.1 mAh a cycle. */
function cyclingFolder(cycles: number, { ended = true, lastEnd = "voltage" } = {}): string {
  const run = RunFolder.create(scratch(), { ...DESCRIPTION, command: "cycle" });
  if (ended) run.finish(COMPLETE);
  const steps = [STEPS_HEADER, "1,1,0,60,0,0,0,0,3.6,0,time,Rest for 1 minute"];
  const rows = [
    header("time_s", "voltage_V", "current_A", "cycle", "net_Ah", "surface_degC", "ambient_degC"),
    "60,3.6,0,1,0,25,24",
  ];
  let [time_s, net_Ah] = [60, 0];
  for (let cycle = 2; cycle <= cycles + 1; cycle++) {
    const out_Ah = 1.98 - (cycle - 2) / 1e4;
    const legs = [
      [1.5, 4, "voltage", "Charge"],
      [0.5, 4, "current", "Hold"],
      [-out_Ah, 3.5, cycle > cycles ? lastEnd : "voltage", `"${DISCHARGE.replaceAll('"', '""')}"`],
    ] as const;
    for (const [charge_Ah, voltage_V, end, text] of legs) {
      const flows = [charge_Ah, -charge_Ah, charge_Ah * voltage_V, -charge_Ah * voltage_V].map((flow) =>
        Math.max(flow, 0),
      );
      const [duration_s, current_A] = [3600 * Math.abs(charge_Ah), Math.sign(charge_Ah)];
      steps.push([steps.length, cycle, time_s, duration_s, ...flows, voltage_V, current_A, end, text].join());
      time_s += duration_s;
      net_Ah += charge_Ah;
      rows.push([time_s, voltage_V, current_A, cycle, net_Ah, 30, 24].join());
    }
  }
  writeFileSync(join(run.path, "steps.csv"), `${steps.join("\n")}\n`);
  writeFileSync(join(run.path, "cell-1.bdf.csv"), `${rows.join("\n")}\n`);
  return run.path;
}

function open(folder: string) {
  const page = readFileSync(writeReport(folder), "utf8");
  const { document } = parseHTML(page);
  const texts = (selector: string, root: ParentNode = document) =>
    [...root.querySelectorAll(selector)].map((node) => node.textContent?.replaceAll("\u00a0", " "));
  const rows = (id: string) =>
    [...document.querySelectorAll(`#${id} tbody tr`)].map((row) => texts("td", row).join("|"));
  return { page, texts, rows };
}

test("capacity, energy and efficiency by cycle and by step are those of the closed form", () => {
  const { texts, rows } = open(cyclingFolder(2));
  expect(rows("cycles")).toEqual([
    "1|1 min||||||",
    "2|3 h 59 min|2.0000|1.9800|8.0000|6.9300|99.00|86.63",
    expect.stringMatching(/^3\|3 h 59 min\|2.0000\|1.9799\|8.0000\|6.929[67]\|9(8.99|9.00)\|86.62$/),
  ]);
  expect(rows("steps").slice(2, 4)).toEqual([
    "3|2|Hold|30 min|0.5000||2.0000||||4.000|1.000|current",
    `4|2|${DISCHARGE}|1 h 59 min||1.9800||6.9300|99.00|86.63|3.500|−1.000|voltage`,
  ]);
  expect(texts(".readings dd").slice(0, 4)).toEqual(["3", "7", "4 Ah, 16 Wh", "3.96 Ah, 13.86 Wh"]);
  expect(texts("#history .series")).toEqual(["surface", "ambient"]);
  expect(texts("#cycles figure")).toHaveLength(4);
  expect(texts("#steps b")).toEqual([]);
});

test("a curve counts the charge from the start of its own cycle", () => {
  const { cycle, charge, discharge } = readRun(cyclingFolder(2)).cells[0]!.curves[1]!;
  expect(cycle).toBe(3);
  expect([...charge, ...discharge].flat()).toEqual(
    [1.5, 4, 2, 4, 1.9799, 3.5].map((value) => expect.closeTo(value, 9)),
  );
});

test.each([{ ended: false }, { lastEnd: "fault" }])("a cycle cut short has no efficiency or trend: %j", (how) => {
  const folder = cyclingFolder(3, how);
  expect(open(folder).rows("cycles").at(-1)).toMatch(/^4 \(partial\).*\|\|$/);
  expect(readRun(folder).cycling?.trends.out_Ah.map(([cycle]) => cycle)).toEqual([2, 3]);
});

test("a cycle that gives back more than it took is marked, and has no plotted efficiency", () => {
  const folder = cyclingFolder(2);
  const path = join(folder, "steps.csv");
  writeFileSync(path, readFileSync(path, "utf8").replace(",1.5,0,6,0,", ",1.1,0,4.4,0,"));
  const { rows, texts } = open(folder);
  expect(rows("cycles")[1]).toMatch(/^2 \(not closed\).*\|123\.75\|/);
  expect(texts("#cycles figcaption").join()).not.toContain("Efficiency");
});

test("a torn last step is left out and named, and a run with no step ended still has its curve", () => {
  const folder = cyclingFolder(1, { ended: false });
  appendFileSync(join(folder, "steps.csv"), "5,3,14388,10,0.1,0,0.4,0,4,1,time,Cha");
  expect(readRun(folder)).toMatchObject({
    cycling: { steps: { count: 4 } },
    problems: [expect.stringMatching(/steps.csv: line 6/)],
  });
  writeFileSync(join(folder, "steps.csv"), "");
  appendFileSync(join(folder, "cell-1.bdf.csv"), "20000,3.5,-1,1,-1,25,24\n");
  expect(open(folder).texts("#cycles .series")).toEqual(["cycle 1"]);
});

test("ten thousand cycles make a small page that spans them all", () => {
  const folder = cyclingFolder(10_000);
  const { page, texts, rows } = open(folder);
  expect(page.length).toBeLessThan(400_000);
  expect([rows("cycles").length, rows("steps").length]).toEqual([101, 101]);
  expect(rows("cycles").at(-1)).toMatch(/^10001 \(not closed\)\|.*\|0.9801\|/);
  const chosen = texts("#cycles figure:first-child .series");
  expect([chosen.length, chosen[0], chosen.at(-1)]).toEqual([5, "cycle 2", "10001"]);
  expect(Number(chosen[2]) / 5000).toBeCloseTo(1, 1);
  const { out_Ah, coulombic } = readRun(folder).cycling!.trends;
  for (const [cycle, value] of out_Ah) expect(value).toBeCloseTo(1.98 - (cycle - 2) / 1e4, 9);
  expect(coulombic.at(-1)?.[1]).toBeCloseTo(0.5, 3);
});

test("steps that a spreadsheet saved again give the same page", () => {
  const folder = cyclingFolder(3);
  const before = open(folder);
  const path = join(folder, "steps.csv");
  const text = readFileSync(path, "utf8")
    .replace(/,(?! )/g, ";")
    .replace(/(?<=\d)\./g, ",")
    .replaceAll("\n", "\r\n");
  writeFileSync(path, iconv.encode(text, "utf-16"));
  expect(open(folder).page).toBe(before.page);
});

test("a step's text survives a change of encoding alone", () => {
  const folder = cyclingFolder(1);
  const path = join(folder, "steps.csv");
  writeFileSync(path, readFileSync(path, "utf8").replace("Hold", "Charge at 5 µA"), "latin1");
  expect(readRun(folder).cycling?.steps.rows[2]?.text).toBe("Charge at 5 µA");
});
