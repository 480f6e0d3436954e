// Turns a network's weights into the board's words. Each layer gets the finest scale that its sums leave room for.

import { Activation, LayerWord } from "../../../assembly/control/network-layout.ts";
import { clamp, largestMagnitude, sum } from "../../common/numbers.ts";
import { activate, type Layer, LEAKY_SLOPE, weightedSums } from "../../formats/policies/network.ts";

/** How far past the largest sampled sum a layer's scale reaches, before it saturates. */
const HEADROOM = 16;
const LARGEST = 2 ** 31 - 1;
/** Rounding adds up to half a step to the size of each weight. */
const ROW_TOTAL = LARGEST - 1024;
/** Beyond this, the activations that level off have done so. */
const LEVEL_BEYOND = 32;

const KINDS: Record<Layer["activation"], [kind: Activation, alpha: number]> = {
  linear: [Activation.Leaky, 1],
  relu: [Activation.Leaky, 0],
  leaky_relu: [Activation.Leaky, LEAKY_SLOPE],
  hard_tanh: [Activation.HardTanh, 0],
  tanh: [Activation.Tanh, 0],
  sigmoid: [Activation.Sigmoid, 0],
  elu: [Activation.Elu, 1],
  softplus: [Activation.Softplus, 0],
  silu: [Activation.Silu, 0],
  gelu: [Activation.Gelu, 0],
};

/** NaN counts as 0. */
const within = (value: number, low: number, high: number): number => clamp(value || 0, low, high);
export const toWord = (value: number): number => Math.round(within(value, -LARGEST, LARGEST));

function kindOf({ activation, alpha }: Layer): [kind: Activation, alpha: number] {
  const [kind, usual] = KINDS[activation];
  return [kind, activation === "leaky_relu" || activation === "elu" ? (alpha ?? usual) : usual];
}

/** The binary point of a layer's sums, of which `largest` is the largest that was seen. */
function pointOf(layer: Layer, largest: number): number {
  const [kind, alpha] = kindOf(layer);
  const levels = kind === Activation.HardTanh || kind === Activation.Tanh || kind === Activation.Sigmoid;
  const reach = levels ? Math.min(HEADROOM * largest, LEVEL_BEYOND) : HEADROOM * largest * Math.max(Math.abs(alpha), 1);
  const point = Math.floor(Math.log2(LARGEST / Math.max(reach, largestMagnitude(layer.biases))));
  return kind === Activation.Leaky ? within(point, -200, 200) : within(point, 0, 30);
}

function layerWords(layer: Layer, inputPoint: number, point: number): number[] {
  const [kind, alpha] = kindOf(layer);
  const gain = 2 ** (point - inputPoint);
  const heaviest = gain * largestMagnitude(layer.weights.map((row) => sum(row.map(Math.abs))));
  const shift = within(Math.floor(Math.log2(ROW_TOTAL / heaviest)), 1, 62);
  const scale = gain * Math.min(2 ** shift, ROW_TOTAL / heaviest);
  const head: number[] = [];
  head[LayerWord.Units] = layer.biases.length;
  head[LayerWord.Activation] = kind;
  head[LayerWord.Shift] = shift;
  head[LayerWord.Point] = within(point, 0, 30);
  head[LayerWord.Alpha] = alpha * 2 ** 24;
  const units = layer.weights.flatMap((row, unit) => [
    (layer.biases[unit] ?? 0) * 2 ** point,
    ...row.map((weight) => weight * scale),
  ]);
  return [...head, ...units].map(toWord);
}

/** For whole inputs like `samples`. The last layer must be linear, and its outputs are whole too. */
export function networkWords(layers: Layer[], samples: number[][]): number[] {
  let [values, inputPoint] = [samples, 0];
  return layers.flatMap((layer, index) => {
    const sums = values.map((inputs) => weightedSums(layer, inputs));
    const point = index === layers.length - 1 ? 0 : pointOf(layer, largestMagnitude(sums.map(largestMagnitude)));
    const words = layerWords(layer, inputPoint, point);
    values = sums.map((row) => row.map((total) => activate(layer, total)));
    inputPoint = layer.activation === "tanh" || layer.activation === "sigmoid" ? 30 : point;
    return words;
  });
}
