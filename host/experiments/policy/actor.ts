// A charging policy's network as the board holds it: from the six observations to a current, all in millionths.

import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { MOST_UNITS, UNIT_WORK } from "../../../assembly/control/network-layout.ts";
import { FRAME_WORK, MOST_WEIGHTS } from "../../../assembly/sdk/policy/program.ts";
import { clamp, roundTo, sum } from "../../common/numbers.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import type { Layer } from "../../formats/policies/network.ts";
import {
  CHARGE_OBSERVATIONS,
  type ChargeObservation,
  type ChargePolicy,
  evaluatePolicy,
  toNetwork,
} from "../../formats/policies/policy.ts";
import { builtModule, instantiate } from "../../runner/wasm.ts";
import { networkWords } from "./fixed-point.ts";

const SAMPLES = 256;
const MOST_RISE_K = 5;

export type Observed = Record<ChargeObservation, number>;

interface NetworkModule {
  memory: WebAssembly.Memory;
  layers: WebAssembly.Global;
  values: WebAssembly.Global;
  evaluate(layerCount: number, inputs: number): number;
}

const millionths = (observed: Observed): number[] => CHARGE_OBSERVATIONS.map((key) => Math.round(1e6 * observed[key]));

/** The corners of all that the supervisor lets a policy see, and points between them. */
export function sampleObservations(limits: Cell["limits"], count: number, seed = 1): Observed[] {
  const ranges: Record<ChargeObservation, [number, number]> = {
    voltage_V: [limits.min_V, Math.min(limits.max_V, 6)],
    current_A: [0, Math.min(limits.max_charge_A, 50)],
    surface_degC: [limits.min_degC, limits.max_degC],
    soc: [0, 1],
    ambient_degC: [limits.min_degC, limits.max_degC],
    surface_rise_degC: [-MOST_RISE_K, MOST_RISE_K],
  };
  const random = xoroshiro128plus(seed);
  return Array.from({ length: count }, (_, index) => {
    const entries = CHARGE_OBSERVATIONS.map((key, axis) => {
      const [low, high] = ranges[key];
      const part = index < 2 ** CHARGE_OBSERVATIONS.length ? (index >> axis) & 1 : uniformFloat64(random);
      return [key, roundTo(low + part * (high - low), 1e6)];
    });
    return Object.fromEntries(entries);
  });
}

/** With the observations' scaling in the first layer, and one more layer for the action's. */
function boardLayers({ observations, actions: [{ low, high }], layers }: ChargePolicy): Layer[] {
  const [first, ...rest] = layers as [Layer, ...Layer[]];
  const weights = first.weights.map((row) =>
    CHARGE_OBSERVATIONS.map((key) => {
      const at = observations.findIndex(({ name }) => name === key);
      const span = observations[at];
      return span ? (2e-6 * (row[at] ?? 0)) / (span.high - span.low) : 0;
    }),
  );
  const biases = first.weights.map((row, unit) =>
    observations.reduce((total, span, at) => total + (row[at] ?? 0) * toNetwork(span, 0), first.biases[unit] ?? 0),
  );
  const action: Layer = { activation: "linear", weights: [[5e5 * (high - low)]], biases: [5e5 * (high + low)] };
  return [{ ...first, weights, biases }, ...rest, action];
}

/** Why the board cannot hold the network, if so. */
export function sizeProblem({ layers }: ChargePolicy): string | undefined {
  const widths = [CHARGE_OBSERVATIONS.length, ...layers.map(({ biases }) => biases.length)];
  const count = sum(widths.slice(1).map((units, layer) => units * ((widths[layer] ?? 0) + 1)));
  const widest = Math.max(...widths);
  if (widest > MOST_UNITS) return `has a layer of ${widest} units, and the board takes ${MOST_UNITS}`;
  return count > MOST_WEIGHTS ? `has ${count} weights and biases, and the board takes ${MOST_WEIGHTS}` : undefined;
}

export class Actor {
  readonly words: number[];
  readonly layerCount: number;
  /** The most that one pass takes. */
  readonly frames: number;
  readonly #module = instantiate<NetworkModule>(builtModule("network"));

  constructor(
    readonly policy: ChargePolicy,
    limits: Cell["limits"],
  ) {
    const layers = boardLayers(policy);
    this.layerCount = layers.length;
    this.words = networkWords(layers, sampleObservations(limits, SAMPLES).map(millionths));
    const work = sum(layers.flatMap(({ weights }) => weights.map((row) => row.length + UNIT_WORK)));
    this.frames = Math.ceil(work / FRAME_WORK);
    this.#write(this.#module.layers, this.words);
  }

  /** By the board's own code. */
  asked_uA(observed: Observed): number {
    const [{ low, high }] = this.policy.actions;
    this.#write(this.#module.values, millionths(observed));
    const output_uA = this.#module.evaluate(this.layerCount, CHARGE_OBSERVATIONS.length);
    return clamp(output_uA, Math.round(1e6 * low), Math.round(1e6 * high));
  }

  /** The greatest distance from the network in floating point. */
  worstError_A(samples: Observed[]): number {
    return samples.reduce((worst_A, observed) => {
      const [float_A = Number.NaN] = evaluatePolicy(this.policy, observed);
      return Math.max(worst_A, Math.abs(this.asked_uA(observed) / 1e6 - float_A));
    }, 0);
  }

  #write(at: WebAssembly.Global, words: number[]): void {
    new Int32Array(this.#module.memory.buffer, at.value).set(words);
  }
}
