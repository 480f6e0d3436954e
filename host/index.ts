// The library. Every name exported here is kept for ever, so there are few.
import * as z from "zod";
import { cycleRequest } from "./cli/parse/cycle-request.ts";
import { benchOptionsFor, tryReport } from "./cli/running/drive.ts";
import { Interrupted } from "./common/errors.ts";
import { runCycle } from "./experiments/cycle/cycle.ts";
import type { Controller } from "./experiments/cycle/set-points.ts";
import type { StepResult } from "./experiments/cycle/step-result.ts";
import type { PolicyResult } from "./experiments/policy/result.ts";
import { validate } from "./formats/documents/document.ts";
import type { RunResult } from "./runs/result.ts";

export { BoardError, InputError } from "./common/errors.ts";
export type { Answer, Measurement } from "./experiments/cycle/set-points.ts";
export type { Controller, StepResult };

/** The options of `cellrig cycle`. Give one of `protocol`, `steps`, `profile`, `controller` and `policy`. */
export interface CycleOptions {
  /** The path of a protocol file. */
  protocol?: string;
  /** Such as "Charge at 1C until 4.2 V". */
  steps?: readonly string[];
  /** The path of a table of time and current. */
  profile?: string;
  /** What positive current does in a profile with no BDF header. */
  profileSign?: "charge" | "discharge";
  repeat?: number;
  /** A function, which runs in this thread; or a module's path or a command, which get a process of their own. */
  controller?: Controller | string;
  /** A built-in policy's name, or the path of a policy file or an ONNX file. */
  policy?: string;
  /** False lets a policy pass its limits, on a simulated board. */
  governor?: boolean;
  /** Of the controller or the policy: seconds, or text such as "20ms". Default 1. */
  period?: number | string;
  /** Ends the run: seconds, or text such as "10min". */
  duration?: number | string;
  /** Ends the run: a fraction, or text such as "80%". */
  untilSoc?: number | string;
  /** "sim" by default, another simulated board, or a serial port. */
  board?: string;
  /** `rig`, `cell` and `kernel` take a built-in name or a path. */
  rig?: string;
  cell?: string;
  kernel?: string;
  /** The path of a calibration file, in place of the stored one. */
  calibration?: string;
  /** `soc`, `seed`, `inject` and `realtime` set up a simulated rig. */
  soc?: number | string;
  seed?: number;
  /** Such as "overheat@5". */
  inject?: readonly string[];
  realtime?: boolean;
  clearFault?: boolean;
  /** The run folder. Default: a new one under runs/. */
  out?: string;
  /** Stops the rig in good order. The result's status is then "interrupted". */
  signal?: AbortSignal;
  /** By default warnings are only collected in the result. */
  onWarning?: (message: string) => void;
}

/** What `cellrig cycle --json` prints, and the warnings. */
export interface CycleResult extends RunResult {
  /** The run folder. */
  run: string;
  simulated: boolean;
  steps: StepResult[];
  /** Estimated, as is `end_soc`. */
  start_soc: number;
  end_soc: number;
  /** For a run of a policy. */
  policy?: PolicyResult;
  warnings: string[];
}

const isFunction = (value: unknown): boolean => typeof value === "function";
const text = z.string().optional();
const texts = z.array(z.string()).optional();
const quantity = z.union([z.number(), z.string()], "must be a finite number, or text").transform(String).optional();
const flag = z
  .boolean()
  .transform((value) => value || undefined)
  .optional();

/** To the command's flags. A caller without types could misspell `untilSoc`, and the run would then not end there. */
const OPTIONS = z.strictObject({
  protocol: text,
  steps: texts,
  profile: text,
  profileSign: text,
  repeat: quantity,
  controller: z
    .union([z.string(), z.custom<Controller>(isFunction)], "must be a function, a path or a command")
    .optional(),
  policy: text,
  governor: z.boolean().optional(),
  period: quantity,
  duration: quantity,
  untilSoc: quantity,
  board: z.string().default("sim"),
  rig: text,
  cell: text,
  kernel: text,
  calibration: text,
  soc: quantity,
  seed: quantity,
  inject: texts,
  realtime: flag,
  clearFault: flag,
  out: text,
  signal: z.instanceof(AbortSignal, { error: "must be an AbortSignal" }).optional(),
  onWarning: z.custom<CycleOptions["onWarning"]>(isFunction, "must be a function").optional(),
} satisfies Record<keyof CycleOptions, unknown>);

/**
 * Runs a protocol or a controller, and writes the run folder with its report. A run that has begun always resolves,
 * with its `status`. Before that it rejects with an InputError, a BoardError or the signal's reason.
 */
export async function cycle(options: CycleOptions): Promise<CycleResult> {
  const checked = validate(options ?? {}, OPTIONS, () => "cycle()");
  const { protocol, steps, cell, signal = new AbortController().signal, onWarning, ...rest } = checked;
  const flags = { ...rest, step: steps, cell: cell === undefined ? undefined : [cell] };
  const warnings: string[] = [];
  const warn = (message: string): void => {
    warnings.push(message);
    onWarning?.(message);
  };
  signal.throwIfAborted();
  try {
    const bench = await benchOptionsFor({ signal, warn }, flags, "linear");
    const outcome = await runCycle(bench, await cycleRequest(protocol, flags, bench));
    await tryReport(outcome.run, warn);
    return { ...outcome, warnings };
  } catch (error) {
    throw error instanceof Interrupted ? signal.reason : error;
  }
}
