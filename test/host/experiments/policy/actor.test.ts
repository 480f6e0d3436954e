import { describe, expect, it } from "vitest";
import { MOST_WEIGHTS, MOST_WORDS, NETWORK_AT } from "../../../../assembly/sdk/policy/program.ts";
import { Actor, sampleObservations, sizeProblem } from "../../../../host/experiments/policy/actor.ts";
import { defaultLimits } from "../../../../host/formats/cells/cell.ts";
import { ACTIVATIONS, type Layer, MOST_LAYERS } from "../../../../host/formats/policies/network.ts";
import { policyOf, randomLayers } from "../../../policies.ts";

const limits = defaultLimits(5);
const samples = sampleObservations(limits, 200, 7);
const error_A = (layers: Layer[]) => new Actor(policyOf(layers), limits).worstError_A(samples);

describe("the board's network", () => {
  it.each(ACTIVATIONS)("computes %s within 20 µA of 20 A, from −30 to 30", (activation) => {
    for (const gain of [0.01, 3, 30]) {
      const output: Layer = { activation: "linear", weights: [[0.5 / Math.max(gain, 1)]], biases: [0] };
      expect(error_A([{ activation, weights: [[0, 0, 0, gain, 0, 0]], biases: [0] }, output])).toBeLessThan(20e-6);
    }
  });

  it.each(ACTIVATIONS)("is within 1 mA of floating point with two layers of %s", (activation) => {
    for (const gain of [0.1, 1, 3]) expect(error_A(randomLayers(1, [20, 20], activation, gain))).toBeLessThan(1e-3);
  });

  it("keeps its digits where a layer's scale is far from 1, or its units are dead", () => {
    const times = (layer: Layer, weights: number, biases: number): Layer => ({
      ...layer,
      weights: layer.weights.map((row) => row.map((weight) => weight * weights)),
      biases: layer.biases.map((bias) => bias * biases),
    });
    const [first, last] = randomLayers(2, [20], "relu") as [Layer, Layer];
    for (const scale of [1e-7, 1e7])
      expect(error_A([times(first, scale, scale), times(last, 1 / scale, 1)])).toBeLessThan(1e-3);
    expect(error_A([times(first, 0, 0), last])).toBeLessThan(1e-3);
  });

  it("has room for any network that is let through", () => {
    const deepest = [...Array(MOST_LAYERS - 2).fill(14), 36];
    const policy = policyOf(randomLayers(1, deepest, "tanh"));
    const count = policy.layers.flatMap(({ weights, biases }) => [...weights.flat(), ...biases]).length;
    const spare = MOST_WORDS - NETWORK_AT - new Actor(policy, limits).words.length;
    expect(spare).toBeGreaterThan(MOST_WEIGHTS - count);
    expect(sizeProblem(policyOf(randomLayers(1, [77, 77], "relu")))).toBeUndefined();
    expect(sizeProblem(policyOf(randomLayers(1, [78, 78], "relu")))).toMatch(/6787 weights/);
    expect(sizeProblem(policyOf(randomLayers(1, [257], "relu")))).toMatch(/257 units/);
  });
});
