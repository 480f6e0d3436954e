import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../host/common/errors.ts";
import { LABEL } from "../../../host/formats/bdf.ts";
import { Envelope } from "../../../host/runs/envelope.ts";
import { readRun, readRunSpectra } from "../../../host/runs/read-run.ts";
import { RunFolder } from "../../../host/runs/run-folder.ts";
import { scratch } from "../../cli.ts";
import { fileWith } from "../../files.ts";
import { COMPLETE, DESCRIPTION } from "./sample-run.ts";

const POINTS = [1000, 31.62, 0.1].map((frequency_Hz, k) => ({
  frequency_Hz,
  re_ohm: [0.03512, 0.04279, 0.05392][k]!,
  im_ohm: -0.0012 / 2 ** k,
  distortion: 0.004,
}));
const VOLTAGES: [number, number][] = [
  [0, 3.712],
  [0.5, 3.7015],
  [1.25, 3.6993],
];
const USER_NAME = '=température, "raw"';

function smallRun(): string {
  const run = RunFolder.create(scratch(), { ...DESCRIPTION, cells: [{ name: "Zelle µ" }] });
  const spectrum = run.table("cell-1.spectrum.csv", [LABEL.frequency_Hz, LABEL.re_ohm, LABEL.im_ohm, LABEL.distortion]);
  for (const point of POINTS) spectrum.append(Object.values(point));
  const history = run.table("cell-1.bdf.csv", [LABEL.time_s, LABEL.net_Ah, LABEL.surface_degC, LABEL.voltage_V]);
  const telemetry = run.table("telemetry.csv", [LABEL.time_s, USER_NAME]);
  for (const [time_s, voltage_V] of VOLTAGES) {
    history.append([time_s, undefined, time_s === 0.5 ? 25.25 : undefined, voltage_V]);
    telemetry.append([time_s, -4 * time_s - 1]);
    run.event(time_s, "info", "35 mΩ");
  }
  run.finish(COMPLETE);
  return run.path;
}

function edit(folder: string, file: string, change: (text: string) => string | Buffer): string {
  writeFileSync(join(folder, file), change(readFileSync(join(folder, file), "utf8")));
  return folder;
}

test("a run reads back as it was written", () => {
  const run = readRun(smallRun());
  expect(run).toMatchObject({ description: { kernel: DESCRIPTION.kernel }, result: COMPLETE, problems: [] });
  expect(run.cells[0]!.spectrum).toEqual(POINTS);
  expect(Object.fromEntries(run.cells[0]!.history)).toEqual({
    [LABEL.voltage_V]: VOLTAGES,
    [LABEL.surface_degC]: [[0.5, 25.25]],
  });
  expect(run.telemetry.get(USER_NAME)!.map(([, value]) => value)).toEqual([-1, -3, -6]);
});

test("a folder of other files, given for its spectra, is told how to name them", () => {
  const folder = dirname(fileWith("", "a.DTA"));
  expect(() => readRunSpectra(folder, () => {})).toThrow(`${join(folder, "*")}`);
});

describe("after a crash", () => {
  test("a folder with each file cut at any byte, and any zeros after it, keeps exactly its whole rows", () => {
    const folder = smallRun();
    const names = ["run.json", "events.jsonl", "cell-1.spectrum.csv", "cell-1.bdf.csv"];
    const files = names.map((name) => readFileSync(join(folder, name)));
    const cuts = fc.tuple(...files.map(({ length }) => fc.nat(length)));
    const check = (lengths: number[], zeros: number) => {
      const [header, events, spectrum, history] = files.map((bytes, k) => {
        const kept = bytes.subarray(0, lengths[k]);
        writeFileSync(join(folder, names[k]!), Buffer.concat([kept, Buffer.alloc(zeros)]));
        return { lines: kept.toString().split("\n").length - 1, lacksOnlyLineEnd: bytes[kept.length] === 10, kept };
      });
      const run = readRun(folder);
      expect(run.description !== undefined).toBe(header!.kept.length >= files[0]!.length - 1);
      expect(run.eventCount).toBe(events!.lines + Number(events!.lacksOnlyLineEnd));
      expect(run.result).toEqual(run.eventCount === 4 ? COMPLETE : undefined);
      expect(run.cells[0]!.spectrum).toEqual(POINTS.slice(0, Math.max(0, spectrum!.lines - 1)));
      const voltages = run.cells[0]!.history.get(LABEL.voltage_V) ?? [];
      expect(voltages).toEqual(VOLTAGES.slice(0, Math.max(0, history!.lines - 1)));
    };
    fc.assert(fc.property(cuts, fc.constantFrom(0, 0, 1, 4096), check), { seed: 1, numRuns: 150 });
    for (let length = 0; length < 4; length++) check([length, length, length, length], 9);
  });

  test("zeros in the middle cost only the rows that they touch, and are reported", () => {
    const run = readRun(edit(smallRun(), "cell-1.bdf.csv", (text) => text.replace("701", "\0".repeat(3e6))));
    expect(run.cells[0]!.history.get(LABEL.voltage_V)).toEqual([VOLTAGES[0], VOLTAGES[2]]);
    expect(run.problems).toEqual(["cell-1.bdf.csv: line 3 is cut short or damaged, and left out."]);
  });

  test("the data outlive run.json and the events", () => {
    const folder = smallRun();
    for (const name of ["run.json", "events.jsonl"]) rmSync(join(folder, name));
    expect(readRun(folder)).toMatchObject({ description: undefined, result: undefined, cells: [{ spectrum: POINTS }] });
  });
});

describe("after an edit", () => {
  const german = (text: string) => text.replace(/,(?! )/g, ";").replace(/(\d)\.(\d)/g, "$1,$2");
  test.each<[string, (text: string) => string | Buffer]>([
    ["a mark and CRLF", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
    ["CRLF with none at the end", (text) => text.trimEnd().replaceAll("\n", "\r\n")],
    ["CR", (text) => text.replaceAll("\n", "\r")],
    ["semicolons and decimal commas", german],
    ["quoted decimal commas", (text) => text.replace(/(-?\d+)\.(\d+)/g, '"$1,$2"')],
    ["UTF-16 with tabs", (text) => Buffer.from(`\ufeff${text.replace(/,(?! )/g, "\t")}`, "utf16le")],
    ["Windows-1252", (text) => Buffer.from(text, "latin1")],
    ["a title and empty rows", (text) => `My cell,,\n,,\n${text},,\n\n`],
    ["a column of remarks", (text) => text.replaceAll("\n", ",seen\n")],
    ["another letter case", (text) => text.replace("Voltage / V", "voltage / v")],
  ])("tables saved with %s read the same", (_, change) => {
    const folder = smallRun();
    const clean = readRun(folder);
    for (const file of ["cell-1.bdf.csv", "cell-1.spectrum.csv", "telemetry.csv"]) edit(folder, file, change);
    expect(readRun(folder)).toEqual(clean);
  });

  test.each(["utf8", "utf16le"] as const)("JSON saved by Notepad as %s reads the same", (encoding) => {
    const folder = smallRun();
    const clean = readRun(folder);
    for (const file of ["run.json", "events.jsonl"]) {
      edit(folder, file, (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, encoding));
    }
    expect(readRun(folder)).toEqual(clean);
  });

  test("a log saved as Windows-1252 keeps its accents", () => {
    const folder = edit(smallRun(), "events.jsonl", (text) => Buffer.from(text.replaceAll("mΩ", "°C"), "latin1"));
    expect(readRun(folder).events[0]!.message).toBe("35 °C");
  });

  test.each([
    ["run.json", '"format": 1', '"format": 2', /newer cellrig.*Update cellrig/],
    ["run.json", '"eis",', '"eis"', /run.json, line \d+: .*not valid JSON/],
    ["cell-1.bdf.csv", "3.7015", "3.7.15", /cell-1.bdf.csv, line 3/],
    ["cell-1.bdf.csv", "3.6993", "(3.6993)", /cell-1.bdf.csv, line 4/],
    ["cell-1.bdf.csv", "3.7015", "1e300", /cell-1.bdf.csv, line 3/],
    ["cell-1.spectrum.csv", "Real Impedance", "Modulus", /no real impedance column/],
  ])("%s with %s changed to %s is refused", (file, from, to, message) => {
    const folder = edit(smallRun(), file, (text) => text.replace(from, to));
    expect(() => readRun(folder)).toThrow(InputError);
    expect(() => readRun(folder)).toThrow(message);
  });

  test("any bytes in any file give a run or an InputError", () => {
    const folder = smallRun();
    const names = fc.constantFrom("run.json", "events.jsonl", "cell-1.bdf.csv", "cell-1.spectrum.csv", "telemetry.csv");
    const property = fc.property(names, fc.nat(200), fc.uint8Array({ maxLength: 6 }), (name, at, bytes) => {
      const clean = readFileSync(join(folder, name));
      edit(folder, name, () => Buffer.concat([clean.subarray(0, at), bytes, clean.subarray(at + 2)]));
      try {
        expect(readRun(folder).cells).toHaveLength(1);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
      edit(folder, name, () => clean);
    });
    fc.assert(property, { seed: 2, numRuns: 120 });
  });
});

describe("a long run", () => {
  test("is reduced to a bounded trace that keeps its ends and one-row spikes", () => {
    const valueAt = (row: number) => ({ 77777: 9, 123456: -9 })[row] ?? row % 7;
    const rows = Array.from({ length: 200_000 }, (_, row) => `${row},${valueAt(row)}\n`);
    const folder = edit(smallRun(), "cell-1.bdf.csv", () => `${LABEL.time_s},${LABEL.voltage_V}\n${rows.join("")}`);
    const trace = readRun(folder).cells[0]!.history.get(LABEL.voltage_V)!;
    expect(trace.length).toBeGreaterThan(600);
    expect(trace.length).toBeLessThanOrEqual(1202);
    expect(trace.every(([row, value]) => value === valueAt(row))).toBe(true);
    expect(trace.map(([row]) => row)).toEqual(expect.arrayContaining([0, 77777, 123456, 199_999]));
  });

  test("in any order, has every sample between the extremes kept near it", () => {
    const property = fc.property(fc.integer({ min: 1, max: 1e6 }), (seed) => {
      const samples = Array.from({ length: 1500 }, (_, k) => [1e3 * Math.sin(seed * k), Math.cos(seed + k * k)]);
      const envelope = new Envelope();
      for (const [time_s, value] of samples) envelope.add(time_s!, value!);
      const trace = envelope.trace();
      return samples.every(([time_s, value]) => {
        const near = trace.filter(([at_s]) => Math.abs(at_s - time_s!) < 2e3 / 299);
        return near.some(([, low]) => low <= value!) && near.some(([, high]) => high >= value!);
      });
    });
    fc.assert(property, { seed: 3, numRuns: 5 });
  });

  test("keeps the ends of its log, and a fault between them", () => {
    const run = RunFolder.create(scratch(), DESCRIPTION);
    for (let k = 0; k < 2000; k++) run.event(k, k === 1000 ? "fault" : "info", "step");
    run.finish(COMPLETE);
    const { events, eventCount, result } = readRun(run.path);
    expect([events.length, eventCount, result]).toEqual([401, 2001, COMPLETE]);
    expect(events[200]).toMatchObject({ time_s: 1000, kind: "fault" });
  });
});
