// Policies that try to break the governor, cells that differ from their files, and runs of the two on a board.

import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { extent } from "../host/common/numbers.ts";
import { runCycle } from "../host/experiments/cycle/cycle.ts";
import { loadCell } from "../host/experiments/load-cell.ts";
import { Actor, type Observed } from "../host/experiments/policy/actor.ts";
import type { Column } from "../host/formats/bdf.ts";
import { type Cell, defaultThermal } from "../host/formats/cells/cell.ts";
import type { Activation, Layer } from "../host/formats/policies/network.ts";
import { CHARGE_OBSERVATIONS, type ChargePolicy } from "../host/formats/policies/policy.ts";
import { loadRig } from "../host/formats/rigs/rigs.ts";
import { variedCell } from "../host/learning/charge/varied-cell.ts";
import { Random } from "../host/learning/random.ts";
import { readColumns } from "../host/runs/tables/read-columns.ts";
import { loadKernel } from "../host/toolchain/kernel.ts";
import { simOptions } from "./sim-options.ts";

export function policyOf(layers: Layer[], changes: Partial<ChargePolicy> = {}): ChargePolicy {
  return {
    format: 1,
    kind: "charge",
    period_s: 1,
    limits: { max_charge_A: 5, max_V: 4.2, max_degC: 35 },
    observations: [
      { name: "voltage_V", low: 2.8, high: 4.2 },
      { name: "current_A", low: 0, high: 5 },
      { name: "surface_degC", low: 20, high: 40 },
      { name: "soc", low: 0, high: 1 },
      { name: "ambient_degC", low: 15, high: 35 },
      { name: "surface_rise_degC", low: -1, high: 1 },
    ],
    actions: [{ name: "current_A", low: 0, high: 20 }],
    layers,
    ...changes,
  };
}

/** `gain` 1 keeps the sums about as large as the inputs. */
export function randomLayers(seed: number, widths: number[], activation: Activation, gain = 1): Layer[] {
  const random = new Random(seed);
  return [...widths, 1].map((length, index) => {
    const inputs = widths[index - 1] ?? 6;
    const weight = () => gain * Math.sqrt(6 / inputs) * random.uniform(-1, 1);
    return {
      activation: index === widths.length ? "tanh" : activation,
      biases: Array.from({ length }, weight),
      weights: Array.from({ length }, () => Array.from({ length: inputs }, weight)),
    };
  });
}

const switchOn = (weights: number[], bias: number): Layer[] => [
  { activation: "tanh", weights: [weights.map((weight) => 1000 * weight)], biases: [1000 * bias] },
];
/** All if no current flows, and else nothing. */
const chatter = (period_s: number) => policyOf(switchOn([0, -1, 0, 0, 0, 0], -0.99), { period_s });

/** Asks for 2 A, whatever it sees. */
export const STEADY = policyOf([{ activation: "tanh", weights: [[0, 0, 0, 0, 0, 0]], biases: [-Math.atanh(0.8)] }]);

export const HOSTILE = {
  greedy: policyOf(switchOn([0, 0, 0, 0, 0, 0], 1)),
  flicker: chatter(0.2),
  pulses: chatter(15),
  bursts: chatter(150),
  /** Waits until the surface is falling, so that the observer is as wrong as it gets. */
  pump: policyOf(switchOn([0, 0, -1, 0, 0, 0], 0.45), { period_s: 45 }),
};

const columnsOf = (path: string) => (key: Column) => readColumns(path, key)[0];

export const builtInCell = (name: string) => loadCell(name, 0.5, console.error);

export interface Trial {
  policy: ChargePolicy;
  cell?: Cell;
  trueCell?: Cell;
  soc?: number;
  until_soc?: number;
  duration_s?: number;
  ambient_degC?: number;
  truth_period_s?: number;
  seed?: number;
  board?: string;
  governed?: boolean;
  /** False leaves the thermocouple uncalibrated. */
  bath?: boolean;
}

export async function charge(scratch: string, trial: Trial) {
  const { policy, cell = builtInCell("nca-18650"), ambient_degC = 25, truth_period_s = 1 } = trial;
  const rig = loadRig("linear", "linear");
  Object.assign(rig.simulation, { ambient_degC, truth_period_s });
  if (trial.bath === false) rig.reference.bath_degC = undefined;
  const { options, warnings } = simOptions(join(mkdtempSync(join(scratch, "policy-")), "run"), {
    board: trial.board ?? "sim",
    rig,
    cells: [cell],
    trueCells: [trial.trueCell ?? cell],
    kernel: await loadKernel("policy"),
    socs: [trial.soc ?? 0.002],
    seed: trial.seed ?? 1,
  });
  const outcome = await runCycle(options, {
    program: { name: "trial", policy, governed: trial.governed ?? true },
    until_soc: trial.until_soc ?? 0.8,
    duration_s: trial.duration_s ?? 3600,
  });
  const truth = columnsOf(join(outcome.run, "cell-1.truth.csv"));
  const peak = (key: Column) => extent(truth(key))[1];
  const peaks = { A: peak("current_A"), V: peak("highest_V"), degC: peak("surface_degC") };
  return { ...outcome, warnings, truth, peaks, actions: columnsOf(join(outcome.run, "policy.csv")) };
}

/** How many of a run's actions differ by a microampere or more from the desktop's, for the same observations. */
export function actionsUnlikeDesktop(policy: ChargePolicy, { actions }: Awaited<ReturnType<typeof charge>>): number {
  const actor = new Actor(policy, builtInCell("nca-18650").limits);
  const seen = CHARGE_OBSERVATIONS.map((key) => [key, actions(key)] as const);
  return actions("asked_A").filter((asked_A, row) => {
    const observed = Object.fromEntries(seen.map(([key, values]) => [key, values[row]])) as Observed;
    return Math.round(1e6 * asked_A) !== actor.asked_uA(observed);
  }).length;
}

/** The built-in cells with 5 A allowed, one that is wrapped in foam, and a small one. */
export function hardCells(): Cell[] {
  const cells = ["nca-18650", "panasonic-18650pf", "lipo-3000", "18650-4400"]
    .map(builtInCell)
    .map((cell) => ({ ...cell, limits: { ...cell.limits, max_charge_A: 5 } }));
  const [nca, , lipo] = cells as [Cell, Cell, Cell];
  const foam = { core_to_surface_K_per_W: 10, surface_to_ambient_K_per_W: 22 };
  return [
    ...cells,
    { ...nca, name: "wrapped", thermal: { ...nca.thermal, ...foam } },
    { ...lipo, name: "small", capacity_Ah: 0.5, thermal: defaultThermal(0.5) },
  ];
}

/** Any 42 in a row pair each hard cell with each hostile network and two random ones. Every parameter is 10 % off. */
export function hostileTrial(cells: Cell[], seed: number): Trial {
  const random = new Random(seed);
  const oneOf = <T>(...choices: T[]) => choices[random.integer(0, choices.length - 1)] as T;
  const wild = (activation: Activation) =>
    policyOf(randomLayers(seed, [20, 20], activation, 3), { period_s: oneOf(0.5, 5, 60) });
  const policies = [...Object.values(HOSTILE), wild("relu"), wild("tanh")];
  const cell = cells[seed % cells.length] as Cell;
  return {
    policy: policies[seed % policies.length] as ChargePolicy,
    cell,
    trueCell: variedCell(cell, () => oneOf(0.9, 1.1)),
    ambient_degC: oneOf(-5, 15, 25, 30, 33, 34),
    soc: oneOf(0.002, 0.002, 0.3, 0.7),
    until_soc: 1,
    duration_s: 900,
    seed,
    bath: random.integer(0, 3) > 0,
  };
}
