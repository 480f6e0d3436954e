// A multi-layer network with rectified hidden layers and a linear last one, and its gradients.
// Every width is padded to a multiple of four. Padding starts at zero and gets no gradient, so it stays zero.
import type { Layer } from "../formats/policies/network.ts";
import type { Arena, Floats } from "./arena.ts";
import type { Random } from "./random.ts";

interface Stage {
  /** Padded. */
  inputs: number;
  outputs: number;
  /** Bytes from the start of the parameters. The weights have a row for each input. */
  weights: number;
  biases: number;
  input: Floats;
  output: Floats;
  inputSlopes: Floats;
  outputSlopes: Floats;
}

/** As Lillicrap et al. start the last layer, so that the first actions and values are near zero. */
const LAST_BOUND = 3e-3;

const padded = (width: number): number => 4 * Math.ceil(width / 4);

export class Network {
  readonly parameters: Floats;
  readonly gradient: Floats;
  /** Floats from one row to the next, of the input and its slopes, and of the output and its slopes. */
  readonly inputStride: number;
  readonly outputStride: number;
  readonly #stages: Stage[] = [];
  readonly #first: Stage;
  readonly #last: Stage;
  readonly #transposed: Floats;
  readonly #zeros: Floats;
  readonly #one: Floats;

  /** `sizes` run from the input to the output. A batch has up to `rows` rows. */
  constructor(
    readonly arena: Arena,
    readonly sizes: readonly number[],
    readonly rows: number,
  ) {
    const [width = 0, ...widths] = sizes.map(padded);
    let before = { outputs: width, output: arena.allocate(rows * width), outputSlopes: arena.allocate(rows * width) };
    let count = 0;
    for (const outputs of widths) {
      const { outputs: inputs, output: input, outputSlopes: inputSlopes } = before;
      before = { outputs, output: arena.allocate(rows * outputs), outputSlopes: arena.allocate(rows * outputs) };
      const places = { weights: 4 * count, biases: 4 * (count + inputs * outputs) };
      this.#stages.push({ inputs, input, inputSlopes, ...before, ...places });
      count += (inputs + 1) * outputs;
    }
    const [first, last] = [this.#stages[0], this.#stages.at(-1)];
    if (!first || !last) throw new RangeError("A network needs an input size and an output size.");
    [this.#first, this.#last, this.inputStride, this.outputStride] = [first, last, first.inputs, last.outputs];
    this.parameters = arena.allocate(count);
    this.gradient = arena.allocate(count);
    this.#transposed = arena.allocate(count);
    this.#zeros = arena.allocate(Math.max(width, ...widths));
    this.#one = arena.allocate(1);
    arena.view(this.#one).fill(1);
  }

  get input(): Float32Array {
    return this.arena.view(this.#first.input);
  }

  get output(): Float32Array {
    return this.arena.view(this.#last.output);
  }

  /** Of a loss against the output: to be filled before going back. */
  get outputSlopes(): Float32Array {
    return this.arena.view(this.#last.outputSlopes);
  }

  get inputSlopes(): Float32Array {
    return this.arena.view(this.#first.inputSlopes);
  }

  forward(rows = this.rows): void {
    const { multiply, rectify } = this.arena.loops;
    const at = this.parameters.address;
    for (const stage of this.#stages) {
      const { input, output, inputs, outputs, weights, biases } = stage;
      multiply(output.address, input.address, at + weights, at + biases, rows, inputs, outputs, 4 * inputs, 4);
      if (stage !== this.#last) rectify(output.address, rows * outputs);
    }
  }

  /** After `forward`: from `outputSlopes` to the `gradient` of the parameters, or else to `inputSlopes`. */
  backward(goal: "gradient" | "input"): void {
    const { multiply, transpose, gate } = this.arena.loops;
    const { rows } = this;
    const [zeros, transposed, gradient] = [this.#zeros.address, this.#transposed.address, this.gradient.address];
    for (const stage of this.#stages.toReversed()) {
      const { input, inputSlopes, inputs, outputs, weights, biases } = stage;
      const slopes = stage.outputSlopes.address;
      if (goal === "gradient") {
        multiply(gradient + weights, input.address, slopes, zeros, inputs, rows, outputs, 4, 4 * inputs);
        multiply(gradient + biases, this.#one.address, slopes, zeros, 1, rows, outputs, 0, 0);
        if (stage === this.#first) return;
      }
      transpose(transposed, this.parameters.address + weights, inputs, outputs);
      multiply(inputSlopes.address, slopes, transposed, zeros, rows, outputs, inputs, 4 * outputs, 4);
      if (stage !== this.#first) gate(inputSlopes.address, input.address, rows * inputs);
    }
  }

  /** Uniform within 1/√inputs. */
  randomize(random: Random): void {
    const values = this.arena.view(this.parameters);
    for (const [index, stage] of this.#stages.entries()) {
      const bound = stage === this.#last ? LAST_BOUND : 1 / Math.sqrt(this.sizes[index] ?? 1);
      const { weights, biases } = this.#places(stage, index);
      for (const at of [...weights.flat(), ...biases]) values[at] = random.uniform(-bound, bound);
    }
  }

  /** The parameters, or their gradient, without padding. */
  layers(values: Float32Array = this.arena.view(this.parameters)): Layer[] {
    const read = (places: number[]): number[] => places.map((at) => values[at] ?? 0);
    return this.#stages.map((stage, index) => {
      const { weights, biases } = this.#places(stage, index);
      const activation = stage === this.#last ? "linear" : "relu";
      return { activation, weights: weights.map(read), biases: read(biases) };
    });
  }

  #places({ weights, biases, outputs }: Stage, index: number): Pick<Layer, "weights" | "biases"> {
    const units = Array.from({ length: this.sizes[index + 1] ?? 0 }, (_, unit) => unit);
    const row = (unit: number): number[] =>
      Array.from({ length: this.sizes[index] ?? 0 }, (_, input) => weights / 4 + input * outputs + unit);
    return { weights: units.map(row), biases: units.map((unit) => biases / 4 + unit) };
  }
}
