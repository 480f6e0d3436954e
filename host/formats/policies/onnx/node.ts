// ONNX's NodeProto, with its inputs' values and the checks that its operators share.
import { quoted } from "../../../common/errors.ts";
import { type Message, OnnxProblem } from "./message.ts";
import { Signal } from "./signal.ts";
import { readTensor, type Tensor } from "./tensor.ts";

/** A shape that is only known at run time, which a reshape needs and we do not; or where a signal passes a threshold. */
export type Value = Signal | Tensor | "shape" | { signal: Signal; above: number };

const FIELD = { input: 1, output: 2, name: 3, type: 4, attribute: 5, domain: 7 };
const ATTRIBUTE = { name: 1, float: 2, integer: 3, text: 4, tensor: 5, floats: 7, integers: 8 };

export const isTensor = (value: Value | undefined): value is Tensor => typeof value === "object" && "values" in value;

export class Node {
  readonly type: string;
  readonly inputNames: string[];
  readonly outputs: string[];
  /** The first, which is the only one that any supported operator gives. */
  readonly output: string;
  /** Set before its operator runs. One that is left out is undefined. */
  inputs: (Value | undefined)[] = [];

  constructor(
    readonly message: Message,
    readonly folder: string,
  ) {
    const domain = message.text(FIELD.domain);
    this.type = (["", "ai.onnx"].includes(domain) ? "" : `${domain}.`) + message.text(FIELD.type);
    this.inputNames = message.texts(FIELD.input);
    this.outputs = message.texts(FIELD.output);
    this.output = this.outputs[0] ?? "";
  }

  get label(): string {
    return `the ${quoted(this.type).slice(1, -1)} node ${quoted(this.message.text(FIELD.name) || this.output)}`;
  }

  refuse(problem: string): never {
    throw new OnnxProblem(
      `has ${this.label}, which ${problem}. The board runs a plain chain of linear layers and activations`,
    );
  }

  numbers(name: string): number[] | undefined {
    const attribute = this.#attribute(name);
    const floats = [ATTRIBUTE.float, ATTRIBUTE.floats].map((field) => attribute?.numbers(field, "float") ?? []);
    const integers = [ATTRIBUTE.integer, ATTRIBUTE.integers].map((field) => attribute?.numbers(field, "integer") ?? []);
    return attribute && [...floats, ...integers].flat();
  }

  /** A writer may leave a zero out of an attribute that it gives. */
  number(name: string, otherwise: number): number {
    const given = this.numbers(name);
    return given ? (given[0] ?? 0) : otherwise;
  }

  text(name: string): string | undefined {
    return this.#attribute(name)?.text(ATTRIBUTE.text);
  }

  tensorAttribute(name: string): Tensor | undefined {
    const tensor = this.#attribute(name)?.child(ATTRIBUTE.tensor);
    return tensor && readTensor(tensor, this.folder);
  }

  signal(index = 0): Signal {
    const value = this.inputs[index];
    return value instanceof Signal ? value : this.refuse("does not act on the network's input");
  }

  constant(index: number): Tensor {
    const value = this.inputs[index];
    return isTensor(value) ? value : this.refuse("needs a constant where it has none");
  }

  /** A constant input that has one value for all of a signal's units, or one for each. */
  perUnit(index: number, { width }: Signal, otherwise?: number): (unit: number) => number {
    if (otherwise !== undefined && this.inputs[index] === undefined) return () => otherwise;
    const { dims, values } = this.constant(index);
    if (values.length !== 1 && !(values.length === width && dims.at(-1) === width))
      this.refuse(`applies a constant of shape [${dims.join(", ")}] to ${width} values`);
    return (unit) => values[unit % values.length] ?? 0;
  }

  #attribute(name: string): Message | undefined {
    return this.message.children(FIELD.attribute).find((attribute) => attribute.text(ATTRIBUTE.name) === name);
  }
}
