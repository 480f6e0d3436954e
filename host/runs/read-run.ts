// Damage of the kind that a crash leaves is passed over and listed in `problems`. A file that someone
// changed beyond understanding is an InputError.
import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import * as z from "zod";
import { InputError, messageOf } from "../common/errors.ts";
import { LABEL } from "../formats/bdf.ts";
import { formatNumber, readJson } from "../formats/document.ts";
import type { MeasuredPoint, SpectrumPoint } from "../formats/spectrum.ts";
import { codeOf } from "./append-file.ts";
import type { CycleCurve } from "./cycle-curves.ts";
import type { Cycling } from "./cycling.ts";
import type { Wanted } from "./edited-table.ts";
import {
  CELL_FILE,
  cellTableFile,
  EVENTS_FILE,
  LAB_FILE,
  LOAD_FILE,
  RUN_FILE,
  RUN_FORMAT,
  type RunDescription,
  type RunEvent,
  type RunResult,
  STEPS_FILE,
  TELEMETRY_FILE,
} from "./layout.ts";
import { forEachLine } from "./lines.ts";
import { POLICY_LOG_FILE, type PolicyLog, readPolicyLog } from "./policy-log.ts";
import { readEvents } from "./read-events.ts";
import { readRows } from "./read-rows.ts";
import { readSteps } from "./read-steps.ts";
import { BRANCH, MOST_COLUMNS, SIGNALS, Signals, TELEMETRY, type Traces } from "./signals.ts";

export { CELL_FILE, TELEMETRY_FILE };

const MOST_POINTS = 5000;
const TRUTH: Wanted = { required: ["time_s"], optional: ["soc"] };
const LOAD: Wanted = { required: ["time_s"], optional: ["voltage_V", "power_W", "set_V", "set_W"] };
const SPECTRUM: Wanted = {
  required: ["frequency_Hz", "re_ohm", "im_ohm"],
  optional: ["sigma_ohm", "amplitude_A", "distortion"],
};

export type StoredPoint = SpectrumPoint & Partial<MeasuredPoint>;
export type { Traces };

export interface StoredCell {
  /** From 1, as in its files' names. */
  number: number;
  spectrum: StoredPoint[];
  history: Traces;
  curves: CycleCurve[];
  waveform: Traces;
  /** Of a balancing run: what the kernel reported, and the simulator's values to hold that against. */
  branch: Traces;
  truth: Traces;
}

export interface StoredRun {
  /** Undefined if run.json is lost. */
  description: (RunDescription & { started: string }) | undefined;
  /** Undefined while the run is unfinished. */
  result: RunResult | undefined;
  cells: StoredCell[];
  telemetry: Traces;
  /** Undefined unless a step of a cycling run has ended. */
  cycling: Cycling | undefined;
  policy?: PolicyLog;
  load: Traces;
  /** Of a long log, the two ends and the warnings and faults between them. */
  events: RunEvent[];
  eventCount: number;
  problems: string[];
}

const record = z.record(z.string(), z.unknown());
const named = z.looseObject({ name: z.string() });
export const descriptionSchema = z.object({
  format: formatNumber,
  started: z.string(),
  command: z.string(),
  settings: record,
  board: z.object({ name: z.string(), kind: z.string(), id: z.string() }),
  simulated: z.boolean(),
  kernel: z.object({ name: z.string(), hash: z.string() }),
  rig: named,
  cells: z.array(named),
  calibration: record.nullable(),
  versions: z.record(z.string(), z.union([z.string(), z.number()])),
});

/** True if the file is the start of what RunFolder writes, and no more. */
function isCutShort(path: string): boolean {
  const opening = `{\n  "format": ${RUN_FORMAT},\n`;
  let text = "";
  const tail = forEachLine(path, (line) => {
    text += `${line}\n`;
    return opening.startsWith(text) || text.startsWith(opening);
  });
  text += tail;
  return opening.startsWith(text) || (text.startsWith(opening) && !text.includes("\n}"));
}

export function readDescription(path: string): StoredRun["description"] {
  try {
    return readJson(path, descriptionSchema);
  } catch (error) {
    if (isCutShort(path)) return undefined;
    throw error;
  }
}

/** `cycles` are those to draw against capacity. */
function readSignals(path: string, problems: string[], wanted = SIGNALS, cycles: number[] = []) {
  const table = readRows(path, wanted, problems, (labels) => new Signals(labels, cycles));
  if (table?.isCapped) problems.push(`${basename(path)}: only the first ${MOST_COLUMNS} columns are shown.`);
  return { traces: table?.traces() ?? new Map(), curves: table?.curves?.result() ?? [] };
}

export function readSpectrum(path: string, problems: string[]): StoredPoint[] {
  const table = readRows(path, SPECTRUM, problems, (labels) => {
    const found = { points: [] as StoredPoint[], leftOut: 0 };
    const add = (row: number[]): void => {
      const keys = [...SPECTRUM.required, ...SPECTRUM.optional];
      const [frequency_Hz = 0, re_ohm, im_ohm, sigma_ohm, amplitude_A, distortion] = keys.map((key) => {
        const value = row[labels.indexOf(LABEL[key])];
        return Number.isNaN(value) ? undefined : value;
      });
      if (frequency_Hz <= 0 || re_ohm === undefined || im_ohm === undefined || found.points.length === MOST_POINTS) {
        found.leftOut++;
      } else {
        found.points.push({ frequency_Hz, re_ohm, im_ohm, sigma_ohm, amplitude_A, distortion });
      }
    };
    return { found, add };
  });
  const { points = [], leftOut = 0 } = table?.found ?? {};
  const reason = points.length === MOST_POINTS ? `over the limit of ${MOST_POINTS}` : "with no frequency or impedance";
  if (leftOut > 0) problems.push(`${basename(path)}: rows ${reason} are left out (${leftOut}).`);
  return points;
}

function listFolder(folder: string, otherRemedy = ""): string[] {
  const remedy = `Name the folder of one run: it holds ${RUN_FILE}.${otherRemedy}`;
  let names: string[];
  try {
    names = readdirSync(folder);
  } catch (error) {
    if (codeOf(error) === "ENOENT") throw new InputError(`${folder}: there is no such folder. ${remedy}`);
    if (codeOf(error) === "ENOTDIR") throw new InputError(`${folder}: this is a file. Try ${dirname(folder)}.`);
    throw new InputError(`${folder}: cannot be read (${messageOf(error)}). ${remedy}`);
  }
  if (names.some((name) => [RUN_FILE, EVENTS_FILE, TELEMETRY_FILE].includes(name) || CELL_FILE.test(name)))
    return names;
  if (names.includes(LAB_FILE))
    throw new InputError(`${folder}: this is a lab's folder. Name one channel's folder in it.`);
  throw new InputError(`${folder}: this is not a run folder. ${remedy}`);
}

/** The spectra alone, by the path of each one's file. */
export function readRunSpectra(folder: string, warn: (problem: string) => void): [string, StoredPoint[]][] {
  const all = listFolder(folder, ` For the spectra in another folder, name its files, as in ${join(folder, "*")}`);
  const names = all.filter((name) => CELL_FILE.test(name) && name.endsWith(".spectrum.csv"));
  const problems: string[] = [];
  const spectra = names
    .sort((a, b) => a.length - b.length || a.localeCompare(b))
    .map((name): [string, StoredPoint[]] => [join(folder, name), readSpectrum(join(folder, name), problems)]);
  for (const problem of problems) warn(`${folder}: ${problem}`);
  return spectra.filter(([, points]) => points.length > 0);
}

/** The description of the run that a cell's file belongs to, if it lies in a run folder. */
export function descriptionBeside(path: string): StoredRun["description"] {
  const runFile = join(dirname(path), RUN_FILE);
  return CELL_FILE.test(basename(path)) && existsSync(runFile) ? readDescription(runFile) : undefined;
}

/** Opens a run folder, finished or not, in memory that does not grow with the length of the run. */
export function readRun(folder: string): StoredRun {
  const names = listFolder(folder);
  const problems: string[] = [];
  const read = <T>(name: string, reader: (path: string, problems: string[]) => T): T | undefined =>
    names.includes(name) ? reader(join(folder, name), problems) : undefined;

  const description = read(RUN_FILE, readDescription);
  if (!description) problems.push(`${RUN_FILE} is missing or cut short, so the settings and the board are unknown.`);
  const { events = [], eventCount = 0 } = read(EVENTS_FILE, readEvents) ?? {};
  const numbers = new Set(names.flatMap((name) => CELL_FILE.exec(name)?.slice(1).map(Number) ?? []));
  const result = events.at(-1)?.result;
  const cycling = read(STEPS_FILE, (path) => readSteps(path, problems, result !== undefined));
  const signals = (name: string, wanted?: Wanted, cycles?: number[]) =>
    read(name, (path) => readSignals(path, problems, wanted, cycles)) ?? { traces: new Map(), curves: [] };
  const cells = [...numbers]
    .sort((a, b) => a - b)
    .map((number) => {
      const spectrum = read(cellTableFile(number, "spectrum"), readSpectrum) ?? [];
      const { traces: history, curves } = signals(cellTableFile(number, "bdf"), SIGNALS, cycling?.chosen ?? [1]);
      const waveform = signals(cellTableFile(number, "waveform")).traces;
      const branch = signals(cellTableFile(number, "branch"), BRANCH).traces;
      const truth = branch.size > 0 ? signals(cellTableFile(number, "truth"), TRUTH).traces : new Map();
      return { number, spectrum, history, curves, waveform, branch, truth };
    });
  const telemetry = signals(TELEMETRY_FILE, TELEMETRY).traces;
  const load = signals(LOAD_FILE, LOAD).traces;
  const policy = read(POLICY_LOG_FILE, readPolicyLog);
  return { description, result, cells, telemetry, policy, load, cycling, events, eventCount, problems };
}
