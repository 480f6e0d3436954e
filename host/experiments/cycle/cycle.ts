// Starts a protocol, a controller or a policy on the linear rig.
import { type Cell, socAt } from "../../formats/cells/cell.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import { Bench, type BenchOptions } from "../bench.ts";
import { linearCalibrationFor } from "../linear/calibrate.ts";
import { openLinearAtRest } from "../linear/rest.ts";
import { linearRow } from "../linear/setup.ts";
import { checkPolicyStart } from "../policy/program.ts";
import { runCourse } from "./course.ts";
import { loggedSteps } from "./drivers.ts";
import { forecast } from "./forecast.ts";
import { Ledger } from "./ledger.ts";
import { type Course, correctionsOf } from "./leg.ts";
import { type CycleOutcome, type CycleRequest, checkRequest } from "./request.ts";
import { savePlan } from "./saved-plan.ts";

/** At its start. Throws if a protocol cannot run from there. */
export function courseOf(given: Omit<Course, "total_s" | "ledger">, warn?: (message: string) => void): Course {
  const { request, rig, cell, start_soc } = given;
  const { program, duration_s = Infinity } = request;
  const total_s = "steps" in program ? forecast(rig, cell, program, start_soc, request, warn) : duration_s;
  return { ...given, total_s, ledger: new Ledger(loggedSteps(program)) };
}

async function cycle(bench: Bench<LinearRig>, request: CycleRequest): Promise<CycleOutcome> {
  const { duration_s, until_soc } = request;
  const { rig, cells, kernel } = bench.options;
  const cell = cells[0] as Cell;
  const calibration = await linearCalibrationFor(bench, request.calibrationFile);
  const session = await openLinearAtRest(bench, kernel, "cells", correctionsOf({ calibration, rig }));
  const start_soc = socAt(cell, linearRow(session.reading.values).voltage_V);
  if ("policy" in request.program) checkPolicyStart(start_soc, until_soc);
  const warnings: string[] = [];
  const course = courseOf({ request, rig, cell, calibration, start_soc }, (message) => warnings.push(message));
  const settings = { ...request.settings, duration_s, until_soc, start_soc };
  const plan = { command: "cycle", settings, calibration, unixOrigin_s: Date.now() / 1000 };
  return runCourse(session, course, plan, async ({ log }) => {
    for (const message of warnings) log.recording.warn(message);
    savePlan(log.recording, request.program);
    return undefined;
  });
}

export async function runCycle(options: BenchOptions<LinearRig>, request: CycleRequest): Promise<CycleOutcome> {
  try {
    checkRequest(options, request);
    return await Bench.with({ ...options, ...request.bench }, "cells", (bench) => cycle(bench, request));
  } finally {
    if ("close" in request.program) await request.program.close();
  }
}
