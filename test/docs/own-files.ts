// Files that the manual takes for the reader's own. Each is made when a command names it and no earlier one has.
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { DIALECTS as CYCLERS, samplesOf } from "../host/formats/cycler/dialects.ts";
import { model, node, tensor } from "../host/formats/policies/onnx/write.ts";
import { DIALECTS as INSTRUMENTS } from "../host/formats/spectra/dialects.ts";
import { cellrigHere } from "../in-process.ts";
import { closedForm } from "../rigs.ts";

type Maker = (path: string) => unknown;

const rows = <Row>(length: number, row: (index: number) => Row) => Array.from({ length }, (_, index) => row(index));
const dialect = <Writer>(all: Record<string, Writer>, make: string) =>
  Object.entries(all).find(([name]) => name.startsWith(make))![1];

const copyOf = (source: string) => (path: string) => copyFileSync(source, path);
const holding = (content: () => string | Uint8Array) => (path: string) => writeFileSync(path, content());

function spectrum(make: string) {
  const points = rows(31, (index) => {
    const frequency_Hz = 10 ** (3 - index / 6);
    const [re_ohm, im_ohm] = closedForm({}, frequency_Hz);
    return { frequency_Hz, re_ohm, im_ohm };
  });
  return dialect(INSTRUMENTS, make)([points]);
}

function maccorLog() {
  const [write] = dialect(CYCLERS, "Maccor");
  return write(samplesOf([0, -1, 0, 0.5].map((current_A) => [current_A, 5])));
}

/** 0.1 Hz across 50 mΩ. */
function waveform() {
  const samples = rows(400, (index) => {
    const current_A = -1 + 0.05 * Math.sin((2 * Math.PI * index) / 100);
    return [index / 10, current_A, 3.7 + 0.05 * current_A];
  });
  return ["Test Time / s,Current / A,Voltage / V", ...samples, ""].join("\n");
}

const speeds = () => ["time / s,speed / km/h", ...rows(300, (s) => [s, 60 * Math.sin(s / 20) ** 2]), ""].join("\n");

/** It asks for 2 A, whatever it sees. */
const actor = () => model(4, [node("Gemm x w b y")], [tensor("w", [4, 1], [0, 0, 0, 0]), tensor("b", [1], [2])]);

async function madeBy(status: number, ...args: string[]) {
  const result = await cellrigHere(args);
  expect(result.status, result.stderr).toBe(status);
  return result.stdout;
}

function logOf(...steps: string[]): Maker {
  const args = steps.flatMap((step) => ["--step", step]);
  return async (path) => writeFileSync(path, await madeBy(0, "simulate", ...args));
}

const pulses = (current: string, pulse: string, rest: string) =>
  logOf("Repeat 9 times:", `Discharge at ${current} for ${pulse}`, `Rest for ${rest}`, "End");

const sweep = (path: string) => madeBy(0, "eis", "--from", "1kHz", "--precision", "2%", "--out", path);

export const OWN_FILES: [name: RegExp, make: Maker][] = [
  [/^my-cell\.json$/, copyOf("boards/cells/panasonic-18650pf.json")],
  [/^my-rig\.toml$/, copyOf("boards/rigs/boost.toml")],
  [/^\w+\.DTA$/, holding(() => spectrum("Gamry"))],
  [/^\w+\.mpt$/, holding(() => spectrum("BioLogic"))],
  [/^cell\.078$/, holding(maccorLog)],
  [/^scope\.csv$/, holding(waveform)],
  [/^ftp75\.csv$/, holding(speeds)],
  [/^actor\.onnx$/, holding(actor)],
  [/^c20\.csv$/, logOf("Discharge at C/20 until 2.6 V (5 minute period)")],
  [/^pulses\.csv$/, pulses("1C", "6 minutes (10 second period)", "10 minutes (10 second period)")],
  [/^us06\.csv$/, pulses("2C", "2 minutes (5 second period)", "20 seconds (5 second period)")],
  [/^udds\.csv$/, pulses("C/2", "20 seconds", "10 seconds")],
  [/^runs\/[\d_-]+_eis$/, sweep],
  [/^runs$/, (path) => sweep(join(path, "sweep"))],
  [
    /^runs\/[\d_-]+_cycle$/,
    (path) => madeBy(3, "cycle", "--step", "Discharge at 1C for 1 minute", "--inject", "host-loss@20", "--out", path),
  ],
];
