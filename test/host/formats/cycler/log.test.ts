import fc from "fast-check";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { parseDate, parseElapsed } from "../../../../host/formats/cycler/clock.ts";
import { readCyclerLog } from "../../../../host/formats/cycler/log.ts";
import { fileKindOf } from "../../../../host/formats/file-kind.ts";
import { readProfile } from "../../../../host/formats/protocols/profile.ts";
import { fileWith, refusalOf } from "../../../files.ts";
import { hasSharedData, sharedData } from "../../../shared-data.ts";
import { DIALECTS, type Sample, samplesOf } from "./dialects.ts";

function readFile(path: string, columns?: string) {
  const warnings: string[] = [];
  const log = readCyclerLog(path, { columns }, (message) => warnings.push(message));
  return { ...log, warnings: warnings.join("\n") };
}
const read = (content: string | Uint8Array, columns?: string) => readFile(fileWith(content), columns);
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 5));

function expectSamples(log: ReturnType<typeof read>, samples: Sample[]) {
  for (const key of ["time_s", "current_A", "voltage_V", "net_Ah", "surface_degC"] as const)
    expect([...(log[key] ?? [])], key).toEqual(near(samples.map((sample) => sample[key])));
}

const SAMPLES = samplesOf([
  [0, 2],
  [-1.5, 3],
  [0.75, 2],
  [0.25, 2],
  [0, 1],
]);
const dialects = Object.entries(DIALECTS);

test.each(dialects)("%s", (name, [write, says = /^$/]) => {
  const path = fileWith(write(SAMPLES));
  const log = readFile(path);
  expectSamples(log, SAMPLES);
  expect(log.warnings).toMatch(says);
  expect(fileKindOf(path, () => {})).toBe("log");
  if (!name.includes("plain")) expect(readProfile(path, {}, () => {}).current_A).toEqual(log.current_A);
});

test("any test reads the same from any cycler", () => {
  const step = fc.tuple(
    fc.integer({ min: -40, max: 40 }).map((tenths) => tenths / 10),
    fc.integer({ min: 1, max: 4 }),
  );
  const property = fc.property(fc.array(step, { maxLength: 5 }), fc.constantFrom(...dialects), (steps, [, [write]]) => {
    const samples = samplesOf([[0.5, 3], ...steps]);
    expectSamples(read(write(samples)), samples);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test("a damaged export gives a message, or finite rows in order of time", () => {
  const damage = fc.constantFrom("", "\n", ",", "\t", '"', "-", "9", ":", "x", "1e999");
  const property = fc.property(
    fc.constantFrom(...dialects),
    fc.nat(),
    fc.nat(9),
    damage,
    ([, [write]], place, cut, put) => {
      const text = write(SAMPLES);
      const at = place % text.length;
      refusalOf(() => {
        const { time_s, current_A, voltage_V } = read(text.slice(0, at) + put + text.slice(at + cut));
        expect([...time_s, ...current_A, ...voltage_V].every(Number.isFinite)).toBe(true);
        expect(time_s).toEqual(time_s.toSorted());
      });
    },
  );
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test("durations and dates", () => {
  const durations = ["26:03:04.5", "1d 02:03:4.5", "1 days 02:03:04,5", "1.02:03:04.5", "1-02:03:04:500", "1563:04.5"];
  expect(durations.map(parseElapsed)).toEqual(durations.map(() => 93784.5));
  expect(["12:30", "", "1:2:3:4"].map(parseElapsed)).toEqual([Number.NaN, Number.NaN, Number.NaN]);
  const date_s = Date.UTC(2023, 10, 23, 0, 56, 8) / 1000;
  for (const text of ["23-Nov-23 12:56:08 AM", "23.11.2023 00:56:08", "2023-11-23T02:26:08+01:30"])
    expect(parseDate(text), text).toEqual([date_s, date_s]);
  expect(parseDate("11/23/2023 0:56:08")).toEqual([date_s, Number.NaN]);
});

test("--columns gives names, units and the sign, by place or by name", () => {
  const rows = "0,3700,0\n1,3600,500\n2,3590,500\n";
  for (const log of [
    read(rows, "time/min,voltage/mV,-current/mA"),
    read(`a,b,c\n${rows}`, "c=-current/mA,a=time/min,b=voltage/mV"),
  ]) {
    expect([[...log.time_s], [...log.current_A], log.voltage_V[0], log.warnings]).toEqual([
      [0, 60, 120],
      [0, -0.5, -0.5],
      3.7,
      "",
    ]);
  }
  expect(read(`t/s,U/mV,I/mA\n${rows}`).warnings).toMatch(/sign seems wrong.*--columns 3=-current/);
  expect(refusalOf(() => read(rows, "time/s,voltage/V,current"))).toMatch(/"current" is not a quantity with its unit/);
});

test("what cannot be settled is refused, with the cause", () => {
  const head = "Test Time / s,Current / A,Voltage / V\n";
  expect(refusalOf(() => read(`${head}0,1,3\n9,1,3\n5,1,3\n`))).toMatch(/line 4: the time goes back from 9 s to 5 s/);
  expect(refusalOf(() => read(`${head}0,1,3\n1,,3\n2,1,3\n`))).toMatch(/line 3: "Current \/ A" is empty/);
  expect(refusalOf(() => read("Time[h],U[V],I[A/kg]\n0,3,1\n1,3,1\n"))).toMatch(/current/);
  const unsigned =
    "Data_Point,Test_Time,Current,Voltage,Charge_Capacity,Discharge_Capacity\n1,0,1,3,0,0\n2,36,1,3,0,0.01\n";
  expect(refusalOf(() => read(unsigned))).toMatch(/positive while "Discharge_Capacity" rises/);
});

test("a drive cycle under one word keeps its signs, and a set-point or an amplitude is not the current", () => {
  const drive = read("~Time[s],Command,U[V],I[A]\n0,Charge,3.6,-2\n1,Charge,3.8,1\n2,Charge,3.6,-2\n");
  expect([[...drive.current_A], drive.warnings]).toEqual([[-2, 1, -2], ""]);
  expect([...read("time/s\t|I|/A\tEwe/V\tI/mA\n0\t0\t3\t-5\n1\t0\t3\t-5\n").current_A]).toEqual([-0.005, -0.005]);
  const controlled = "EC-Lab ASCII FILE\ntime/s\tcontrol/V/mA\tEwe/V\n0\t4.2\t4.2\n1\t4.2\t4.2\n";
  expect(refusalOf(() => read(controlled))).toMatch(/found no current column/);
});

test("Unix time counts from the first row, and a time of day passes midnight", () => {
  expect([...read("timestamp,I/A,U/V\n1700000000.1,0,3\n1700000002.3,0,3\n").time_s]).toEqual([0, 2.2]);
  expect([...read("time,I/A,U/V\n23:59:59,0,3\n00:00:01,0,3\n").time_s]).toEqual([86399, 86401]);
});

test("a counter keeps the charge of rows that are missing, and one in the wrong unit is left out", () => {
  const head = "Prog Time,Voltage,Current,AhAccu,Step\n[s],[V],[A],[Ah],[]\n";
  expect([...(read(`${head}0,4,-1,0,1\n36,4,-1,-0.01,1\n4000,3.7,0,-1,3\n4001,3.7,0,0,4\n`).net_Ah ?? [])]).toEqual([
    0, -0.01, -1, -1,
  ]);
  const wrong = read(`${head}0,4,-1,0,1\n36,4,-1,-10,1\n`);
  expect([wrong.net_Ah, wrong.warnings]).toEqual([undefined, expect.stringContaining("counts 1000 times")]);
});

test("a sensor that drops out keeps its last reading, and a cut-off row is left out", () => {
  const log = read(
    "Test Time / s,Current / A,Voltage / V,T1 / degC,T2 / degC\n0,1,3,0,21\n1,1,3,0,-999\n2,1,3,0,22\n3,1,3.",
  );
  expect([...(log.surface_degC ?? [])]).toEqual([21, 21, 22]);
  expect(log.warnings).toMatch(/line 5: left out.*out of range \(1\)/s);
});

test.each(["utf-8", "utf-16le"])("nothing is lost where a %s file's chunks meet", (encoding) => {
  const rows = Array.from({ length: 3000 }, (_, row) => `${row},"${"€".repeat(60 + (row % 7))}\r\nΩ",−1,3.5\r\n`);
  const bytes = (end: string) =>
    iconv.encode(`Test Time / s,Note,Current / A,Voltage / V\r\n${rows.join("")}${end}`, encoding, { addBOM: true });
  const log = read(bytes("end\r\n"));
  expect(log.time_s).toEqual(Float64Array.from(rows.keys()));
  expect(log.warnings).toContain("line 6002: left out the rows that measure nothing (1)");
});

describe.skipIf(!hasSharedData)("real exports", () => {
  // Rows, then the last time, current and voltage as the file has them, and the net charge from its counters.
  test.each([
    ["arbin-new.csv", 13, 301.214, 2.650138, 3.599601, 0.000400839 - 2.04379e-5],
    ["arbin-old.csv", 287, 1022.8913, 1.100029, 3.411986, 0.60827],
    ["basytec.txt", 74, 70.235804, 0.449602, 3.53285, 0.001248917],
    ["biologic-btlab.txt", 497, 49.524002, -0.899846, 3.496986, -0.009874593],
    ["digatron-lgm50-0p5c-25c.csv", 1415, 61669.29, 0, 3.07385, 0.07536 - 4.84215 + 4.79251 - 4.79992],
    ["maccor-unsigned.txt", 396, 9487.16, 0, 3.19043, -0.63781],
    ["neware-flat.csv", 1499, 78300, -0.00024868, 0.1765, -0.00242465],
  ])("%s", (name, count, ...last) => {
    const { time_s, current_A, voltage_V, net_Ah } = readFile(sharedData(`cells/cyclers/${name}`));
    expect([time_s.length, ...[time_s, current_A, voltage_V, net_Ah].map((values) => values?.at(-1))]).toEqual([
      count,
      ...near(last),
    ]);
  });

  test("Maccor's restarting counter follows the integral of its current", () => {
    const { time_s, current_A, net_Ah } = readFile(sharedData("cells/cyclers/maccor-signed.078"));
    const sum_As = current_A.reduce(
      (sum, now_A, row) =>
        sum + ((now_A + (current_A[row - 1] ?? 0)) / 2) * ((time_s[row] ?? 0) - (time_s[row - 1] ?? 0)),
      0,
    );
    expect(net_Ah?.at(-1)).toBeCloseTo(sum_As / 3600, 2);
  });

  test.each([
    "cells/cyclers/digatron-eis-18650pf-25c.csv",
    ...["biologic.mpt", "biologic-multi-cycle.mpt", "gamry.DTA", "parstat.txt", "versastudio.par", "autolab.txt"].map(
      (name) => `eis/formats/${name}`,
    ),
  ])("%s is a spectrum, though it may have times and voltages", (name) => {
    expect(fileKindOf(sharedData(name), () => {})).toBe("spectrum");
  });
});
