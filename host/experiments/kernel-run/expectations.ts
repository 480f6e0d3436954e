// Holds a finished run against a closed-loop test's expectations. Here alone the simulator's truth is read.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Range } from "../../common/numbers.ts";
import type { Column } from "../../formats/bdf.ts";
import { type Cell, impedanceOf } from "../../formats/cells/cell.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { RigTest } from "../../formats/rig-tests.ts";
import { didYouMean } from "../../formats/suggest.ts";
import { leastBy } from "../../numerics/least.ts";
import { cellTableFile, RUN_FILE } from "../../runs/layout.ts";
import { readRecords } from "../../runs/tables/read-columns.ts";
import type { SweepOutcome } from "../eis/sweep.ts";
import type { KernelRunOutcome } from "./run.ts";

/** A value, and where it was seen. */
type Sample = [value: number, place: string];
type TruthRow = Record<"time_s" | (typeof TRUE_VALUES)[number], number>;

const TRUE_VALUES = ["current_A", "voltage_V", "surface_degC", "soc"] as const satisfies Column[];

/** Names the sample that is furthest outside the range. With nothing to check, a test fails. */
function outside(what: string, range: Range | undefined, samples: Sample[]): string[] {
  if (!range) return [];
  const [lowest, highest] = range;
  const expected = `expected ${lowest} to ${highest}`;
  if (samples.length === 0) return [`${what} has no value in this run; ${expected}`];
  const excess = ([value]: Sample): number =>
    Number.isNaN(value) ? Infinity : Math.max(lowest - value, value - highest);
  const worst = leastBy(samples, (sample) => -excess(sample));
  const shown = Number.isInteger(worst[0]) ? worst[0] : Number(worst[0].toPrecision(5));
  return excess(worst) > 0 ? [`${what} was ${shown} ${worst[1]}; ${expected}`] : [];
}

const readTruth = (folder: string, cell: number): TruthRow[] =>
  readRecords(join(folder, cellTableFile(cell + 1, "truth")), ["time_s"], TRUE_VALUES);

const inCell = (cell: number, cells: number): string => (cells > 1 ? ` in cell ${cell + 1}` : "");

/** Rows in which a current flowed. The last of them holds the shutdown, or the fault that led to it. */
const whileRunning = (rows: TruthRow[]): TruthRow[] => rows.filter(({ current_A }) => current_A !== 0).slice(0, -1);

function checkFault(wanted: string | undefined, { fault }: KernelRunOutcome | SweepOutcome): string[] {
  if (fault?.name === wanted) return [];
  const seen = fault ? `${fault.name} at ${formatQuantity(fault.at_s, "s")}. ${fault.message}` : "none.";
  const hint = wanted && fault ? didYouMean(wanted, [fault.name]) : "";
  return [`expected ${wanted ? `the fault ${wanted}` : "no fault"}, got ${seen} ${hint}`.trimEnd()];
}

function checkTruth({ expect }: RigTest, truths: TruthRow[][]): string[] {
  return TRUE_VALUES.flatMap((key) => {
    const samples = truths.flatMap((rows, cell) =>
      whileRunning(rows)
        .filter(({ time_s }) => time_s >= expect.from_s)
        .map((row): Sample => [row[key], `at ${formatQuantity(row.time_s, "s")}${inCell(cell, truths.length)}`]),
    );
    return outside(`the true ${key}`, expect[key], samples);
  });
}

function checkTelemetry({ expect }: RigTest & { command: "run" }, { telemetry }: KernelRunOutcome): string[] {
  return Object.entries(expect.telemetry).flatMap(([name, range]) => {
    const what = `the telemetry ${name}`;
    if (Object.hasOwn(telemetry, name)) return outside(what, range, [[Number(telemetry[name]), "at the end"]]);
    const hint = didYouMean(name, Object.keys(telemetry)).trimEnd();
    return outside(what, range, []).map((failure) => (hint ? `${failure}. ${hint}` : failure));
  });
}

function checkSpectra(
  { expect }: RigTest & { command: "eis" },
  { spectra }: SweepOutcome,
  cells: Cell[],
  truths: TruthRow[][],
): string[] {
  const points = cells.flatMap((model, cell) => {
    const rows = truths[cell] ?? [];
    const { soc = 0, surface_degC: degC, current_A } = whileRunning(rows).at(-1) ?? rows.at(-1) ?? {};
    return (spectra[cell]?.points ?? []).map((point) => {
      const truth = impedanceOf(model, point.frequency_Hz, soc, { degC, current_A });
      const impedance_error = truth.sub(point.re_ohm, point.im_ohm).abs() / truth.abs();
      const place = `at ${formatQuantity(point.frequency_Hz, "Hz")}${inCell(cell, cells.length)}`;
      return { ...point, impedance_error, place };
    });
  });
  return (["impedance_error", "amplitude_A", "distortion"] as const).flatMap((key) => {
    const samples = points.map((point): Sample => [point[key], point.place]);
    return outside(key, expect[key], samples);
  });
}

/** One sentence for each expectation that the run does not meet. */
export function unmetExpectations(test: RigTest, outcome: KernelRunOutcome | SweepOutcome): string[] {
  const { cells } = JSON.parse(readFileSync(join(outcome.run, RUN_FILE), "utf8")) as { cells: Cell[] };
  const truths = cells.map((_, cell) => readTruth(outcome.run, cell));
  return [
    ...checkFault(test.expect.fault, outcome),
    ...checkTruth(test, truths),
    ...(test.command === "run" && "telemetry" in outcome ? checkTelemetry(test, outcome) : []),
    ...(test.command === "eis" && "spectra" in outcome ? checkSpectra(test, outcome, cells, truths) : []),
  ];
}
