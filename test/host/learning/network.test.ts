import fc from "fast-check";
import { expect, test } from "vitest";
import { evaluateNetwork } from "../../../host/formats/policies/network.ts";
import { Arena } from "../../../host/learning/arena.ts";
import { Learner } from "../../../host/learning/learner.ts";
import { Network } from "../../../host/learning/network.ts";
import { Random } from "../../../host/learning/random.ts";
import { expectClose, expectGradient, numericSlopes } from "./gradients.ts";

const shapes = fc.record({
  sizes: fc.array(fc.integer({ min: 1, max: 13 }), { minLength: 2, maxLength: 5 }),
  rows: fc.integer({ min: 1, max: 9 }),
  seed: fc.nat(),
});

test("outputs match plain arithmetic, and gradients match differences, at any widths and batch size", () => {
  const property = fc.property(shapes, ({ sizes, rows, seed }) => {
    const random = new Random(seed);
    const network = new Network(new Arena(), sizes, rows);
    network.randomize(random);
    const batchOf = (width = 0) =>
      Array.from({ length: rows }, () => Array.from({ length: width }, () => Math.fround(10 * random.normal())));
    const [inputs, slopes] = [batchOf(sizes[0]), batchOf(sizes.at(-1))];
    for (const [row, values] of inputs.entries()) network.input.set(values, row * network.inputStride);
    for (const [row, values] of slopes.entries()) network.outputSlopes.set(values, row * network.outputStride);
    const unpadded = (values: Float32Array, stride: number, width = 0) =>
      [...values].filter((_, at) => at % stride < width);
    const layers = network.layers();
    const outputs = () => inputs.flatMap((input) => evaluateNetwork(layers, input));
    const weights = slopes.flat();
    const loss = () => outputs().reduce((sum, output, at) => sum + output * (weights[at] ?? 0), 0);

    network.forward();
    expectClose(unpadded(network.output, network.outputStride, sizes.at(-1)), outputs());
    network.backward("gradient");
    expectGradient(network.layers(network.arena.view(network.gradient)), layers, loss);
    network.backward("input");
    expectClose(
      unpadded(network.inputSlopes, network.inputStride, sizes[0]),
      inputs.flatMap((input) => numericSlopes(input, loss)),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

test("Adam takes the steps of its published algorithm, and the target follows", () => {
  const learner = new Learner(new Arena(), [1, 1], 1, new Random(1));
  const biasOf = (network: Network) => network.layers()[0]?.biases[0] ?? 0;
  const start = biasOf(learner.online);
  let [bias, first, second] = [start, 0, 0];
  for (let step = 1; step <= 200; step++) {
    const slope = Math.sin(step) + 0.3;
    learner.online.outputSlopes[0] = slope;
    learner.descend(0.01, step);
    first = 0.9 * first + 0.1 * slope;
    second = 0.999 * second + 0.001 * slope ** 2;
    bias -= (0.01 * first) / (1 - 0.9 ** step) / (Math.sqrt(second / (1 - 0.999 ** step)) + 1e-8);
    expect(biasOf(learner.online)).toBeCloseTo(bias, 5);
  }
  learner.follow(0.25);
  expect(biasOf(learner.target)).toBeCloseTo(0.75 * start + 0.25 * bias, 5);
});
