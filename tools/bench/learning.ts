// The trainer: its speed against TensorFlow.js at both tasks' network sizes, and the pendulum swing-up.

import { median } from "../../host/common/numbers.ts";
import { evaluateNetwork } from "../../host/formats/policies/network.ts";
import { Agent } from "../../host/learning/agent.ts";
import { Random } from "../../host/learning/random.ts";
import { DDPG, type Settings, TD3 } from "../../host/learning/settings.ts";
import { Trainer } from "../../host/learning/trainer.ts";
import type { Figure } from "../../test/figure.ts";
import { pendulumTask, uprightShare } from "../../test/host/learning/pendulum.ts";
import { cpuTime_s } from "./cpu-time.ts";
import { loadTfjs, TFJS_VERSION, tfjsUpdate } from "./tfjs-td3.ts";

const DEEP = [128, 128, 64, 64];
const SIZES = [
  { name: "actor 20-20, critics 100-75", observed: 6, actorLayers: [20, 20], criticLayers: [100, 75] },
  { name: "all 128-128-64-64", observed: 43, actorLayers: DEEP, criticLayers: DEEP },
];
const [ROUNDS, UPDATES] = [7, 50];

function ownUpdate(settings: Settings, observationSize: number): () => void {
  const random = new Random(1);
  const agent = new Agent({ observationSize, actionSize: 1 }, settings, random);
  const draw = (length: number): number[] => Array.from({ length }, () => random.normal());
  for (let step = 0; step < 10_000; step++) {
    const outcome = {
      observation: draw(observationSize),
      reward: random.normal(),
      terminated: false,
      truncated: false,
    };
    agent.replay.add(draw(observationSize), draw(1), { ...outcome, info: {} });
  }
  return () => agent.update();
}

function cpu_ms(update: () => void): number {
  const start_s = cpuTime_s();
  for (let count = 0; count < UPDATES; count++) update();
  return (1000 * (cpuTime_s() - start_s)) / UPDATES;
}

async function speeds(): Promise<Figure[]> {
  const tf = await loadTfjs();
  return SIZES.flatMap(({ name, observed, ...layers }) => {
    const settings = { ...TD3, ...layers, batch: 64 };
    const updates = [ownUpdate(settings, observed), tfjsUpdate(tf, settings, observed, 1)];
    const rounds = Array.from({ length: ROUNDS }, () => updates.map(cpu_ms));
    const [own_ms = 0, peer_ms = 0] = updates.map((_, at) => median(rounds.map((round) => round[at] ?? 0)));
    return [
      { name: `A TD3 update of 64 transitions, ${name}`, value: own_ms, unit: "ms CPU" },
      {
        name: `  TensorFlow.js ${TFJS_VERSION} on WASM SIMD, over that`,
        value: peer_ms / own_ms,
        unit: "×",
        atLeast: 1,
      },
    ];
  });
}

function pendulum(name: string, algorithm: Settings): Figure[] {
  const trainers = [1, 2, 3, 4, 5].map((seed) => new Trainer(pendulumTask(algorithm, seed)).run());
  const held = trainers.map(({ layers }) => uprightShare((observation) => evaluateNetwork(layers, observation), 100));
  const worst = Math.min(...trainers.map(({ best }) => best?.score ?? -Infinity));
  return [
    { name: `Pendulum, ${name}, 12,000 steps: mean return, worst of 5 seeds`, value: worst, unit: "", atLeast: -200 },
    { name: "  New starts swung up and held, worst seed", value: 100 * Math.min(...held), unit: "%", atLeast: 95 },
  ];
}

export async function run(): Promise<Figure[]> {
  return [...(await speeds()), ...pendulum("DDPG", DDPG), ...pendulum("TD3", TD3)];
}
