// The operators that bend a signal, and the chains of them that PyTorch writes for one activation.
import { arithmetic, type Operator } from "./linear-operators.ts";
import type { Node, Value } from "./node.ts";
import { type Bend, Signal } from "./signal.ts";

/** Above this, a softplus is within 5e-5 of its input. */
const SOFTPLUS_LINEAR = 10;

const plain =
  (activation: Bend["activation"]): Operator =>
  (node) =>
    node.signal().through({ activation });

const times = (signal: Signal, factor: number): Signal => signal.scaled(() => factor);

/** x × sigmoid(x) is a SiLU, and x × (erf(x / √2) + 1) is twice a GELU. */
function gated(value: Signal, gate: Signal): Signal | undefined {
  const { sums, curve, factor = 0, offset = 0 } = gate.asCurve() ?? {};
  const ratio = sums && value.ratioTo(sums);
  if (!sums || ratio === undefined) return undefined;
  if (curve === "sigmoid" && offset === 0) return times(sums.through({ activation: "silu" }), ratio * factor);
  if (curve !== "erf" || Math.abs(offset - 1) > 1e-6) return undefined;
  return times(times(sums, Math.SQRT2).through({ activation: "gelu" }), Math.SQRT2 * ratio * factor);
}

function multiply(node: Node): Value {
  const [a, b] = node.inputs;
  const activated = a instanceof Signal && b instanceof Signal && (gated(a, b) ?? gated(b, a));
  return activated || arithmetic(node, (x, y) => x * y);
}

/** Only where it passes a large input round a softplus. */
function where(node: Node): Signal {
  const [test] = node.inputs;
  const soft = node.signal(2);
  const { sums, curve, factor = 0, offset } = soft.asCurve() ?? {};
  const isBypass =
    typeof test === "object" &&
    "above" in test &&
    sums &&
    curve === "softplus" &&
    offset === 0 &&
    test.above / (test.signal.ratioTo(sums) ?? Infinity) >= SOFTPLUS_LINEAR &&
    Math.abs((node.signal(1).ratioTo(sums) ?? 0) / factor - 1) < 1e-6;
  return isBypass ? soft : node.refuse("chooses between two branches");
}

/** Before opset 11, the limits are attributes. */
function clip(node: Node): Signal {
  const signal = node.signal();
  const low = node.perUnit(1, signal, node.number("min", -Infinity));
  const high = node.perUnit(2, signal, node.number("max", Infinity));
  return signal.clipped((unit) => Math.min(low(unit), high(unit)), high);
}

function extreme(node: Node): Signal {
  if (node.inputs.length !== 2) node.refuse("does not have two inputs");
  const side = node.inputs[0] instanceof Signal ? 0 : 1;
  const signal = node.signal(side);
  const limit = node.perUnit(1 - side, signal);
  return node.type === "Max" ? signal.clipped(limit, () => Infinity) : signal.clipped(() => -Infinity, limit);
}

function oneNumber(node: Node, index: number): number {
  const { values } = node.constant(index);
  return new Set(values).size === 1 ? (values[0] ?? 0) : node.refuse("has a value of its own for each unit");
}

function hardSigmoid(node: Node): Signal {
  const [alpha, beta] = [node.number("alpha", 0.2), node.number("beta", 0.5)];
  const line = node.signal().scaled(
    () => alpha,
    () => beta,
  );
  return line.clipped(
    () => 0,
    () => 1,
  );
}

export const ACTIVATION_OPERATORS: Record<string, Operator> = {
  Relu: plain("relu"),
  Tanh: plain("tanh"),
  Sigmoid: plain("sigmoid"),
  Softplus: plain("softplus"),
  Erf: plain("erf"),
  Gelu: (node) => (node.text("approximate") === "tanh" ? node.refuse("is the tanh form of GELU") : plain("gelu")(node)),
  LeakyRelu: (node) => node.signal().through({ activation: "leaky_relu", alpha: node.number("alpha", 0.01) }),
  PRelu: (node) => node.signal().through({ activation: "leaky_relu", alpha: oneNumber(node, 1) }),
  Elu: (node) => node.signal().through({ activation: "elu", alpha: node.number("alpha", 1) }),
  Selu(node) {
    const elu = node.signal().through({ activation: "elu", alpha: node.number("alpha", 1.6732631921768188) });
    return times(elu, node.number("gamma", 1.0507010221481323));
  },
  Celu(node) {
    const alpha = node.number("alpha", 1);
    return times(times(node.signal(), 1 / alpha).through({ activation: "elu" }), alpha);
  },
  HardSigmoid: hardSigmoid,
  Clip: clip,
  Min: extreme,
  Max: extreme,
  Mul: multiply,
  Greater: (node) => ({ signal: node.signal(), above: oneNumber(node, 1) }),
  Where: where,
};
