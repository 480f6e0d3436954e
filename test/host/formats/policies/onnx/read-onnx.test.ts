import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../../../../host/common/errors.ts";
import { evaluateNetwork } from "../../../../../host/formats/policies/network.ts";
import { readOnnx } from "../../../../../host/formats/policies/onnx/read-onnx.ts";
import { scratch } from "../../../../cli.ts";
import { model, node, type Storage, saved, tensor } from "./write.ts";

const folder = scratch();
const read = (bytes: Uint8Array) => readOnnx(saved(bytes, "actor.onnx", folder));
const at = (bytes: Uint8Array, inputs: number[]) => evaluateNetwork(read(bytes), inputs);
const scalar = (name: string, value: number) => tensor(name, [], [value]);
const sigmoid = (x: number) => 1 / (1 + Math.exp(-x));

describe("a chain of layers", () => {
  const value = fc.integer({ min: -64, max: 64 }).map((whole) => whole / 32);
  const layer = fc.record({
    units: fc.integer({ min: 1, max: 4 }),
    values: fc.array(value, { minLength: 20, maxLength: 20 }),
    style: fc.constantFrom("transB", "scaled", "matmul", "constant"),
    storage: fc.constantFrom<Storage>("raw", "packed", "unpacked", "double"),
    activation: fc.constantFrom("Relu", "Tanh", "Sigmoid", "Identity", "Flatten"),
  });
  const FUNCTIONS: Record<string, (x: number) => number> = {
    Relu: (x) => Math.max(x, 0),
    Tanh: Math.tanh,
    Sigmoid: sigmoid,
  };

  it("gives the same values however it is written and stored", () => {
    const property = fc.property(
      fc.array(layer, { minLength: 1, maxLength: 4 }),
      fc.tuple(value, value, value),
      (layers, inputs) => {
        const [nodes, tensors]: [Uint8Array[], Uint8Array[]] = [[], []];
        let expected: number[] = inputs;
        for (const [n, { units, values, style, storage, activation }] of layers.entries()) {
          const [from, to, width] = [n ? `a${n - 1}` : "x", n === layers.length - 1 ? "y" : `a${n}`, expected.length];
          const [weights, biases] = [values.slice(0, units * width), values.slice(-units)];
          const [alpha, beta] = style === "scaled" ? [0.5, -2] : [1, 1];
          const w = tensor(`w${n}`, style === "transB" ? [units, width] : [width, units], weights, storage);
          tensors.push(tensor(`b${n}`, [units], biases, storage));
          if (style === "constant") nodes.push(node(`Constant w${n}`, { value: w }));
          else tensors.push(w);
          if (style === "matmul") nodes.push(node(`MatMul ${from} w${n} m${n}`), node(`Add b${n} m${n} s${n}`));
          else nodes.push(node(`Gemm ${from} w${n} b${n} s${n}`, { transB: Number(style === "transB"), alpha, beta }));
          nodes.push(node(`${activation} s${n} ${to}`));
          expected = biases.map((bias, unit) => {
            const weightOf = (input: number) =>
              weights[style === "transB" ? unit * width + input : input * units + unit]!;
            const sum = expected.reduce((total, x, input) => total + alpha * x * weightOf(input), beta * bias);
            return FUNCTIONS[activation]?.(sum) ?? sum;
          });
        }
        expect(at(model(3, nodes, tensors), inputs)).toEqual(expected.map((each) => expect.closeTo(each, 9)));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it.each([
    ["half", { type: 10, raw: [0x00, 0xc1] }],
    ["bfloat16", { type: 16, raw: [0x20, 0xc0] }],
    ["a file beside it", { file: "actor.onnx.data" }],
  ])("reads −2.5 from %s", (_, storage) => {
    saved(new Uint8Array(Float32Array.of(7, -2.5).buffer), "actor.onnx.data", folder);
    expect(at(model(1, [node("Mul x k y")], [tensor("k", [1], [], storage)]), [2])).toEqual([-5]);
  });
});

describe("activations and scaling", () => {
  const constants = { one: 1, half: 0.5, root: Math.SQRT2, five: 5, big: 20 };
  const PHI = new Map([
    [-1.5, 0.0668072013],
    [0.5, 0.6914624613],
    [7, 1],
  ]);
  it.each<[string, Uint8Array[], (x: number) => number]>([
    ["(tanh + 1) × 5", [node("Tanh x t"), node("Add t one u"), node("Mul five u y")], (x) => 5 * (Math.tanh(x) + 1)],
    ["1 − x / 5", [node("Div x five t"), node("Sub one t y")], (x) => 1 - x / 5],
    ["Clip by inputs", [node("Clip x one five y")], (x) => Math.min(Math.max(x, 1), 5)],
    ["Clip from above", [node("Clip x - five y")], (x) => Math.min(x, 5)],
    ["Clip by attributes", [node("Clip x y", { min: 0, max: 6 })], (x) => Math.min(Math.max(x, 0), 6)],
    ["Max", [node("Max one x y")], (x) => Math.max(x, 1)],
    ["LeakyRelu", [node("LeakyRelu x y", { alpha: 0.25 })], (x) => Math.max(x, x / 4)],
    ["Elu", [node("Elu x y", { alpha: 2 })], (x) => (x > 0 ? x : 2 * (Math.exp(x) - 1))],
    ["SiLU", [node("Sigmoid x s"), node("Mul x s y")], (x) => x * sigmoid(x)],
    ["Gelu", [node("Gelu x y")], (x) => x * PHI.get(x)!],
    [
      "GELU by Erf",
      ["Div x root a", "Erf a b", "Add b one c", "Mul x c d", "Mul d half y"].map((each) => node(each)),
      (x) => x * PHI.get(x)!,
    ],
    [
      "Softplus",
      ["Softplus x s", "Greater x big g", "Where g x s y"].map((each) => node(each)),
      (x) => Math.log(1 + Math.exp(x)),
    ],
    [
      "BatchNormalization",
      [node("BatchNormalization x five one half five y", { epsilon: 4 })],
      (x) => (5 * (x - 0.5)) / 3 + 1,
    ],
    [
      "a view of any batch",
      ["Shape x s", "Gather s one n", "Concat n one c", "Reshape x c y"].map((each) => node(each)),
      (x) => x,
    ],
    ["a node that the action does not need", [node("Conv x critic"), node("Neg x y")], (x) => -x],
  ])("%s", (_, nodes, expected) => {
    const bytes = model(
      1,
      nodes,
      Object.entries(constants).map(([name, value]) => scalar(name, value)),
    );
    for (const x of PHI.keys()) expect(at(bytes, [x])[0]).toBeCloseTo(expected(x), 6);
  });
});

describe("what is refused", () => {
  const many = (count: number, words: string) =>
    Array.from({ length: count }, (_, n) =>
      node(words.replace("IN", n ? `v${n}` : "x").replace("OUT", n === count - 1 ? "y" : `v${n + 1}`)),
    );
  const weighted = (storage: Storage) => model(1, [node("Mul x k y")], [tensor("k", [1], [], storage)]);
  it.each<[Uint8Array, RegExp]>([
    [model(2, [node("LSTM x h"), node("Softmax h y")]), /the LSTM node "h", which is not supported, nor is "Softmax"/],
    [model(2, [node("constructor x y")]), /constructor node "y", which is not supported/],
    [model(2, [node("Relu x h"), node("Add x h y")]), /Add node "y", which joins two branches/],
    [model(2, [node("Tanh x h"), node("Mul x h y")]), /Mul node "y", which joins two branches/],
    [model(1, [node("Div k x y")], [scalar("k", 1)]), /divides by the network's values/],
    [model(1, [node("Erf x y")]), /Erf node that is not part of a GELU/],
    [model(2, [node("MatMul x w y")], [tensor("w", [3, 1], [1, 2, 3])]), /shape \[3, 1\] to 2 values/],
    [model(2, [node("Add x w y")], [tensor("w", [2, 1], [1, 2])]), /shape \[2, 1\] to 2 values/],
    [model(1, [node("Cast x y", { to: 7 })]), /rounds/],
    [model(1, [node("Mul x k y")], [scalar("k", Number.NaN)]), /not numbers/],
    [model(1, [node("Mul x k y")]), /reads "k", and nothing gives that/],
    [model(1, [node("MatMul x w y")], [tensor("w", [1, 400], Array(400).fill(1))]), /400 units.*256/],
    [model(1, [node("MatMul x w y")], [tensor("w", [1e9, 1e9], [])]), /far larger/],
    [model(1, many(33, "Relu IN OUT")), /more than 32 layers/],
    [model(1, many(401, "Neg IN OUT")), /more than 400 nodes/],
    [weighted({ type: 3, raw: [1] }), /not quantised/],
    [weighted({ file: "lost.data" }), /"lost.data", which is not beside it/],
    [weighted({ file: "../other.data" }), /outside its own folder/],
    [Buffer.from("version https://git-lfs"), /not an ONNX file/],
    [Buffer.alloc(0), /holds no ONNX graph/],
  ])("case %#: $1", (bytes, message) => {
    expect(() => read(bytes)).toThrow(InputError);
    expect(() => read(bytes)).toThrow(message);
  });

  it("gives a network or one message for any damage", () => {
    const whole = model(
      2,
      [node("Gemm x w b h", { transB: 1 }), node("Sigmoid h s"), node("Mul h s g"), node("Clip g - b y")],
      [tensor("w", [2, 2], [1, 2, 3, 4]), tensor("b", [2], [1, 2], "packed")],
    );
    const damage = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { maxLength: 3 });
    const property = fc.property(damage, fc.nat(4 * whole.length), (changes, length) => {
      const bytes = Buffer.from(whole.subarray(0, length));
      for (const [place, value] of changes) bytes[place] = value;
      try {
        expect(read(bytes).length).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 600 });
  });
});
