// The policy file: a trained network, with what it observes, what it sets and what it was trained for.

import { dirname, resolve } from "node:path";
import * as z from "zod";
import { openBytes } from "../../common/bytes.ts";
import { InputError } from "../../common/errors.ts";
import { clamp } from "../../common/numbers.ts";
import { findFile, formatFirst, formatNumber, jsonText, readJson, validate } from "../documents/document.ts";
import { decidedBy, refuse } from "../documents/schema-parts.ts";
import { evaluateNetwork, layerSchema, MOST_LAYERS, WIDEST_LAYER } from "./network.ts";
import { barePolicy } from "./onnx/bare-policy.ts";
import { LARGEST_ONNX_MB, readOnnx } from "./onnx/read-onnx.ts";

/** What the board can give a charging policy. The order is that of an ONNX network's inputs. */
export const CHARGE_OBSERVATIONS = [
  "voltage_V",
  "current_A",
  "surface_degC",
  "soc",
  "ambient_degC",
  "surface_rise_degC",
] as const;
export type ChargeObservation = (typeof CHARGE_OBSERVATIONS)[number];

/** A quantity whose `low` and `high` are −1 and 1 to the network. */
const span = <Name extends z.ZodType<string>>(name: Name) =>
  z.strictObject({ name, low: z.number().min(-1e9).max(1e9), high: z.number().min(-1e9).max(1e9) });
const anyName = z.string().min(1).max(100);

const fields = {
  format: formatNumber,
  description: z.string().optional(),
  /** The command that made it. */
  command: z.string().optional(),
  /** The name of the cell that it was trained on. */
  cell: z.string().max(200).optional(),
  /** How long each action holds. */
  period_s: z.number().min(0.001).max(86400),
  limits: z
    .strictObject({
      min_V: z.number().min(0),
      max_V: z.number().positive(),
      max_discharge_A: z.number().min(0),
      max_charge_A: z.number().positive(),
      max_degC: z.number().min(-100).max(200),
    })
    .partial()
    .default({}),
  layers: z.array(layerSchema).min(1).max(MOST_LAYERS),
};

const kinds = z.discriminatedUnion(
  "kind",
  [
    z.strictObject({
      ...fields,
      kind: z.literal("charge"),
      target_soc: z.number().positive().max(1).optional(),
      observations: z.array(span(z.enum(CHARGE_OBSERVATIONS))).min(1),
      actions: z.tuple([span(z.literal("current_A")).extend({ low: z.number().min(0), high: z.number().max(1000) })]),
    }),
    z.strictObject({
      ...fields,
      kind: z.literal("design"),
      observations: z.array(span(anyName)).min(1).max(WIDEST_LAYER),
      actions: z.array(span(anyName)).min(1).max(WIDEST_LAYER),
    }),
  ],
  { error: 'must be "charge" or "design"' },
);

export type Policy = z.infer<typeof kinds>;
export type PolicyKind = Policy["kind"];
export type PolicyOf<Kind extends PolicyKind> = Extract<Policy, { kind: Kind }>;
export type ChargePolicy = PolicyOf<"charge">;
export type Span = Policy["observations"][number];

function checkShapes(policy: Policy, context: z.RefinementCtx): void {
  for (const key of ["observations", "actions"] as const) {
    for (const [index, { name, low, high }] of policy[key].entries()) {
      if (!(high - low > 1e-9))
        refuse(context, `has low at ${low} and high at ${high}. Set low below high`, [key, index]);
      if (policy[key].findIndex((other) => other.name === name) < index)
        refuse(context, "is given twice. Keep one", [key, index, "name"]);
    }
  }
  let width = policy.observations.length;
  for (const [index, { weights, biases }] of policy.layers.entries()) {
    const path = ["layers", index, "weights"];
    if (weights.length !== biases.length)
      refuse(context, `has ${weights.length} rows for ${biases.length} biases. Give a row for each output`, path);
    const odd = weights.findIndex((row) => row.length !== width);
    const source = index === 0 ? "observation" : "output of the layer before";
    if (odd >= 0)
      refuse(context, `has ${weights[odd]?.length} weights. Give ${width}, one for each ${source}`, [...path, odd]);
    width = biases.length;
  }
  if (width !== policy.actions.length)
    refuse(context, `has ${width} outputs. Give ${policy.actions.length}, one an action`, [
      "layers",
      policy.layers.length - 1,
    ]);
}

const policyFile = kinds.superRefine(checkShapes);

const USED_BY: Record<PolicyKind, string> = { charge: "cellrig cycle --policy", design: "cellrig design --policy" };

/** A policy file, whose `layers` may be the name of an ONNX file beside it; or an ONNX file alone. */
export function readPolicy(path: string, warn = (_message: string): void => {}): Policy {
  if (/\.(pt|pth|zip|ckpt|pkl)$/i.test(path))
    throw new InputError(`${path} is a checkpoint that only Python reads. Export the actor with torch.onnx.export.`);
  // An ONNX model starts with its version's field number, which no text does.
  if (/\.onnx$/i.test(path) || openBytes(path, LARGEST_ONNX_MB).read(0, 1)[0] === 8)
    return validate(barePolicy(path, CHARGE_OBSERVATIONS, warn), policyFile, () => path);
  const withLayers = (file: unknown): unknown => {
    const { layers } = Object(file);
    return typeof layers === "string" ? { ...Object(file), layers: readOnnx(resolve(dirname(path), layers)) } : file;
  };
  return readJson(path, formatFirst(decidedBy(["kind"], z.preprocess(withLayers, policyFile))));
}

/** A built-in policy by its name, or the user's file. */
export function loadPolicy<Kind extends PolicyKind>(
  nameOrPath: string,
  kind: Kind,
  warn?: (message: string) => void,
): PolicyOf<Kind> {
  const policy = readPolicy(findFile(nameOrPath, "policies", ".json", "--policy"), warn);
  if (policy.kind === kind) return policy as PolicyOf<Kind>;
  throw new InputError(
    `--policy: ${nameOrPath} is a ${policy.kind} policy, for \`${USED_BY[policy.kind]}\`. This command needs one from \`cellrig train ${kind}\`.`,
  );
}

/** The shortest decimal that gives a 32-bit weight back. Any other number keeps all its digits. */
function shortest(value: number): number {
  for (let digits = 6; digits <= 9 && Math.fround(value) === value; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

/** The file's text, with a row of weights to a line. */
export function policyText(policy: Policy): string {
  const { format, kind, layers, ...rest } = policyFile.parse(policy);
  const rounded = layers.map((layer) => ({
    ...layer,
    biases: layer.biases.map(shortest),
    weights: layer.weights.map((row) => row.map(shortest)),
  }));
  return jsonText({ format, kind, ...rest, layers: rounded });
}

/** From a quantity to what the network sees. It is not clamped. */
export const toNetwork = ({ low, high }: Span, value: number): number => (2 * value - low - high) / (high - low);

/** From an output to its quantity, kept within the span. */
export const fromNetwork = ({ low, high }: Span, output: number): number =>
  low + ((high - low) * (clamp(output, -1, 1) + 1)) / 2;

/** The actions, in their own units and order, for the observations by name. */
export function evaluatePolicy(policy: Policy, observed: Readonly<Record<string, number>>): number[] {
  const inputs = policy.observations.map((each) => toNetwork(each, observed[each.name] ?? Number.NaN));
  const outputs = evaluateNetwork(policy.layers, inputs);
  return policy.actions.map((action, index) => fromNetwork(action, outputs[index] ?? Number.NaN));
}
