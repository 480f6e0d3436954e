// The operators that are linear, that only change a shape, or that work on constants.
import { isTensor, type Node, type Value } from "./node.ts";
import { checkWidth, Signal } from "./signal.ts";
import { FLOAT_TYPES, type Tensor } from "./tensor.ts";

export type Operator = (node: Node) => Value;

const isRow = ({ dims, values }: Tensor): boolean => (dims.at(-1) ?? 1) === values.length;

function transposed({ dims: [rows = 1, columns = 1], values }: Tensor): Tensor {
  const flipped = values.map((_, at) => values[(at % rows) * columns + Math.floor(at / rows)] ?? 0);
  return { dims: [columns, rows], values: flipped };
}

/** `byRows` if the constant has a row for each output, and not a column. */
function product(node: Node, signal: Signal, matrix: Tensor, byRows: boolean): Signal {
  const { dims, values } = byRows || matrix.dims.length === 1 ? matrix : transposed(matrix);
  const { width } = signal;
  if (matrix.dims.length > 2 || dims.at(-1) !== width)
    node.refuse(`applies weights of shape [${matrix.dims.join(", ")}] to ${width} values`);
  const length = values.length / width;
  checkWidth(length);
  return signal.times(Array.from({ length }, (_, unit) => values.slice(unit * width, (unit + 1) * width)));
}

function gemm(node: Node): Signal {
  if (node.number("transA", 0) !== 0) node.refuse("transposes the network's values");
  const signal = product(node, node.signal(), node.constant(1), node.number("transB", 0) !== 0);
  const [alpha, beta, bias] = [node.number("alpha", 1), node.number("beta", 1), node.perUnit(2, signal, 0)];
  return signal.scaled(
    () => alpha,
    (unit) => beta * bias(unit),
  );
}

function batchNormalization(node: Node): Signal {
  if (node.number("training_mode", 0) !== 0) node.refuse("is in training mode; call eval() before the export");
  const signal = node.signal();
  const [gain, bias, mean, variance] = [1, 2, 3, 4].map((index) => node.perUnit(index, signal));
  const epsilon = node.number("epsilon", 1e-5);
  const factor = (unit: number): number => (gain?.(unit) ?? 1) / Math.sqrt((variance?.(unit) ?? 1) + epsilon);
  return signal.scaled(factor, (unit) => (bias?.(unit) ?? 0) - (mean?.(unit) ?? 0) * factor(unit));
}

function folded(node: Node, operate: (a: number, b: number) => number): Tensor {
  const [a, b] = [node.constant(0), node.constant(1)];
  const [large, small] = a.values.length < b.values.length ? [b, a] : [a, b];
  const fits = small.values.length === 1 || (isRow(small) && large.dims.at(-1) === small.values.length);
  if (!fits && a.dims.join() !== b.dims.join()) node.refuse("combines constants of unlike shapes");
  const at = ({ values }: Tensor, index: number): number => values[index % values.length] ?? 0;
  return { dims: large.dims, values: large.values.map((_, index) => operate(at(a, index), at(b, index))) };
}

/** Of a signal and a constant, in either order, or of two constants. `operate` must be linear in the signal. */
export function arithmetic(node: Node, operate: (a: number, b: number) => number): Value {
  const side = node.inputs.findIndex((value) => value instanceof Signal);
  if (side < 0) return node.inputs.includes("shape") ? "shape" : folded(node, operate);
  if (node.inputs[1 - side] instanceof Signal) node.refuse("joins two branches");
  if (node.type === "Div" && side === 1) node.refuse("divides by the network's values");
  const signal = node.signal(side);
  const constant = node.perUnit(1 - side, signal);
  const at = (unit: number, x: number): number => (side ? operate(constant(unit), x) : operate(x, constant(unit)));
  const slope = node.type === "Add" || (node.type === "Sub" && side === 0) ? 1 : -1;
  const adds = node.type === "Add" || node.type === "Sub";
  return signal.scaled(adds ? () => slope : (unit) => at(unit, 1), adds ? (unit) => at(unit, 0) : () => 0);
}

function mapped(node: Node, operate: (x: number) => number): Tensor {
  const { dims, values } = node.constant(0);
  return { dims, values: values.map((value) => operate(value)) };
}

const same: Operator = (node) => node.inputs[0] ?? node.refuse("has no input");

/** A signal stays one row of values, whatever axes of length 1 it has. */
function reshaped(node: Node): Value {
  const [value, shape] = node.inputs;
  const width = value instanceof Signal ? value.width : isTensor(value) ? value.values.length : 1;
  const last = node.type === "Reshape" && isTensor(shape) ? (shape.values.at(-1) ?? 1) : width;
  if (value !== "shape" && last > 0 && last !== width && width > 1) node.refuse("splits a layer's values");
  if (!isTensor(value)) return same(node);
  return isRow(value) ? value : node.refuse("reshapes weights; export with do_constant_folding=True");
}

function constant(node: Node): Tensor {
  const values = ["float", "floats", "int", "ints"].flatMap((kind) => node.numbers(`value_${kind}`) ?? []);
  return node.tensorAttribute("value") ?? { dims: [values.length], values };
}

function transpose(node: Node): Tensor {
  const matrix = node.constant(0);
  if (matrix.dims.length > 2) node.refuse("has more than two axes");
  return matrix.dims.length < 2 || node.numbers("perm")?.[0] === 0 ? matrix : transposed(matrix);
}

function cast(node: Node): Value {
  if (FLOAT_TYPES.includes(node.number("to", 0)) || node.inputs[0] === "shape") return same(node);
  return node.inputs[0] instanceof Signal ? node.refuse("rounds the network's values") : mapped(node, Math.trunc);
}

const ofShape: Operator = (node) =>
  node.inputs.some((value) => value instanceof Signal) ? node.refuse("picks or joins the network's values") : "shape";

export const LINEAR_OPERATORS: Record<string, Operator> = {
  Gemm: gemm,
  MatMul: (node) =>
    isTensor(node.inputs[0])
      ? product(node, node.signal(1), node.constant(0), true)
      : product(node, node.signal(0), node.constant(1), false),
  BatchNormalization: batchNormalization,
  Add: (node) => arithmetic(node, (a, b) => a + b),
  Sub: (node) => arithmetic(node, (a, b) => a - b),
  Div: (node) => arithmetic(node, (a, b) => a / b),
  Neg: (node) => (isTensor(node.inputs[0]) ? mapped(node, (x) => -x) : node.signal().scaled(() => -1)),
  Sqrt: (node) => mapped(node, Math.sqrt),
  Reciprocal: (node) => mapped(node, (x) => 1 / x),
  Constant: constant,
  Transpose: transpose,
  Cast: cast,
  CastLike: same,
  Identity: same,
  Dropout: same,
  Flatten: reshaped,
  Reshape: reshaped,
  Squeeze: reshaped,
  Unsqueeze: reshaped,
  Shape: () => "shape",
  Gather: ofShape,
  Slice: ofShape,
  Concat: ofShape,
};
