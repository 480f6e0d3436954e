import fc from "fast-check";
import { expect, test } from "vitest";
import { checkpointOf, restore } from "../../../host/learning/checkpoint.ts";
import { DDPG, TD3 } from "../../../host/learning/settings.ts";
import { Trainer } from "../../../host/learning/trainer.ts";
import { fileWith, refusalOf } from "../../files.ts";
import { pendulumTask } from "./pendulum.ts";

// The replay is small enough to have wrapped round at the later checkpoints.
const brief = {
  actorLayers: [5],
  criticLayers: [6],
  batch: 6,
  steps: 1000,
  warmupSteps: 250,
  replaySteps: 450,
  evaluations: 2,
};
const trainerOf = (seed = 1, algorithm = TD3, changes = {}) =>
  new Trainer(pendulumTask(algorithm, seed, { ...brief, finalRateShare: 0.1, ...changes }));
const subject = { cell: "one" };

function stoppedAfter(episodes: number): Buffer {
  const trainer = trainerOf();
  while (trainer.episodes < episodes) trainer.episode();
  return checkpointOf(trainer, subject);
}

test("a training resumed after any episode ends with the bytes of an unbroken one, and another seed does not", () => {
  const unbroken = trainerOf().run();
  for (const episodes of [0, 1, 2, 3, 4, 5]) {
    const resumed = trainerOf();
    restore(resumed, subject, fileWith(stoppedAfter(episodes)));
    expect(resumed.steps).toBe(200 * episodes);
    expect(checkpointOf(resumed.run(), subject).equals(checkpointOf(unbroken, subject))).toBe(true);
  }
  expect(trainerOf(2).run().layers).not.toEqual(unbroken.layers);
});

test("a checkpoint of another training is refused, with what differs", () => {
  const path = fileWith(stoppedAfter(1));
  expect(refusalOf(() => restore(trainerOf(2), subject, path))).toMatch(/same seed\. Repeat the command/);
  expect(refusalOf(() => restore(trainerOf(), { cell: "two" }, path))).toMatch(/same cell/);
  expect(refusalOf(() => restore(trainerOf(1, DDPG), subject, path))).toMatch(/same algorithm/);
  expect(refusalOf(() => restore(trainerOf(1, TD3, { steps: 2000 }), subject, path))).toMatch(/same number of steps/);
});

test("a checkpoint with any byte changed, or cut short anywhere, is refused", () => {
  const good = stoppedAfter(1);
  const property = fc.property(fc.nat(good.length - 1), fc.nat(255), (at, flip) => {
    const bad = flip === 0 ? good.subarray(0, at) : good.map((byte, index) => (index === at ? byte ^ flip : byte));
    expect(refusalOf(() => restore(trainerOf(), subject, fileWith(bad)))).toMatch(/damaged/);
  });
  fc.assert(property, {
    seed: 1,
    numRuns: 40,
    examples: [
      [0, 0],
      [good.length - 1, 0],
      [900, 0],
    ],
  });
});
