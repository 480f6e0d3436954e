import { once } from "node:events";
import fc from "fast-check";
import { expect, test } from "vitest";
import { start } from "../../cli.ts";
import { fileWith } from "../../files.ts";
import { cellrigHere } from "../../in-process.ts";

const MIXED =
  "Step;Status;Prog Time;Voltage;Current;Zreal1;Zimg1;ActFreq\n;;;[V];[A];[EIS];[EIS];[EIS]\n1;DCH;00:00:00.1;3.7;-1;0;0;0\n1;DCH;00:00:09.1;3.6;-1;0;0;0\n";
const convert = (text: string) => cellrigHere(["convert", fileWith(text)]);

test("convert tells a Digatron sweep from a cycling log with the same columns", async () => {
  const swept = `${MIXED}2;EIS;00:00:20.0;3.65;0;21;-1.5;100\n2;EIS;00:00:30.0;3.65;0;22;-2.5;10\n`;
  const [log, spectrum] = [await convert(MIXED), await convert(swept)];
  expect(log.stdout).toBe("Test Time / s,Voltage / V,Current / A,Step Count / 1\n0.1,3.7,-1,1\n9.1,3.6,-1,1\n");
  expect(spectrum.stdout).toBe(
    "Frequency / Hz,Real Impedance / ohm,Imaginary Impedance / ohm\n100,0.021,-0.0015\n10,0.022,-0.0025\n",
  );
});

test("convert waits for a slow reader, and ends quietly when the reader leaves", async () => {
  const text = `Test Time / s,Voltage / V,Current / A\n${Array.from({ length: 20000 }, (_, row) => `${row},3.712345678,-1.512345678\n`).join("")}`;
  const [slow, left] = [start(["convert", fileWith(text)]), start(["convert", fileWith(text)])];
  left.child.stdout.once("data", () => left.child.stdout.destroy());
  await once(slow.child.stdout, "data");
  slow.child.stdout.pause();
  expect(await left.done).toMatchObject({ status: 0, stderr: "" });
  slow.child.stdout.resume();
  expect((await slow.done).stdout === text).toBe(true);
});

test("convert prints any number to 15 digits", async () => {
  const short = fc.tuple(fc.integer(), fc.nat(12)).map(([digits, decimals]) => digits / 10 ** decimals);
  const values = fc.sample(fc.oneof(short, fc.double({ min: -1e12, max: 1e12, noNaN: true })), {
    seed: 1,
    numRuns: 1000,
  });
  const text = `Test Time / s,Voltage / V,Current / A\n${values.map((value, row) => `${row},${value},0\n`).join("")}`;
  const rows = (await convert(text)).stdout.trim().split("\n").slice(1);
  expect(rows.map((row) => Number(row.split(",")[1]))).toEqual(values.map((value) => Number(value.toPrecision(15))));
});

test("simulate takes a cycler's log as its profile, at an ambient temperature", async () => {
  const cell = { format: 1, capacity_Ah: 1, ocv: { soc: [0, 1], V: [3, 4] }, r0_ohm: 0.1 };
  const args = ["--cell", fileWith(JSON.stringify(cell), "cell.json"), "--soc", "0.5", "--ambient", "10degC"];
  const { stdout, stderr } = await cellrigHere(["simulate", ...args, "--profile", fileWith(MIXED)]);
  expect(stdout).toMatch(
    /^Test Time \/ s,Voltage \/ V,Current \/ A,.*SOC \/ 1\n0.1,3.4,-1,0,10,10,0.5\n9.1,3.3975,-1,-0.0025,10.*,0.4975\n$/,
  );
  expect(stderr).toBe("");
});
