// The policy file that an ONNX network stands for when it comes without one. Its limits are those of `train charge`.
import { InputError } from "../../../common/errors.ts";
import { readOnnx } from "./read-onnx.ts";

/** The most that a bare ONNX network is taken to ask for: more than any rig gives. */
const MOST_A = 100;

/** Its inputs are the first of `order`, in their own units, and its output is in amperes. */
export function barePolicy(path: string, order: readonly string[], warn: (message: string) => void): object {
  const layers = readOnnx(path);
  const [inputs = 0, outputs] = [layers[0]?.weights[0]?.length, layers.at(-1)?.biases.length];
  if (inputs > order.length || outputs !== 1) {
    throw new InputError(
      `${path} has ${inputs} inputs and ${outputs} outputs. A charging policy has one output, the current, and its inputs are the first of: ${order.join(", ")}.`,
    );
  }
  if (["tanh", "sigmoid", "hard_tanh"].includes(layers.at(-1)?.activation ?? "")) {
    warn(
      `${path} ends without scaling, so it asks for 1 A at most. Scale its output to amperes, or give its range in a policy file (docs/policies.md).`,
    );
  }
  return {
    format: 1,
    kind: "charge",
    period_s: 1,
    limits: { max_charge_A: 5, max_V: 4.2, max_degC: 35 },
    observations: order.slice(0, inputs).map((name) => ({ name, low: -1, high: 1 })),
    actions: [{ name: "current_A", low: 0, high: MOST_A }],
    layers: [...layers, { activation: "linear", biases: [-1], weights: [[2 / MOST_A]] }],
  };
}
