import { expect, test } from "vitest";
import { evaluateNetwork } from "../../../host/formats/policies/network.ts";
import { meanReturn } from "../../../host/learning/environment.ts";
import { DDPG, TD3 } from "../../../host/learning/settings.ts";
import { Trainer } from "../../../host/learning/trainer.ts";
import { Pendulum, pendulumTask, uprightShare } from "./pendulum.ts";

test.each([
  ["DDPG", DDPG],
  ["TD3", TD3],
])("%s swings the pendulum up and holds it there, and the best actor is the one kept", (_, algorithm) => {
  const trainer = new Trainer(pendulumTask(algorithm, 1, { steps: 6000, evaluations: 6 })).run();
  const { layers, curve, best } = trainer;
  const actor = (observation: readonly number[]) => evaluateNetwork(layers, observation);
  expect(curve.map(({ step }) => step)).toEqual([1000, 2000, 3000, 4000, 5000, 6000]);
  expect(curve[0]?.score).toBeLessThan(-1000);
  expect(best?.score).toBeGreaterThan(-200);
  expect(meanReturn(new Pendulum(), actor, 10)).toBeCloseTo(best?.score ?? 0, 0);
  expect(uprightShare(actor, 10)).toBe(1);
});
