// A plain multi-layer network, and its value in floating point.

import * as z from "zod";
import { clamp } from "../../common/numbers.ts";

export const LEAKY_SLOPE = 0.01;

/** By its series of positive terms, which loses no digits. */
function erf(x: number): number {
  if (!(Math.abs(x) < 6)) return Math.sign(x);
  let [term, sum] = [x, x];
  for (let odd = 3; Math.abs(term) > 1e-17 * Math.abs(sum); odd += 2) {
    term *= (2 * x * x) / odd;
    sum += term;
  }
  return (2 * sum * Math.exp(-x * x)) / Math.sqrt(Math.PI);
}

/** `alpha` is the slope below zero of `leaky_relu`, and the depth of `elu`. */
const FUNCTIONS = {
  linear: (x: number): number => x,
  relu: (x: number): number => Math.max(x, 0),
  leaky_relu: (x: number, alpha = LEAKY_SLOPE): number => (x < 0 ? alpha * x : x),
  hard_tanh: (x: number): number => clamp(x, -1, 1),
  tanh: (x: number): number => Math.tanh(x),
  sigmoid: (x: number): number => 1 / (1 + Math.exp(-x)),
  elu: (x: number, alpha = 1): number => (x < 0 ? alpha * Math.expm1(x) : x),
  softplus: (x: number): number => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x))),
  silu: (x: number): number => x / (1 + Math.exp(-x)),
  gelu: (x: number): number => (x * (1 + erf(x / Math.SQRT2))) / 2,
};

export type Activation = keyof typeof FUNCTIONS;
export const ACTIVATIONS = Object.keys(FUNCTIONS) as [Activation, ...Activation[]];

export const MOST_LAYERS = 32;
export const WIDEST_LAYER = 1024;

const weight = z.number().min(-1e9).max(1e9);

export const layerSchema = z.strictObject({
  activation: z.enum(ACTIVATIONS),
  alpha: z.number().min(-100).max(100).optional(),
  biases: z.array(weight).min(1).max(WIDEST_LAYER),
  /** A row for each output, as PyTorch keeps them. */
  weights: z.array(z.array(weight).max(WIDEST_LAYER)).max(WIDEST_LAYER),
});

export type Layer = z.infer<typeof layerSchema>;

export function activate({ activation, alpha }: Pick<Layer, "activation" | "alpha">, x: number): number {
  return FUNCTIONS[activation](x, alpha);
}

/** A layer's outputs before its activation. */
export function weightedSums({ weights, biases }: Layer, inputs: readonly number[]): number[] {
  return weights.map((row, unit) => row.reduce((sum, w, at) => sum + w * (inputs[at] ?? 0), biases[unit] ?? 0));
}

export function evaluateNetwork(layers: readonly Layer[], inputs: readonly number[]): number[] {
  return layers.reduce((values, layer) => weightedSums(layer, values).map((x) => activate(layer, x)), [...inputs]);
}
