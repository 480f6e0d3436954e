// The paper's four cells at 4.5 W down to a mean SOC of 0.45, and its single-cell steps, scored on the true values.

import { rmSync } from "node:fs";
import { join } from "node:path";
import { uniformInt } from "pure-rand/distribution/uniformInt";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { largestMagnitude, mean, peakToPeak, sum } from "../../host/common/numbers.ts";
import type { BalanceOutcome } from "../../host/experiments/balance/balance.ts";
import type { StepsOutcome } from "../../host/experiments/balance/voltage-steps.ts";
import type { Column } from "../../host/formats/bdf.ts";
import { cellTableFile, LOAD_TRUTH_FILE } from "../../host/runs/layout.ts";
import { readRecords } from "../../host/runs/tables/read-columns.ts";
import type { Figure } from "../../test/figure.ts";
import { cellrig } from "./command.ts";

const END_SOC = 0.45;
/** A large cell alone ahead must give the most; one alone behind is met last; level and full is the longest run. */
const CORNERS = [
  [0.6, 0.6, 0.6, 0.95],
  [0.6, 0.6, 0.95, 0.95],
  [0.95, 0.6, 0.6, 0.6],
  [0.6, 0.95, 0.95, 0.95],
];
const LONGEST = [0.95, 0.95, 0.95, 0.95];
const RANDOM_RUNS = 3;

const random = xoroshiro128plus(5);
const randomSocs = (): number[] => LONGEST.map(() => uniformInt(random, 600, 950) / 1000);
const newSeed = (): string => `${uniformInt(random, 1, 1e9)}`;

function column(run: string, file: string, key: Column): [time_s: number, value: number][] {
  return readRecords(join(run, file), ["time_s", key]).map((row) => [row.time_s, row[key]]);
}

function balance(law: string, socs: number[], ...more: string[]) {
  const flags = ["--law", law, "--soc", socs.join(), "--until-soc", `${END_SOC}`, "--seed", newSeed(), ...more];
  const { json, wall_s } = cellrig<BalanceOutcome>("balance", "--power", "4.5W", ...flags);
  if (json.status !== "complete") throw new Error(`balance ${flags.join(" ")}: ${json.fault?.message}`);
  const truth = socs.map((_, cell) => column(json.run, cellTableFile(cell + 1, "truth"), "soc"));
  const rows = (truth[0] ?? []).map((_, row) => truth.map((cell) => cell[row]?.[1] ?? 0));
  const last = rows.find((row) => mean(row) <= END_SOC) ?? rows.at(-1) ?? [];
  const period_s = truth[0]?.[1]?.[0] ?? 1;
  const errors = truth.flatMap((real, cell) =>
    column(json.run, cellTableFile(cell + 1, "branch"), "soc").map(
      ([time_s, soc]) => soc - (real[Math.round(time_s / period_s)]?.[1] ?? Number.NaN),
    ),
  );
  // The first row is the rig at rest, the second holds the start, and the last ones are after the stop.
  const [, [, first_W = 0] = [], ...powers] = column(json.run, LOAD_TRUTH_FILE, "power_W").slice(0, -2);
  rmSync(json.run, { recursive: true });
  return {
    wall_s,
    start_s: period_s * (1 - first_W / 4.5),
    spread: peakToPeak(last),
    socError: largestMagnitude(errors),
    loadError: largestMagnitude(powers.map(([, power_W]) => power_W / 4.5 - 1)),
    offRatio: largestMagnitude(
      rows.flatMap((row) => row.map((soc, cell) => soc - ((socs[cell] ?? 0) * sum(row)) / sum(socs))),
    ),
  };
}

function steps(cell: string, soc: number): { settle_s: number; overshoot: number }[] {
  const flags = ["--cell", cell, "--soc", `${soc}`, "--seed", newSeed()];
  const { json } = cellrig<StepsOutcome>("balance", "--voltage", "0.5,1,1.5,2,0.5", "--dwell", "0.5", ...flags);
  const truth = column(json.run, LOAD_TRUTH_FILE, "voltage_V");
  return json.steps.map(({ voltage_V, at_s }, index) => {
    const rows = truth.filter(([time_s]) => time_s > at_s && time_s < at_s + 0.45);
    const settled = rows.findLastIndex(([, load_V]) => Math.abs(load_V / voltage_V - 1) > 0.02) + 1;
    const step_V = voltage_V - (json.steps[index - 1]?.voltage_V ?? 0);
    return {
      settle_s: (rows[settled]?.[0] ?? Infinity) - at_s,
      overshoot: Math.max(0, ...rows.map(([, load_V]) => (load_V - voltage_V) / step_V)),
    };
  });
}

export async function run(): Promise<Figure[]> {
  const starts = (): number[][] => [...CORNERS, ...Array.from({ length: RANDOM_RUNS }, randomSocs)];
  const fast = [LONGEST, ...starts()].map((socs) => balance("fast", socs));
  const consensus = starts().map((socs) => balance("consensus", socs, "--broken-link", "4-1"));
  const proportional = [[0.6, 0.95, 0.95, 0.6], randomSocs()].map((socs) => balance("proportional", socs));
  const all = [...fast, ...consensus, ...proportional];
  // Through two hand-overs from one cell to the next, in rows too short to average a dip away.
  const close = balance("fast", [0.6, 0.62, 0.7, 0.6], "--log-period", "100ms", "--duration", "30min");
  const answers = ["lipo-3000", "18650-4400"].flatMap((cell) => [0.45, 0.7, 0.95].flatMap((soc) => steps(cell, soc)));
  const of = <T>(runs: T[], key: keyof T, factor: number): number =>
    factor * largestMagnitude(runs.map((each) => Number(each[key])));
  return [
    {
      name: `Voltage steps: slowest of ${answers.length} to be within 2 %`,
      value: of(answers, "settle_s", 1000),
      unit: "ms",
      atMost: 20,
    },
    { name: "Voltage steps: worst overshoot", value: of(answers, "overshoot", 100), unit: "%", atMost: 5 },
    {
      name: `fast: true spread at a mean SOC of 0.45, worst of ${fast.length}`,
      value: of(fast, "spread", 100),
      unit: "points",
      atMost: 2,
    },
    {
      name: `consensus with a broken link: the same, worst of ${consensus.length}`,
      value: of(consensus, "spread", 100),
      unit: "points",
      atMost: 3,
    },
    {
      name: "proportional: worst distance from fixed ratios of SOC",
      value: of(proportional, "offRatio", 100),
      unit: "points",
      atMost: 0.5,
    },
    {
      name: `Load power: worst error in any 5 s after the first, in ${all.length} runs`,
      value: of(all, "loadError", 100),
      unit: "%",
      atMost: 2,
    },
    { name: "Load power: the same in any 0.1 s, in one run", value: 100 * close.loadError, unit: "%", atMost: 2 },
    {
      name: "Load power: time lost to the start, from closing the disconnects",
      value: 1000 * close.start_s,
      unit: "ms",
    },
    { name: "Estimated SOC: worst error at any time", value: of(all, "socError", 100), unit: "points", atMost: 2 },
    { name: "Longest run, whole process", value: of(all, "wall_s", 1), unit: "s", atMost: 20 },
  ];
}
