import { readFileSync } from "node:fs";
import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import { analyzeSpectrum } from "../../../host/analysis/spectrum/analyze.ts";
import { healthAgainst, resistancesOf } from "../../../host/analysis/spectrum/health.ts";
import { batchReport } from "../../../host/ui/reports/batch.ts";
import { writeReport } from "../../../host/ui/reports/run.ts";
import { scratch } from "../../cli.ts";
import { type Row, sampleFolder, TWO_ARCS } from "./sample-folder.ts";

const SPIKED = TWO_ARCS.map(([f, re, im, sigma], k): Row => [f, k === 20 ? 1.2 * re : re, im, sigma]);
const texts = (root: ParentNode, selector: string) => [...root.querySelectorAll(selector)].map((e) => e.textContent);

test("a sweep's report gives each cell's verdict, fit and DRT, or says that there are too few points", () => {
  const folder = sampleFolder(scratch(), { spectra: [TWO_ARCS, SPIKED, TWO_ARCS.slice(0, 1)], rows: 2 });
  const { document } = parseHTML(readFileSync(writeReport(folder), "utf8"));
  expect(texts(document, "#analysis .kind")).toEqual(["valid", "not valid", "not tested"]);
  const [clean, , short] = document.querySelectorAll("#analysis .part");
  expect(texts(clean!, "tr")).toEqual(expect.arrayContaining([expect.stringMatching(/^R00.035±/)]));
  expect(clean!.querySelectorAll(".peaks circle")).toHaveLength(2);
  expect(short!.textContent).toMatch(/needs at least/);
  expect(document.querySelectorAll(".wide .fitted")).toHaveLength(2);
});

test("the report of 1000 spectra lists all, draws few, and among them the one that failed", () => {
  const [good, bad] = [TWO_ARCS, SPIKED].map((rows) => {
    const points = rows.map(([frequency_Hz, re_ohm, im_ohm]) => ({ frequency_Hz, re_ohm, im_ohm }));
    const own = resistancesOf(points);
    return {
      file: "C:\\data/a.mpt",
      sweeps: 1000,
      points,
      ...analyzeSpectrum(points),
      health: healthAgainst(own, own),
    };
  });
  const entries = Array.from({ length: 1000 }, (_, n) => ({ ...(n === 500 ? bad! : good!), sweep: n + 1 }));
  const page = batchReport({ entries, errors: [], reference: { ...entries[0]!, ...good!.health } });
  const drawn = page.match(/(?<=<section id="spectrum-)\d+/g);
  expect([drawn?.length, drawn]).toEqual([24, expect.arrayContaining(["1", "501", "1000"])]);
  expect(page).toContain("999 of 1000");
  expect(page).toContain(">a.mpt, sweep 777");
  expect(page.length).toBeLessThan(2e6);
});
