// A value that depends on the network's input: some whole layers, and then a linear one that is still being built.
import { MOST_UNITS } from "../../../../assembly/control/network-layout.ts";
import type { Layer } from "../network.ts";
import { OnnxProblem } from "./message.ts";

type Linear = Pick<Layer, "weights" | "biases">;
/** `erf` is only a part of a GELU, and must be gone by the end. */
export type Bend = Pick<Layer, "alpha"> & { activation: Layer["activation"] | "erf" };
type PerUnit = (unit: number) => number;

const near = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-6 * Math.max(Math.abs(a), Math.abs(b));
const zero = (): number => 0;

export function checkWidth(units: number): void {
  if (units >= 1 && units <= MOST_UNITS) return;
  throw new OnnxProblem(
    `has a layer of ${units} units, and the board takes 1 to ${MOST_UNITS}. Train a smaller network`,
  );
}

export class Signal {
  private constructor(
    readonly layers: (Linear & Bend)[],
    readonly open: Linear,
  ) {}

  /** The outputs of `layers` as they are. */
  static of(width: number, layers: Signal["layers"] = []): Signal {
    checkWidth(width);
    const biases = Array<number>(width).fill(0);
    return new Signal(layers, { biases, weights: biases.map((_, unit) => biases.with(unit, 1)) });
  }

  get width(): number {
    return this.open.biases.length;
  }

  scaled(factor: PerUnit, offset: PerUnit = zero): Signal {
    const { weights, biases } = this.open;
    return new Signal(this.layers, {
      weights: weights.map((row, unit) => row.map((weight) => weight * factor(unit))),
      biases: biases.map((bias, unit) => bias * factor(unit) + offset(unit)),
    });
  }

  /** `rows` has a row of `width` weights for each output. */
  times(rows: number[][]): Signal {
    const { weights, biases } = this.open;
    const sumOf = (row: number[], values: PerUnit): number => row.reduce((sum, w, unit) => sum + w * values(unit), 0);
    const columns = (weights[0] ?? []).map((_, input) => weights.map((row) => row[input] ?? 0));
    return new Signal(this.layers, {
      weights: rows.map((row) => columns.map((column) => sumOf(row, (unit) => column[unit] ?? 0))),
      biases: rows.map((row) => sumOf(row, (unit) => biases[unit] ?? 0)),
    });
  }

  through(curve: Bend): Signal {
    return Signal.of(this.width, [...this.layers, { ...this.open, ...curve }]);
  }

  /** Kept between limits, of which one may be infinite. */
  clipped(low: PerUnit, high: PerUnit): Signal {
    const isSet = (limit: PerUnit): boolean => this.open.biases.every((_, unit) => Math.abs(limit(unit)) < 1e30);
    if (!isSet(low) && !isSet(high)) return this;
    const both = isSet(low) && isSet(high);
    const [edge, side] = isSet(low) ? [low, 1] : [high, -1];
    const factor: PerUnit = both ? (unit) => (high(unit) - low(unit)) / 2 : () => side;
    const offset: PerUnit = both ? (unit) => (high(unit) + low(unit)) / 2 : edge;
    const inverse: PerUnit = (unit) => (factor(unit) === 0 ? 0 : 1 / factor(unit));
    return this.scaled(inverse, (unit) => -offset(unit) * inverse(unit))
      .through({ activation: both ? "hard_tanh" : "relu" })
      .scaled(factor, offset);
  }

  /** If this is `factor` × (curve(z) + `offset`) for its last layer's sums z, those three. */
  asCurve(): { sums: Signal; curve: Bend["activation"]; factor: number; offset: number } | undefined {
    const last = this.layers.at(-1);
    const factor = this.open.weights[0]?.[0] ?? 0;
    const offset = (this.open.biases[0] ?? 0) / factor;
    if (!last || last.biases.length !== this.width) return undefined;
    const plain = Signal.of(this.width, this.layers).scaled(
      () => 1,
      () => offset,
    );
    if (this.ratioTo(plain) === undefined) return undefined;
    const sums = new Signal(this.layers.slice(0, -1), { weights: last.weights, biases: last.biases });
    return { sums, curve: last.activation, factor, offset };
  }

  /** The number that this is `other` times, if there is one. */
  ratioTo(other: Signal): number | undefined {
    if (this.layers.at(-1) !== other.layers.at(-1) || this.width !== other.width) return undefined;
    const [own = [], others = []] = [this, other].map(({ open }) => [...open.weights.flat(), ...open.biases]);
    const first = others.findIndex((value) => value !== 0);
    const ratio = first < 0 ? 1 : (own[first] ?? 0) / (others[first] ?? 1);
    return own.every((value, at) => near(value, ratio * (others[at] ?? 0))) ? ratio : undefined;
  }
}
