import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../../../host/common/errors.ts";
import { ACTIVATIONS } from "../../../../host/formats/policies/network.ts";
import { evaluatePolicy, loadPolicy, policyText, readPolicy } from "../../../../host/formats/policies/policy.ts";
import { scratch } from "../../../cli.ts";
import { policyOf, randomLayers } from "../../../policies.ts";
import { model, node, saved, tensor } from "./onnx/write.ts";

const folder = scratch();
const fileOf = (contents: object) => saved(JSON.stringify(contents), "policy.json", folder);
const SMALL = policyOf([{ activation: "linear", weights: [[0.5, -1]], biases: [0.25] }], {
  observations: [
    { name: "soc", low: 0, high: 1 },
    { name: "voltage_V", low: 3, high: 4 },
  ],
  actions: [{ name: "current_A", low: 1, high: 5 }],
});

describe("a policy file", () => {
  it("scales its observations, and keeps its action within its span", () => {
    expect(evaluatePolicy(SMALL, { soc: 1, voltage_V: 3.75 })).toEqual([3.5]);
    expect(evaluatePolicy(SMALL, { soc: 1, voltage_V: 2 })).toEqual([5]);
  });

  it("comes back from its text, to 32 bits for weights that had no more", () => {
    const widths = fc.array(fc.integer({ min: 1, max: 4 }), { maxLength: 3 });
    const property = fc.property(
      fc.nat(),
      widths,
      fc.constantFrom(...ACTIVATIONS),
      fc.string(),
      (seed, units, kind, text) => {
        const policy = policyOf(randomLayers(seed, units, kind), { description: `[\n1, ${text}]` });
        const first = policy.layers[0]!;
        first.biases = first.biases.map(Math.fround);
        const back = readPolicy(saved(policyText(policy), "policy.json", folder));
        back.layers[0]!.biases = back.layers[0]!.biases.map(Math.fround);
        expect(back).toEqual(policy);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  it.each<[object, RegExp]>([
    [{ format: 2 }, /newer cellrig/],
    [{ kind: "discharge" }, /kind must be "charge" or "design"/],
    [{ observations: [{ name: "core_degC", low: 0, high: 1 }] }, /observations\[0\].name must be "voltage_V" or/],
    [{ observations: [SMALL.observations[0]] }, /weights\[0\] has 2 weights. Give 1, one for each observation/],
    [{ observations: [SMALL.observations[0], SMALL.observations[0]] }, /given twice/],
    [{ actions: [{ name: "current_A", low: 5, high: 5 }] }, /Set low below high/],
    [{ actions: [{ name: "current_A", low: -5, high: 5 }] }, /low must be at least 0/],
    [{ layers: [{ ...SMALL.layers[0], biases: [1, 2] }] }, /has 1 rows for 2 biases/],
    [{ target_soc: 80 }, /target_soc must be at most 1/],
  ])("is refused with %j", (changes, message) => {
    expect(() => readPolicy(fileOf({ ...SMALL, ...changes }))).toThrow(message);
  });

  it("is found by a built-in name, and only for its own command", () => {
    expect(loadPolicy("Fast-Charge", "charge").cell).toBe("nca-18650");
    expect(() => loadPolicy("fast-chrage", "charge")).toThrow(/Did you mean fast-charge/);
    expect(() => loadPolicy(fileOf({ ...SMALL, kind: "design" }), "charge")).toThrow(/for `cellrig design --policy`/);
    expect(() => loadPolicy(saved("PK", "actor.pt", folder), "charge")).toThrow(/torch.onnx.export/);
  });
});

describe("an ONNX network as a policy", () => {
  const linear = (weights: number[], last = "Identity") =>
    model(weights.length, [node("MatMul x w h"), node(`${last} h y`)], [tensor("w", [weights.length, 1], weights)]);

  it("alone, takes voltage, current, surface and SOC in that order, and gives amperes", () => {
    const policy = readPolicy(saved(linear([1, -0.5, 0.125, -2]), "no-ending", folder));
    const [current_A] = evaluatePolicy(policy, { voltage_V: 4, current_A: 3, surface_degC: 24, soc: 0.5 });
    expect(current_A).toBeCloseTo(4 - 1.5 + 3 - 1, 9);
    expect(policy.limits).toEqual({ max_charge_A: 5, max_V: 4.2, max_degC: 35 });
  });

  it("alone, is refused with too many inputs, and warns of an unscaled output", () => {
    expect(() => readPolicy(saved(linear(Array(7).fill(1))))).toThrow(InputError);
    const warnings: string[] = [];
    readPolicy(saved(linear([1], "Tanh")), (message) => warnings.push(message));
    expect(warnings).toEqual([expect.stringContaining("1 A at most")]);
  });

  it("takes its observations and spans from a policy file that names it", () => {
    saved(linear([0.5, -1]), "actor.onnx", folder);
    const policy = readPolicy(fileOf({ ...SMALL, layers: "actor.onnx" }));
    expect(evaluatePolicy(policy, { soc: 1, voltage_V: 3.75 })).toEqual([3]);
  });
});
