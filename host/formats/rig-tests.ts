// rig-tests.toml: a kernel project's closed-loop tests. docs/kernels.md explains each key.

import * as z from "zod";
import { formatNumber, readToml } from "./documents/document.ts";
import { decidedBy } from "./documents/schema-parts.ts";

const range = z
  .tuple([z.number(), z.number()], "must be a range of two numbers, such as [-1.05, -0.95]")
  .refine(([lowest, highest]) => lowest <= highest, "must have its lowest value first");
const text = z.string().min(1).max(1000);
/** As on the command line, which checks it further. */
const value = z.union([text, z.number()], 'must be a number, or text in quotes such as "50mA"');
const several = z.union([text, z.array(text).max(100)], "must be text in quotes, or a list of such");

const shared = {
  name: text,
  board: text.default("sim"),
  rig: text.optional(),
  cell: several.optional(),
  cells: value.optional(),
  soc: value.optional(),
  seed: value.optional(),
  inject: several.optional(),
  set: z.record(z.string(), value).default({}),
};

const sharedExpectations = {
  fault: text.optional(),
  from_s: z.number().min(0).default(0),
  current_A: range.optional(),
  voltage_V: range.optional(),
  surface_degC: range.optional(),
  soc: range.optional(),
};

const runTest = z.strictObject({
  ...shared,
  command: z.literal("run"),
  duration: value,
  expect: z.strictObject({ ...sharedExpectations, telemetry: z.record(z.string(), range).default({}) }).prefault({}),
});

const sweepTest = z.strictObject({
  ...shared,
  command: z.literal("eis"),
  from: value.optional(),
  to: value.optional(),
  per_decade: value.optional(),
  discharge: value.optional(),
  amplitude: value.optional(),
  precision: value.optional(),
  expect: z
    .strictObject({
      ...sharedExpectations,
      impedance_error: range.optional(),
      amplitude_A: range.optional(),
      distortion: range.optional(),
    })
    .prefault({}),
});

const rigTests = z.strictObject({
  format: formatNumber,
  test: z
    .array(decidedBy(["command"], z.discriminatedUnion("command", [runTest, sweepTest], 'must be "run" or "eis"')))
    .min(1)
    .max(1000),
});

export type RigTest = z.infer<typeof rigTests>["test"][number];

export const readRigTests = (path: string): RigTest[] => readToml(path, rigTests).test;
