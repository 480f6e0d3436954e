// From the options of `cycle` to what it runs. The command and the library share it.

import { InputError } from "../../common/errors.ts";
import type { BenchOptions } from "../../experiments/bench.ts";
import { functionSource } from "../../experiments/controllers/function.ts";
import { openController } from "../../experiments/controllers/open-controller.ts";
import type { CycleRequest } from "../../experiments/cycle/request.ts";
import type { Controller } from "../../experiments/cycle/set-points.ts";
import { readProtocol } from "../../formats/protocols/protocol.ts";
import { parseQuantity } from "../../formats/quantity.ts";
import type { CycleFlags } from "../commands/cycle.ts";

import { parseRepeat } from "./values.ts";

type Flags = Omit<CycleFlags, "controller"> & { controller?: string | Controller };
type Program = Pick<CycleRequest, "program" | "settings">;

const MOST_STEPS_KEPT = 1000;

function protocolOf(file: string | undefined, flags: Flags, { cells, warn }: BenchOptions): Program {
  const { step: steps, profile, profileSign, period, duration, untilSoc } = flags;
  if (period !== undefined)
    warn('--period applies to a controller alone. A step sets its own, with "(10 second period)".');
  const repeat = parseRepeat(flags.repeat);
  const source = { file, steps, profile, profileSign, repeat, openEnded: (duration ?? untilSoc) !== undefined };
  const program = readProtocol(source, cells[0]?.capacity_Ah ?? 0, warn);
  const texts = program.distinct.slice(0, MOST_STEPS_KEPT).map(({ text }) => text);
  return { program, settings: { protocol: file, steps: texts, profile_sign: profileSign, repeat } };
}

function refuseRivals(option: string, file: string | undefined, flags: Flags): void {
  const others = {
    "a protocol file": file,
    "--step": flags.step,
    "--profile": flags.profile,
    "--repeat": flags.repeat,
    "--controller": flags.controller,
  };
  const [rival] = Object.entries(others).find(([name, value]) => name !== option && value !== undefined) ?? [];
  if (rival) throw new InputError(`${option} sets the current for the whole run. Give it or ${rival}, not both.`);
}

async function controllerOf(
  controller: string | Controller,
  file: string | undefined,
  flags: Flags,
  { warn }: BenchOptions,
): Promise<Program> {
  refuseRivals("--controller", file, flags);
  const period_s = parseQuantity(flags.period ?? "1s", "s", "--period");
  if (typeof controller === "string")
    return { program: await openController(controller, period_s, warn), settings: { controller, period_s } };
  return { program: functionSource(controller, period_s), settings: { controller: "a function", period_s } };
}

/** A controller is started here, last of all, and `runCycle` ends it. */
export async function cycleRequest(
  file: string | undefined,
  flags: Flags,
  options: BenchOptions,
): Promise<CycleRequest> {
  const { controller, policy, duration, untilSoc } = flags;
  const given = {
    ...(duration !== undefined && { duration_s: parseQuantity(duration, "s", "--duration") }),
    ...(untilSoc !== undefined && { until_soc: parseQuantity(untilSoc, "fraction", "--until-soc") }),
    calibrationFile: flags.calibration,
  };
  if (policy !== undefined) {
    refuseRivals("--policy", file, flags);
    const { policyRequest } = await import("./policy-request.ts");
    return { ...(await policyRequest(policy, flags, options)), ...given };
  }
  if (flags.governor === false)
    throw new InputError("--no-governor applies to a policy. Add --policy, or leave it out.");
  if (controller === undefined) return { ...given, ...protocolOf(file, flags, options) };
  return { ...given, ...(await controllerOf(controller, file, flags, options)) };
}
