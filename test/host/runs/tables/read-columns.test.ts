import { expect, test } from "vitest";
import { readColumns, readRecords } from "../../../../host/runs/tables/read-columns.ts";
import { fileWith, refusalOf } from "../../../files.ts";

const TEXT = "Test Time / s,SOC / 1,Voltage / V\n0,0.5,3.5\n1,,3.25\n";

test("columns come in the order asked for, without a torn last line", () => {
  expect(readColumns(fileWith(`${TEXT}2,0.4,3.`), "voltage_V", "time_s")).toEqual([
    [3.5, 3.25],
    [0, 1],
  ]);
});

test.each([TEXT, `${TEXT},,\n`, TEXT.replaceAll(",", ";").replaceAll(".", ",")])(
  "what is empty or absent is NaN (%#)",
  (text) => {
    expect(readRecords(fileWith(text), ["time_s"], ["soc", "current_A"])).toEqual([
      { time_s: 0, soc: 0.5, current_A: Number.NaN },
      { time_s: 1, soc: Number.NaN, current_A: Number.NaN },
    ]);
  },
);

test("a required column that is absent is named", () => {
  expect(refusalOf(() => readColumns(fileWith(TEXT), "time_s", "current_A"))).toMatch(/no current column/);
});
