// Damage of the kind that a crash leaves is passed over and listed in `problems`. A file that someone
// changed beyond understanding is an InputError.
import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError, messageOf } from "../common/errors.ts";
import type { CycleCurve } from "./cycle-curves.ts";
import type { Cycling } from "./cycling.ts";
import { codeOf } from "./files/append-file.ts";
import {
  CELL_FILE,
  cellTableFile,
  EVENTS_FILE,
  LAB_FILE,
  LOAD_FILE,
  RUN_FILE,
  type RunEvent,
  STEPS_FILE,
  TELEMETRY_FILE,
} from "./layout.ts";
import { POLICY_LOG_FILE, type PolicyLog, readPolicyLog } from "./policy-log.ts";
import { readDescription, type StoredDescription } from "./read-description.ts";
import { readEvents } from "./read-events.ts";
import { readSpectrum, type StoredPoint } from "./read-spectrum.ts";
import { readSteps } from "./read-steps.ts";
import type { RunResult } from "./result.ts";
import { BRANCH, MOST_COLUMNS, SIGNALS, Signals, TELEMETRY, type Traces } from "./signals.ts";
import type { Wanted } from "./tables/edited-table.ts";
import { readRows } from "./tables/read-rows.ts";

const TRUTH: Wanted = { required: ["time_s"], optional: ["soc"] };
const LOAD: Wanted = { required: ["time_s"], optional: ["voltage_V", "power_W", "set_V", "set_W"] };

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
  description: StoredDescription | undefined;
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

/** `cycles` are those to draw against capacity. */
function readSignals(path: string, problems: string[], wanted = SIGNALS, cycles: number[] = []) {
  const table = readRows(path, wanted, problems, (labels) => new Signals(labels, cycles));
  if (table?.isCapped) problems.push(`${basename(path)}: only the first ${MOST_COLUMNS} columns are shown.`);
  return { traces: table?.traces() ?? new Map(), curves: table?.curves?.result() ?? [] };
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
