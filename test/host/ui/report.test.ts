import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import { parseHTML } from "linkedom";
import { describe, expect, test } from "vitest";
import { LABEL } from "../../../host/formats/bdf.ts";
import { writeReport } from "../../../host/ui/reports/run.ts";
import { factsOf } from "../../../host/ui/sections/facts.ts";
import { chromiumPath, launchChromium } from "../../chromium.ts";
import { scratch } from "../../cli.ts";
import { COMPLETE } from "../runs/sample-run.ts";
import { type Row, sampleFolder, spectrumOf, TWO_ARCS } from "./sample-folder.ts";

type Options = Parameters<typeof sampleFolder>[1];

const open = (folder: string) => parseHTML(readFileSync(writeReport(folder), "utf8")).document;
const report = (options?: Options) => open(sampleFolder(scratch(), { rows: 20, ...options }));
const all = (root: ParentNode, selector: string) => [...root.querySelectorAll(selector)];
const text = (root: ParentNode, selector: string) => root.querySelector(selector)?.textContent;
const attribute = (element: Element, name: string) => Number(element.getAttribute(name));
const position = (element: Element) =>
  element
    .getAttribute("transform")!
    .match(/-?[\d.]+/g)!
    .map(Number);

/** An axis as a reader sees it: from its printed ticks alone. */
function axisOf(svg: Element, axis: "x" | "y", transform = (value: number) => value) {
  const ticks = all(svg, `[aria-label="${axis}-axis tick label"] text`).map((tick) => ({
    value: transform(Number(tick.textContent!.replace("−", "-"))),
    pixel: position(tick)[axis === "x" ? 0 : 1]!,
  }));
  const [first, last] = [ticks[0]!, ticks.at(-1)!];
  const scale = (last.pixel - first.pixel) / (last.value - first.value);
  return { scale, pixelOf: (value: number) => first.pixel + (transform(value) - first.value) * scale };
}

function expectMarks(svg: Element, expected: [x: number, y: number][]): void {
  const dots = all(svg, ".points circle");
  const frame = svg.querySelector('[aria-label="frame"]')!;
  expect(dots).toHaveLength(expected.length);
  dots.forEach((dot, k) => {
    const [x, y] = [attribute(dot, "cx"), attribute(dot, "cy")];
    expect(x).toBeCloseTo(expected[k]![0], 1);
    expect(y).toBeCloseTo(expected[k]![1], 1);
    expect(Math.abs((x - attribute(frame, "x")) / attribute(frame, "width") - 0.5)).toBeLessThan(0.5);
    expect(Math.abs((y - attribute(frame, "y")) / attribute(frame, "height") - 0.5)).toBeLessThan(0.5);
  });
}

function expectNyquist(document: Document, rows: Row[]): void {
  const unit_ohm = text(document, "figcaption")!.includes("mΩ") ? 1e-3 : 1;
  const charts = all(document, "figure.full svg");
  expect(charts).toHaveLength(2);
  for (const svg of charts) {
    const [x, y] = [axisOf(svg, "x"), axisOf(svg, "y")];
    expect(x.scale).toBeGreaterThan(0);
    expect(-y.scale / x.scale).toBeCloseTo(1, 4);
    expectMarks(
      svg,
      rows.map(([, re, im]) => [x.pixelOf(re / unit_ohm), y.pixelOf(-im / unit_ohm)]),
    );
  }
}

const SEVEN = [0, 1, 2, 3, 4, 5, 6].map((k) => spectrumOf(0.03 + k / 500, [[0.01, 0.01]], 4e-7));

describe("the Nyquist plot has equal axes, −Im up, and marks at the data", () => {
  test.each<[string, Row[][]]>([
    ["two arcs", [TWO_ARCS]],
    ["a resistor", [spectrumOf(10, [])]],
    ["a short circuit", [spectrumOf(0, [])]],
    ["one point", [[TWO_ARCS[3]!]]],
    ["a capacitor's tall line", [spectrumOf(0.02, [[100, 200]])]],
  ])("for %s", (_, spectra) => expectNyquist(report({ spectra }), spectra.flat()));

  test("for any spectrum", () => {
    const part = fc.integer({ min: -1e6, max: 1e6 }).map((micro) => micro / 1e6);
    const spectra = fc.array(fc.tuple(part, part, part), { minLength: 1, maxLength: 5 });
    const property = fc.property(spectra, (parts) => {
      const rows = parts.map(([re, im, sigma], k): Row => [2000 / 7 ** k, re, im, Math.abs(sigma)]);
      expectNyquist(report({ spectra: [rows] }), rows);
    });
    fc.assert(property, { seed: 4, numRuns: 10 });
  });
});

test("error bars are 2σ long, and each decade is named beside its point", () => {
  const svg = report().querySelector(".wide svg")!;
  const { scale } = axisOf(svg, "x");
  const bars = all(svg, ".error-bars line");
  expect(bars).toHaveLength(82);
  bars.forEach((bar, k) => {
    const length = Math.hypot(attribute(bar, "x2") - attribute(bar, "x1"), attribute(bar, "y2") - attribute(bar, "y1"));
    expect(length / scale).toBeCloseTo(2e3 * TWO_ARCS[k % 41]![3], 3);
  });
  const labels = all(svg, ".frequencies text");
  expect(labels.map((label) => label.textContent)).toEqual(["1 kHz", "100 Hz", "10 Hz", "1 Hz", "100 mHz"]);
  labels.forEach((label, k) => {
    const [dot, [x, y]] = [all(svg, ".points circle")[10 * k]!, position(label)];
    expect(Math.hypot(x! - attribute(dot, "cx"), y! - attribute(dot, "cy"))).toBeLessThan(60);
  });
});

test("the Bode plots and the table show the modulus and phase", () => {
  const document = report({
    spectra: [
      [
        [100, 0.03, -0.04, 0.001],
        [1, 0.12, 0.05, 0.013],
      ],
    ],
  });
  const [modulus, phase] = all(document, "#spectrum figure:not(.full) svg");
  const cases = [
    { svg: modulus!, values: [50, 130], errors: [1, 13] },
    { svg: phase!, values: [-53.1301, 22.6199], errors: [1.146, 5.739] },
  ];
  for (const { svg, values, errors } of cases) {
    const [x, y] = [axisOf(svg, "x", Math.log10), axisOf(svg, "y")];
    expectMarks(
      svg,
      [100, 1].map((frequency_Hz, k) => [x.pixelOf(frequency_Hz), y.pixelOf(values[k]!)]),
    );
    const halves = all(svg, ".error-bars line").map(
      (bar) => (attribute(bar, "y2") - attribute(bar, "y1")) / y.scale / 2,
    );
    expect(halves).toEqual(errors.map((error) => expect.closeTo(error, 2)));
  }
  const row = all(document, "#points tbody tr:first-child td").map((cell) => cell.textContent);
  expect(row).toEqual(["100 Hz", "30.000", "−40.000", "1.000", "50.000", "−53.13", "50.0", "0.40"]);
});

test("telemetry is drawn at its values, in the unit on its axis", () => {
  const document = report({
    spectra: [],
    more: (run) => {
      const table = run.table("telemetry.csv", [LABEL.time_s, "duty"]);
      for (const hours of [0, 2, 10]) table.append([3600 * hours, 500 - hours ** 2]);
    },
  });
  const svg = document.querySelector("#telemetry svg")!;
  const [x, y] = [axisOf(svg, "x"), axisOf(svg, "y")];
  expect(text(svg, '[aria-label="x-axis label"]')).toBe("Test time / h");
  const path = svg.querySelector('[aria-label="line"] path')!.getAttribute("d")!;
  const expected = [0, 2, 10].flatMap((hours) => [x.pixelOf(hours), y.pixelOf(500 - hours ** 2)]);
  expect(path.match(/[\d.]+/g)!.map(Number)).toEqual(expected.map((pixel) => expect.closeTo(pixel, 1)));
});

test("seven cells each have their marks, and their colour in the legend and the plot", () => {
  const document = report({ spectra: SEVEN });
  expectNyquist(document, SEVEN.flat());
  const colours = all(document, ".wide .points").map((group) => `background:${group.getAttribute("fill")}`);
  expect(new Set(colours).size).toBe(7);
  expect(all(document, "#spectrum .swatch").map((swatch) => swatch.getAttribute("style"))).toEqual(colours);
});

const fault = { name: "over-current", message: "The current passed 3 A.", at_s: 12.0004, safe_at_s: 12.000445 };

test.each<[string, Options, RegExp]>([
  ["complete", {}, /^$/],
  ["interrupted", { result: { ...COMPLETE, status: "interrupted" } }, /stopped after 4 min/],
  ["unfinished", { result: null }, /cut off after 3 min 48 s/],
  [
    "faulted",
    { result: { ...COMPLETE, status: "faulted", fault } },
    /passed 3 A.*at 12.0004 s.*12.000445 s, 45 µs later/,
  ],
  ["faulted", { result: { ...COMPLETE, status: "faulted", fault: { ...fault, safe_at_s: null } } }, /check the rig/],
])("a run that is %s says so", (status, options, notice) => {
  const document = report({ spectra: [[]], ...options });
  expect(text(document, ".badge")).toBe(status);
  expect(text(document, ".notice") ?? "").toMatch(notice);
});

test("a channel's report has its name, and a fault that it was resumed after, at the top", () => {
  const folder = sampleFolder(scratch(), { rows: 2, spectra: [[]], description: { settings: { channel: "shelf-3" } } });
  const faulted = { time_s: 13, kind: "end", message: "", result: { ...COMPLETE, status: "faulted", fault } };
  const path = join(folder, "events.jsonl");
  writeFileSync(path, `${JSON.stringify(faulted)}\n${readFileSync(path, "utf8")}`);
  const document = open(folder);
  expect([text(document, "h1"), text(document, ".badge")]).toEqual(["shelf-3: Impedance sweep", "complete"]);
  expect(text(document, ".notice")).toMatch(/resumed after 1 fault.*0:00:12, over-current: The current passed 3 A/);
});

test("only a measured run goes without a mark", () => {
  const banner = (kind: string, simulated: boolean) =>
    text(report({ spectra: [], description: { simulated, board: { name: "b", kind, id: "1" } } }), ".banner");
  expect(banner("sim", true)).toMatch(/Simulated.*desktop simulator, with a simulated rig/);
  expect(banner("pico-emu", true)).toMatch(/Simulated.*rp2040js emulator/);
  expect(banner("pico", false)).toBeUndefined();
  const folder = sampleFolder(scratch(), { spectra: [] });
  rmSync(join(folder, "run.json"));
  expect(text(open(folder), ".banner")).toMatch(/may be simulated/);
});

test("a sweep's tiles give its conditions, with the SOC counted from the rest voltage", () => {
  const cells = [{ name: "a", capacity_Ah: 1, ocv: { soc: [0, 1], V: [3, 4] } }];
  const tiles = all(report({ spectra: [[]], description: { cells } }), ".readings div").map((tile) => tile.textContent);
  // From 3.95 V, and 1.68 A for 228 s.
  expect(tiles.slice(0, 3)).toEqual(["Estimated SOC95 – 84 %", "Surface25 – 26 °C", "DC current−1.68 A"]);
});

test("a gap is named and shaded, and no line crosses it", () => {
  const gap = { from_s: 98, to_s: 106, cause: "restart" };
  const document = report({ spectra: [[]], more: (run) => run.event(106, "warning", "Carried on", { gap }) });
  expect(text(document, ".notice")).toContain("Nothing was measured for 8 s from 0:01:38: the board restarted.");
  const svg = document.querySelector("#history svg")!;
  const ends = all(svg, '[aria-label="line"] path').map((path) => path.getAttribute("d")!.match(/[\d.]+(?=,)/g)!);
  // The rows are 12 s apart.
  const expected = [0, 96, 108, 228].map((time_s) => expect.closeTo(axisOf(svg, "x").pixelOf(time_s), 1));
  expect(ends.flatMap((xs) => [xs[0], xs.at(-1)]).map(Number)).toEqual(expected);
  expect(all(svg, ".gap")).toHaveLength(1);
});

test("a calibration shows what it found, and its resistor is not named or analysed as a cell", () => {
  const document = report({
    description: { command: "calibrate" },
    more: (run) => run.event(9, "info", "Found", { calibration: { gain: 0.99 }, self_test: { settle_s: 0.009 } }),
  });
  expect(all(document, "#calibration tr").map((row) => row.textContent)).toEqual([
    "gain0.99",
    "self_test.settle_s9 ms",
  ]);
  expect(text(document, "#spectrum h2")).toMatch(/reference resistor/);
  expect([text(document, "header")!.includes("example"), all(document, "#analysis")]).toEqual([false, []]);
});

test("settings are shown under their own keys, with their units", () => {
  expect(factsOf({ to_Hz: 1000, loss_K_per_W: 0.5, rc: [{ r_ohm: 0.008 }], soc: Array(21).fill(1) })).toEqual([
    ["to_Hz", "1 kHz"],
    ["loss_K_per_W", "0.5"],
    ["rc[0].r_ohm", "8 mΩ"],
    ["soc", "1 … 1 (21 values)"],
  ]);
});

test("a copy of the folder gives the same bytes", () => {
  const [folder, copy] = [sampleFolder(scratch()), scratch()];
  cpSync(folder, copy, { recursive: true });
  expect(readFileSync(writeReport(copy), "utf8")).toBe(readFileSync(writeReport(folder), "utf8"));
});

const HOSTILE = `</title></style><script>x()</script><img src="a.png" onerror='x()'>&amp;${"W".repeat(120)}`;
const HOSTILE_RUN: Options = {
  spectra: SEVEN.slice(0, 2),
  description: {
    command: HOSTILE,
    settings: { [HOSTILE]: HOSTILE },
    board: { name: HOSTILE, kind: HOSTILE, id: HOSTILE },
    rig: { name: HOSTILE },
    cells: [{ name: HOSTILE }, { name: "b" }],
  },
  result: { ...COMPLETE, status: "faulted", fault: { ...fault, name: HOSTILE, message: HOSTILE } },
  more: (run) => {
    run.event(1, "warning", HOSTILE, { [HOSTILE]: HOSTILE });
    run.table("telemetry.csv", [LABEL.time_s, HOSTILE]).append([0, 1]);
  },
};

test("users' text stays text", () => {
  const document = report(HOSTILE_RUN);
  expect(all(document, "script, img")).toEqual([]);
  for (const place of [
    "h1",
    ".banner",
    ".notice",
    ".legend",
    "summary",
    "#telemetry figcaption",
    "#events",
    "#setup",
  ]) {
    expect(text(document, place)).toContain(HOSTILE);
  }
});

test.skipIf(!chromiumPath)("in Chromium (needs chromium on PATH) it makes no request and fits a phone", async () => {
  const url = pathToFileURL(writeReport(sampleFolder(scratch(), HOSTILE_RUN))).href;
  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ viewport: { width: 320, height: 700 }, offline: true });
    const heard: string[] = [];
    page.on("request", (request) => heard.push(request.url()));
    // A request that the page's policy blocks shows here.
    page.on("console", (message) => heard.push(message.text()));
    await page.goto(url);
    expect(heard).toEqual([url]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
    const frame = page.locator('.narrow [aria-label="frame"]');
    const box = (await frame.boundingBox())!;
    const drawn = Number(await frame.getAttribute("width")) / Number(await frame.getAttribute("height"));
    expect(box.width / box.height).toBeCloseTo(drawn, 1);
  } finally {
    await browser.close();
  }
});
