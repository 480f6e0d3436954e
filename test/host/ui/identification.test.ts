import { join } from "node:path";
import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import type { Estimate, Identification } from "../../../host/analysis/identify/result.ts";
import { percentileGroups } from "../../../host/ui/plots/percentile-chart.ts";
import { identificationReport } from "../../../host/ui/reports/identification.ts";
import { scratch } from "../../cli.ts";
import { sampleFolder } from "./sample-folder.ts";

const column = (at: (row: number) => number, length = 2000) => Float64Array.from({ length }, (_, row) => at(row));
const traces = {
  time_s: column((row) => row),
  current_A: column((row) => -(row % 3)),
  voltage_V: column((row) => 4 - row / 4000),
  model_V: column((row) => (row > 1900 ? Number.NaN : 4.005 - row / 4000)),
  soc: column((row) => 1 - row / 2000),
  surface_degC: column(() => 25),
  model_degC: column((row) => 25 + row / 1000),
};
const score = {
  start_soc: 1,
  ambient_degC: 25,
  mae_V: 0.005,
  rms_V: 0.006,
  max_error_V: 0.02,
  surface_rms_degC: 0.31,
  traces,
};
const tight: Estimate = {
  name: "r0_ohm",
  value: 0.020005,
  low: 0.02,
  high: 0.02001,
  uncertainty: 2.5e-4,
  determined: "well",
  at_bound: false,
};
const RESULT: Identification = {
  model: "ecm",
  name: "<b>cell</b>",
  iterations: 7,
  converged: true,
  files: [
    { ...score, file: "logs/<i>a</i>.csv", role: "fit" },
    { ...score, file: "b.csv", role: "validate", mae_V: 0.0081 },
  ],
  parameters: [
    tight,
    {
      name: "tau_s",
      value: 50,
      low: 0,
      high: Infinity,
      uncertainty: Infinity,
      determined: "not",
      at_bound: true,
      confounded_with: "r0_ohm",
    },
  ],
};

function read(result: Identification, warnings: string[] = []) {
  const markup = identificationReport(result, warnings);
  const { document } = parseHTML(markup);
  return {
    markup,
    texts: (selector: string) => [...document.querySelectorAll(selector)].map((node) => node.textContent),
  };
}

test("each file has its fit and three residuals, and each parameter its rank and interval", () => {
  const { markup, texts } = read(RESULT);
  expect(texts(".readings dd")).toEqual(["5.0 mV", "8.1 mV", "1 of 2"]);
  expect(texts("#file-2 h2")).toEqual(["b.csv, held out"]);
  for (const over of ["time", "SOC", "current"])
    expect(texts("#file-2 figcaption")).toContain(`Residual over ${over} / mV`);
  const cells = texts("#parameters td");
  expect(cells.slice(0, 5)).toEqual(["1", "r0_ohm", "0.0200050", "0.0200000 to 0.0200100", "0.025 %"]);
  expect(cells.slice(8, 12)).toEqual(["tau_sat a bound; trades off against r0_ohm", "50.0", "0.00 to ∞", "over 100 %"]);
  expect(markup).not.toMatch(/NaN|undefined|<b>cell|<i>/);
});

test("a thermal fit is judged by temperature, and one that did not converge says so", () => {
  const { texts } = read({ ...RESULT, model: "thermal", converged: false, files: RESULT.files.slice(0, 1) }, [
    "It stopped.",
  ]);
  expect(texts(".readings dd")[0]).toBe("0.31 °C");
  expect(texts("figcaption")).toContain("Residual over SOC / °C");
  expect(texts(".badge, .notice p")).toEqual(["not converged", "It stopped."]);
});

test("a fit to a simulated run's log says so, on the page and on that log's plots", () => {
  const own = { ...RESULT.files[0]!, file: join(sampleFolder(scratch(), { rows: 2 }), "cell-1.bdf.csv") };
  expect(read(RESULT).texts(".banner, .stamp")).toEqual([]);
  expect(read({ ...RESULT, files: [own] }).texts(".banner")[0]).toMatch(/^Simulated From the desktop simulator/);
  const { texts } = read({ ...RESULT, files: [own, RESULT.files[1]!] });
  expect(texts(".banner b")).toEqual(["Partly simulated"]);
  expect([texts("#file-1 .stamp").length, texts("#file-2 .stamp").length]).toEqual([6, 0]);
});

test("the logs of two runs are told apart", () => {
  const files = ["cold", "warm"].map((run) => ({ ...RESULT.files[0]!, file: `runs/${run}/cell-1.bdf.csv` }));
  expect(read({ ...RESULT, files }).texts("#files a")).toEqual(["cold/cell-1.bdf.csv", "warm/cell-1.bdf.csv"]);
});

test("a group holds the percentiles of its own rows", () => {
  const groups = percentileGroups(
    column((row) => row % 2, 202),
    column((row) => (row >> 1) + 1000 * (row % 2), 202),
  );
  expect(groups).toEqual([
    { x: 0, low: 5, median: 50, high: 95 },
    { x: 1, low: 1005, median: 1050, high: 1095 },
  ]);
});
