import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openDfn } from "../../host/runner/model.ts";
import { nca } from "../assembly/plant/dfn/cells.ts";
import { cellrig } from "../cli.ts";
import { cellrigHere } from "../in-process.ts";

const stepsOf = (...steps: string[]): string[] => steps.flatMap((step) => ["--step", step]);

function columnsOf(csv: string): (label: string) => number[] {
  const [labels = [], ...rows] = csv
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return (label) => rows.map((row) => Number(row[labels.indexOf(label)]));
}

test("on the linear rig, the truth is what the model alone gives for the same current", async () => {
  const steps = stepsOf("Discharge at 1C for 3 minutes", "Rest for 1 minute", "Charge at 4 A for 2 minutes");
  const { json, cwd, status } = await cellrig(["cycle", "--cell", "nca-18650", "--soc", "0.5", ...steps, "--json"]);
  expect(status).toBe(0);
  const truth = columnsOf(readFileSync(join(cwd, json.run, "cell-1.truth.csv"), "utf8"));
  const [time_s, current_A, voltage_V] = [truth("Test Time / s"), truth("Current / A"), truth("Voltage / V")];
  const model = openDfn(nca, 0.5);
  const errors_V = current_A.flatMap((mean_A, row) => {
    model.hold(mean_A, (time_s[row] ?? 0) - (time_s[row - 1] ?? 0));
    // A row's current is a mean, and is the current at its end only where it is steady.
    const isSteady = Math.abs(mean_A - (current_A[row - 1] ?? Infinity)) < 0.005;
    return isSteady ? Math.abs(model.voltage_V(mean_A) - (voltage_V[row] ?? 0)) : [];
  });
  expect(errors_V.length).toBeGreaterThan(300);
  expect(Math.max(...errors_V)).toBeLessThan(0.001);
  expect(truth("SOC / 1").at(-1)).toBeCloseTo(model.soc(), 4);
  expect(truth("Core Temperature / degC").at(-1)).toBeCloseTo(model.core_degC(), 1);
});

test("simulate holds a voltage, and says why the model ends", async () => {
  const steps = stepsOf("Hold at 3.6 V for 20 seconds", "Discharge at 2C until 2 V", "Discharge at 3C until 1.5 V");
  const held = await cellrigHere(["simulate", "--cell", "nca-18650", "--soc", "0.3", ...steps]);
  const voltage_V = columnsOf(held.stdout)("Voltage / V");
  expect(voltage_V[20]).toBeCloseTo(3.6, 5);
  expect(voltage_V.at(-1)).toBeCloseTo(1.5, 2);

  const cwd = held.cwd;
  writeFileSync(join(cwd, "long.csv"), "Test Time / s,Current / A\n0,-3\n1000,-3\n2000,-3\n2001,0\n9000,0\n");
  const { stdout, stderr } = await cellrigHere(
    ["simulate", "--cell", "nca-18650", "--soc", "0.5", "--profile", "long.csv"],
    { cwd },
  );
  expect(stderr).toMatch(/At 2000 s the model of nca-18650 is at its end: the negative particles are empty/);
  expect(columnsOf(stdout)("Voltage / V").map(Math.floor)).toEqual([3, 3, 0, 1, 3]);
});
