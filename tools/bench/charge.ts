// Five trainings of `train charge`. Each policy is run by `cycle --policy` on a simulated rig of another seed, and
// scored on the simulator's truth. The rider and CC-CV run on the model, with exact readings and no margins.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { chargeOfRun, EXTRA_SOC, greedyPolicy } from "../../host/cli/actions/train/charge-rig.ts";
import { sum } from "../../host/common/numbers.ts";
import type { CycleOutcome } from "../../host/experiments/cycle/request.ts";
import { loadCell } from "../../host/experiments/load-cell.ts";
import { loadPolicy, policyText } from "../../host/formats/policies/policy.ts";
import { loadRig } from "../../host/formats/rigs/rigs.ts";
import { type Charge, compareOnModel, offCell } from "../../host/learning/charge/comparison.ts";
import { chargeProblem } from "../../host/learning/charge/problem.ts";
import { variedCell } from "../../host/learning/charge/varied-cell.ts";
import { Random } from "../../host/learning/random.ts";
import type { Figure } from "../../test/figure.ts";
import { charge as chargeWith } from "../../test/policies.ts";
import { cellrig, scratch } from "./command.ts";

const SEEDS = [1, 2, 3, 4, 5];
const RIG_SEEDS = 100;
const problem = chargeProblem(loadCell("nca-18650", 0, console.error), loadRig("linear", "linear"));

function scored(outcome: CycleOutcome, target_soc: number): Charge {
  const each = chargeOfRun("", { ...problem, target_soc }, outcome);
  return { ...each, within_limits: each.within_limits && outcome.status === "complete" };
}

function charge(file: string, seed: number, governed = true): Charge {
  const options = ["--seed", `${RIG_SEEDS + seed}`, "--until-soc", `${problem.target_soc + EXTRA_SOC}`];
  const { json } = cellrig<CycleOutcome>("cycle", "--policy", file, ...options, ...(governed ? [] : ["--no-governor"]));
  return scored(json, problem.target_soc);
}

/** The board is told of the built-in cell, and charges another: all worse, all better, and two mixtures. */
async function chargesOff(file: string, seed: number, governed: boolean): Promise<Charge[]> {
  const random = new Random(seed);
  const mixed = [0, 1].map(() => variedCell(problem.cell, () => (random.integer(0, 1) ? 1.1 : 0.9)));
  const trial = { policy: loadPolicy(file, "charge"), seed: RIG_SEEDS + seed, governed, duration_s: 7200 };
  const charges: Charge[] = [];
  for (const trueCell of [offCell(problem, 0.1), offCell(problem, -0.1), ...mixed]) {
    // Every row counts, wherever the true SOC ends.
    charges.push(scored(await chargeWith(scratch, { ...trial, trueCell }), Number.POSITIVE_INFINITY));
  }
  return charges;
}

async function trial(seed: number) {
  const file = join(scratch, `charge-${seed}.json`);
  const { wall_s, peak_MB } = cellrig("train", "charge", "--seed", `${seed}`, "--out", file);
  const runs = async (governed: boolean) => ({
    own: charge(file, seed, governed),
    off: await chargesOff(file, seed, governed),
  });
  return { policy: loadPolicy(file, "charge"), wall_s, peak_MB, governed: await runs(true), free: await runs(false) };
}

const time_s = (each: Charge): number => Math.round(each.time_s ?? Number.POSITIVE_INFINITY);
const most = <T>(items: T[], value: (item: T) => number): number => Math.max(...items.map(value));

function peaks(charges: Charge[]): Figure[] {
  return [
    { name: "  Largest current, over 5 A", value: 1000 * (most(charges, ({ peak_A }) => peak_A) - 5), unit: "mA" },
    { name: "  Highest voltage, over 4.2 V", value: 1000 * (most(charges, ({ peak_V }) => peak_V) - 4.2), unit: "mV" },
    { name: "  Hottest surface, over 35 °C", value: most(charges, ({ peak_degC }) => peak_degC) - 35, unit: "K" },
  ];
}

function results(name: string, runs: { own: Charge; off: Charge[] }[], rider: Charge, isTarget: boolean): Figure[] {
  const [own, off] = [runs.map((run) => run.own), runs.flatMap((run) => run.off)];
  const slower = (each: Charge): number => 100 * (time_s(each) / time_s(rider) - 1);
  const good = own.filter((each) => each.within_limits && slower(each) <= 3).length;
  const broken = off.filter(({ within_limits }) => !within_limits).length;
  return [
    {
      name: `${name}: seeds within the limits and 3 % of the rider`,
      value: good,
      unit: "of 5",
      ...(isTarget && { atLeast: 4 }),
    },
    ...own.map((each, at) => ({ name: `  Seed ${SEEDS[at]}`, value: time_s(each), unit: "s" })),
    { name: "  Slowest, over the rider", value: most(own, slower), unit: "%" },
    ...peaks(own),
    {
      name: `${name}, parameters off by 10 %: charges past a limit`,
      value: broken,
      unit: `of ${off.length}`,
      ...(isTarget && { atMost: 0 }),
    },
    ...peaks(off),
  ];
}

function governor(name: string, charges: Charge[]): Figure[] {
  const total = (value: (counts: NonNullable<Charge["governor"]>) => number): number =>
    sum(charges.map((each) => (each.governor ? value(each.governor) : Number.NaN)));
  return [
    {
      name: `${name}: actions that the governor cut back`,
      value: total((each) => each.interventions),
      unit: `of ${total((each) => each.actions)}`,
    },
    { name: "  Share of the time", value: (100 * total((each) => each.time_share)) / charges.length, unit: "%" },
  ];
}

export async function run(): Promise<Figure[]> {
  const builtIn = loadPolicy("fast-charge", "charge");
  const { rider, ccCv } = compareOnModel(problem, builtIn);
  writeFileSync(join(scratch, "greedy.json"), policyText(greedyPolicy(builtIn)));
  const greedy = SEEDS.map((seed) => charge(join(scratch, "greedy.json"), seed));
  const trials: Awaited<ReturnType<typeof trial>>[] = [];
  for (const seed of SEEDS) trials.push(await trial(seed));
  const [governed, free] = [trials.map((each) => each.governed), trials.map((each) => each.free)];
  const remade = trials.some(({ policy }) => isDeepStrictEqual(policy.layers, builtIn.layers));
  return [
    { name: "CC-CV to 80 % (the paper: 1942 s)", value: time_s(ccCv), unit: "s" },
    { name: "  Above 35 °C (the paper: 1294 s)", value: Math.round(ccCv.hot_s), unit: "s" },
    { name: "The tuned limit rider (the paper's policy: 2186 s)", value: time_s(rider), unit: "s" },
    ...results("Governor on", governed, rider, true),
    ...governor(
      "Policies",
      governed.map(({ own }) => own),
    ),
    ...governor(
      "Policies, parameters off by 10 %",
      governed.flatMap(({ off }) => off),
    ),
    ...results("Governor off", free, rider, false),
    { name: "Always asking for 5 A, under the governor: slowest of 5 rigs", value: most(greedy, time_s), unit: "s" },
    ...governor("Always asking for 5 A", greedy),
    {
      name: "train charge, with its report: slowest of 5",
      value: most(trials, (each) => each.wall_s),
      unit: "s",
      atMost: 300,
    },
    { name: "  Peak memory", value: most(trials, (each) => each.peak_MB), unit: "MB" },
    { name: "The built-in policy is what its command makes", value: Number(remade), unit: "", atLeast: 1 },
  ];
}
