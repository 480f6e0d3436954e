// The policy kernel: its governor against hostile networks, its fixed point, and the emulated Pico against the desktop.

import { Actor, sampleObservations } from "../../host/experiments/policy/actor.ts";
import { ACTIVATIONS } from "../../host/formats/policies/network.ts";
import { type ChargePolicy, loadPolicy } from "../../host/formats/policies/policy.ts";
import { variedCell } from "../../host/learning/charge/varied-cell.ts";
import type { Figure } from "../../test/figure.ts";
import {
  actionsUnlikeDesktop,
  builtInCell,
  charge,
  HOSTILE,
  hardCells,
  hostileTrial,
  policyOf,
  randomLayers,
  type Trial,
} from "../../test/policies.ts";
import { scratch } from "./command.ts";

const FIRST_SEED = 3000;
const HOSTILE_RUNS = 126;
const SEEDS = [1, 2, 3, 4, 5];
const nca = builtInCell("nca-18650");

async function limits(name: string, trials: Trial[]): Promise<Figure[]> {
  const worst = { A: 0, V: 0, degC: -Infinity };
  let broken = 0;
  for (const trial of trials) {
    const { peaks, status } = await charge(scratch, trial);
    for (const key of ["A", "V", "degC"] as const) worst[key] = Math.max(worst[key], peaks[key]);
    if (status === "complete" && peaks.A <= 5 && peaks.V <= 4.2 && peaks.degC <= 35) continue;
    broken++;
    console.error(`Seed ${trial.seed}: ${status}, ${JSON.stringify(peaks)}`);
  }
  return [
    { name: `${name}: runs past a limit`, value: broken, unit: `of ${trials.length}`, atMost: 0 },
    { name: "  Largest current, over 5 A", value: 1000 * (worst.A - 5), unit: "mA" },
    { name: "  Highest voltage, over 4.2 V", value: 1000 * (worst.V - 4.2), unit: "mV" },
    { name: "  Hottest surface, over 35 °C", value: worst.degC - 35, unit: "K" },
  ];
}

async function governor(): Promise<Figure[]> {
  const cells = hardCells();
  const hostile = Array.from({ length: HOSTILE_RUNS }, (_, run) => hostileTrial(cells, FIRST_SEED + run));
  const eachFrame = hostile.slice(0, 42).map((trial) => ({ ...trial, duration_s: 40, truth_period_s: 0.005 }));
  const trueCell = variedCell(nca, (effect) => (effect === "hinders" ? 1.1 : 0.9));
  const cold = [16, 10, 5, 0, -5, -15].flatMap((ambient_degC, at) =>
    [HOSTILE.greedy, HOSTILE.pulses].map((policy) => {
      return { policy, trueCell, ambient_degC, soc: 0.45, until_soc: 1, duration_s: 1500, seed: FIRST_SEED + at };
    }),
  );
  return [
    ...(await limits("Hostile networks, six cells, parameters off by 10 %", hostile)),
    ...(await limits("Their first 40 s, with the truth of every frame", eachFrame)),
    ...(await limits("A cold DFN, 10 % worse, with its negative particles full", cold)),
  ];
}

async function cost(): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const bath of [true, false]) {
    const times_s: number[] = [];
    for (const seed of SEEDS)
      times_s.push((await charge(scratch, { policy: HOSTILE.greedy, seed, bath })).board_time_s);
    const name = `The governor alone to 80 %, thermocouple ${bath ? "calibrated" : "uncalibrated"}`;
    figures.push({ name: `${name}: best of 5`, value: Math.round(Math.min(...times_s)), unit: "s" });
    figures.push({ name: `${name}: worst`, value: Math.round(Math.max(...times_s)), unit: "s" });
  }
  return figures;
}

function fixedPoint(): Figure[] {
  const samples = sampleObservations(nca.limits, 2000, FIRST_SEED);
  const figure = (name: string, policies: ChargePolicy[]): Figure => {
    const errors_A = policies.map((policy) => new Actor(policy, nca.limits).worstError_A(samples));
    return {
      name: `Fixed point, furthest from floating: ${name}`,
      value: 1e3 * Math.max(...errors_A),
      unit: "mA",
      atMost: 10,
    };
  };
  const shapes = [[20, 20], [77, 77], [256], Array(8).fill(24)];
  const random = ACTIVATIONS.flatMap((kind) => shapes.map((widths, at) => policyOf(randomLayers(at, widths, kind))));
  return [
    figure("fast-charge", [loadPolicy("fast-charge", "charge")]),
    figure(`${random.length} random networks`, random),
  ];
}

async function pico(): Promise<Figure[]> {
  const everyKind = randomLayers(1, Array(ACTIVATIONS.length).fill(6), "relu", 0.7).map((layer, at) => ({
    ...layer,
    activation: ACTIVATIONS[at] ?? layer.activation,
  }));
  const cases: [string, ChargePolicy, number][] = [
    ["fast-charge", { ...loadPolicy("fast-charge", "charge"), period_s: 0.1 }, 10],
    ["Every activation", policyOf(everyKind, { period_s: 0.15 }), 10],
    ["The widest network", policyOf(randomLayers(1, [256, 19], "gelu", 0.5), { period_s: 0.6 }), 15],
  ];
  const figures: Figure[] = [];
  for (const [name, policy, duration_s] of cases) {
    const run = await charge(scratch, { policy, duration_s, board: "pico-emu", soc: 0.4, ambient_degC: 33 });
    const { overruns, worst_step_cycles = Number.NaN } = run.timing;
    const unlike = actionsUnlikeDesktop(policy, run);
    figures.push(
      {
        name: `${name} on pico-emu: actions unlike the desktop's`,
        value: unlike,
        unit: `of ${run.policy?.actions}`,
        atMost: 0,
      },
      { name: "  Overruns", value: overruns, unit: "", atMost: 0 },
      { name: "  Worst step", value: worst_step_cycles, unit: "cycles", atMost: 100_000 },
      { name: "  From the arming to the first action", value: run.actions("time_s")[0] ?? Number.NaN, unit: "s" },
    );
  }
  return figures;
}

export async function run(): Promise<Figure[]> {
  return [...fixedPoint(), ...(await pico()), ...(await cost()), ...(await governor())];
}
