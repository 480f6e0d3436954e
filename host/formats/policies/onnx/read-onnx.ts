// Reads a plain multi-layer network from ONNX. Scaling, normalisation and clipping are folded into its layers.
import { dirname } from "node:path";
import { openBytes } from "../../../common/bytes.ts";
import { InputError, quoted } from "../../../common/errors.ts";
import { type Layer, layerSchema, MOST_LAYERS } from "../network.ts";
import { ACTIVATION_OPERATORS } from "./activation-operators.ts";
import { LINEAR_OPERATORS } from "./linear-operators.ts";
import { Message, OnnxProblem } from "./message.ts";
import { Node, type Value } from "./node.ts";
import { Signal } from "./signal.ts";
import { readTensor, tensorName } from "./tensor.ts";

export const LARGEST_ONNX_MB = 8;
const MOST_NODES = 400;
const MODEL_GRAPH = 7;
const GRAPH = { node: 1, initializer: 5, input: 11, output: 12 };
const OPERATORS = new Map(Object.entries({ ...LINEAR_OPERATORS, ...ACTIVATION_OPERATORS }));

/** Those that `output` depends on. A critic or a log-probability beside the action does not count. */
function neededNodes(graph: Message, folder: string, output: string): Node[] {
  const wanted = new Set([output]);
  const needed: Node[] = [];
  for (const message of graph.children(GRAPH.node).reverse()) {
    const node = new Node(message, folder);
    if (node.output === "" || !node.outputs.some((name) => wanted.has(name))) continue;
    for (const name of node.inputNames.filter(Boolean)) wanted.add(name);
    if (needed.unshift(node) > MOST_NODES)
      throw new OnnxProblem(`has more than ${MOST_NODES} nodes. The board runs up to ${MOST_LAYERS} layers`);
  }
  const unknown = needed.filter(({ type }) => !OPERATORS.has(type));
  const others = [...new Set(unknown.map(({ type }) => quoted(type)))].slice(1, 6);
  unknown[0]?.refuse(`is not supported${others.length > 0 ? `, nor is ${others.join(" or ")}` : ""}`);
  if (needed.filter(({ type }) => type === "Gemm" || type === "MatMul").length > MOST_LAYERS) throw tooDeep();
  return needed;
}

const tooDeep = (): OnnxProblem => new OnnxProblem(`has more than ${MOST_LAYERS} layers. Train a smaller network`);

/** Of the input's last axis. */
function widthOf(input: Message): number {
  const [width] = input.child(2)?.child(1)?.child(2)?.children(1).at(-1)?.numbers(1, "integer") ?? [];
  if (width) return width;
  throw new OnnxProblem("does not state how many inputs it has. Export it with only the batch axis dynamic");
}

function outputOf(graph: Message, folder: string): Signal {
  const stored = new Map(graph.children(GRAPH.initializer).map((tensor) => [tensorName(tensor), tensor]));
  const output = graph.children(GRAPH.output)[0]?.text(1) ?? "";
  const nodes = neededNodes(graph, folder, output);
  const inputs = graph.children(GRAPH.input).filter((input) => !stored.has(input.text(1)));
  const [input] = inputs;
  if (!input || inputs.length > 1)
    throw new OnnxProblem(
      `has ${inputs.length} input tensors. Export it with one, and with its weights (export_params=True)`,
    );
  const values = new Map<string, Value>([[input.text(1), Signal.of(widthOf(input))]]);
  for (const node of nodes) {
    node.inputs = node.inputNames.map((name) => {
      const tensor = stored.get(name);
      if (tensor && !values.has(name)) values.set(name, readTensor(tensor, folder));
      return name === ""
        ? undefined
        : (values.get(name) ?? node.refuse(`reads ${quoted(name)}, and nothing gives that`));
    });
    values.set(node.output, OPERATORS.get(node.type)?.(node) ?? "shape");
  }
  const signal = values.get(output);
  if (signal instanceof Signal) return signal;
  throw new OnnxProblem(
    "has no output that depends on its input. Export the actor, with the action as its first output",
  );
}

function layersOf(signal: Signal): Layer[] {
  const ending = signal.asCurve();
  const isWhole = ending?.factor === 1 && ending.offset === 0;
  const layers = (isWhole ? signal : signal.through({ activation: "linear" })).layers;
  if (layers.length > MOST_LAYERS) throw tooDeep();
  if (layers.some(({ activation }) => activation === "erf"))
    throw new OnnxProblem("has an Erf node that is not part of a GELU. Use another activation");
  return layers.map((layer) => {
    const { data } = layerSchema.safeParse(layer);
    if (data) return data;
    throw new OnnxProblem("has values that are not numbers, or are beyond ±1e9. Did its training diverge?");
  });
}

export function readOnnx(path: string): Layer[] {
  const { size, read } = openBytes(path, LARGEST_ONNX_MB);
  try {
    const graph = new Message(read(0, size)).child(MODEL_GRAPH);
    if (!graph) throw new OnnxProblem("holds no ONNX graph. Export the actor with torch.onnx.export");
    return layersOf(outputOf(graph, dirname(path)));
  } catch (error) {
    throw error instanceof OnnxProblem ? new InputError(`${path} ${error.message.replace(/(?<!\?)$/, ".")}`) : error;
  }
}
