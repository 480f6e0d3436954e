import { describe, expect, test } from "vitest";
import { evaluateNetwork } from "../../../host/formats/policies/network.ts";
import { Agent } from "../../../host/learning/agent.ts";
import type { Network } from "../../../host/learning/network.ts";
import { Random } from "../../../host/learning/random.ts";
import { Replay } from "../../../host/learning/replay.ts";
import { DDPG, type Settings, TD3 } from "../../../host/learning/settings.ts";
import { expectGradient } from "./gradients.ts";

const [seen, action, next, reward] = [[0.5, -1, 0.25], [0.75, -0.5], [1, 0.5, -2], -1.5];
const outcome = { observation: next, reward, terminated: false, truncated: true, info: {} };

/** With one transition, so that every batch is known, and with targets that differ from their networks. */
function agentOf(settings: Settings, terminated = false): Agent {
  const small = { actorLayers: [6, 5], criticLayers: [9, 7], batch: 5, steps: 10 };
  const random = new Random(3);
  const agent = new Agent({ observationSize: 3, actionSize: 2 }, { ...settings, ...small }, random);
  for (const network of [agent.actor, ...agent.critics].flatMap(({ online, target }) => [online, target])) {
    const values = network.arena.view(network.parameters);
    values.set(values.map((value) => value && random.normal()));
  }
  agent.replay.add(seen, action, { ...outcome, terminated });
  return agent;
}

const gradientOf = (network: Network) => network.layers(network.arena.view(network.gradient));
const worthOf = (critic: Network, input: number[]) => evaluateNetwork(critic.layers(), input)[0] ?? 0;
const sharp: Settings = { ...TD3, smoothing: [0, 0], actorDelay: 1 };

describe("gradients, against differences of the published losses", () => {
  test.each([
    ["DDPG", DDPG, false],
    ["TD3", sharp, false],
    ["TD3 at the end of a task", sharp, true],
    ["Huber's loss", { ...sharp, errorBound: 0.01 }, false],
  ])("of the critics: %s", (_, settings, terminated) => {
    const agent = agentOf(settings, terminated);
    const nextAction = evaluateNetwork(agent.actor.target.layers(), next).map(Math.tanh);
    const values = agent.critics.map(({ target }) => worthOf(target, [...next, ...nextAction]));
    expect(new Set(values).size).toBe(settings.twinCritics ? 2 : 1);
    const goal = reward + (terminated ? 0 : 0.99 * Math.min(...values));
    agent.update(0);
    for (const { online } of agent.critics) {
      const layers = online.layers();
      expectGradient(gradientOf(online), layers, () => {
        const size = Math.abs((evaluateNetwork(layers, [...seen, ...action])[0] ?? 0) - goal);
        return size ** 2 - Math.max(size - settings.errorBound, 0) ** 2;
      });
    }
  });

  test.each([0, 0.5])("of the actor, through the critic, at a saturation cost of %d", (saturationCost) => {
    const agent = agentOf({ ...sharp, saturationCost });
    agent.update(0);
    const layers = agent.actor.online.layers();
    const sizes = evaluateNetwork(layers, seen).map(Math.abs);
    expect([Math.min(...sizes) < 2, Math.max(...sizes) > 2]).toEqual([true, true]);
    expectGradient(gradientOf(agent.actor.online), layers, () => {
      const raw = evaluateNetwork(layers, seen);
      const cost = raw.reduce((sum, value) => sum + Math.max(Math.abs(value) - 2, 0) ** 2, 0);
      return saturationCost * cost - worthOf(agent.critics[0].online, [...seen, ...raw.map(Math.tanh)]);
    });
  });
});

test("TD3 moves the actor and the targets at every second update, and the critics at each", () => {
  const agent = agentOf(TD3);
  const networks = [agent.actor, ...agent.critics].flatMap(({ online, target }) => [online, target]);
  const moved = () => {
    const before = networks.map((network) => JSON.stringify(network.layers()));
    agent.update();
    return networks.map((network, at) => JSON.stringify(network.layers()) !== before[at]);
  };
  expect(moved()).toEqual([false, false, true, false, true, false]);
  expect(moved()).toEqual(Array(6).fill(true));
});

test("TD3 smooths the target's action with noise that stays within its bound", () => {
  const agent = agentOf({ ...TD3, smoothing: [0.2, 0.1], targetRate: 0 });
  const { target } = agent.critics[0];
  const plain = Math.tanh(evaluateNetwork(agent.actor.target.layers(), next)[0] ?? 0);
  const offsets = Array.from({ length: 50 }, () => {
    agent.update(0);
    return Math.abs((target.input[3] ?? 0) - plain);
  });
  expect(Math.max(...offsets)).toBeCloseTo(0.1, 5);
  expect(new Set(offsets).size).toBeGreaterThan(5);
});

test("the replay keeps the latest transitions, draws each of them, and refuses what is not a number", () => {
  const replay = new Replay(3, 3, 2);
  for (let reward = 1; reward <= 5; reward++) replay.add(seen, action, { ...outcome, reward });
  const starts = new Int32Array(50);
  replay.sample(new Random(1), starts);
  expect(new Set([...starts].map((start) => replay.values[start + replay.rewardAt]))).toEqual(new Set([3, 4, 5]));
  expect(() => replay.add(seen, action, { ...outcome, reward: Number.NaN })).toThrow(/finite/);
});
