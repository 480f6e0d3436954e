// Runs any kernel on the rig for a set time. The host only sets parameters and listens.

import { Bench, type BenchOptions } from "../bench.ts";
import { warnUncalibrated } from "../calibration.ts";
import { encodeParameters, type Values, valueTexts } from "../kernel-values.ts";
import { Recording, type RunOutcome } from "../recording.ts";
import { factsOf } from "../rig-kinds.ts";
import { TelemetryLog } from "./telemetry-log.ts";

export interface KernelRunRequest {
  duration_s: number;
  parameters: Values;
  onProgress(done_s: number): void;
}

export interface KernelRunOutcome extends RunOutcome {
  telemetry: Record<string, number | string>;
  telemetry_skipped: number;
}

export function runKernel(options: BenchOptions, request: KernelRunRequest): Promise<KernelRunOutcome> {
  const { duration_s, parameters, onProgress } = request;
  const cells = options.cells.length;
  encodeParameters(options.kernel, parameters);

  return Bench.with(options, "cells", async (bench) => {
    const { session, calibration, cellRows, energise } = await factsOf(options.rig).ready(bench);
    if (!calibration && !bench.simulated) warnUncalibrated(bench, "its readings rest on the rig file's nominal values");
    await session.set(parameters);
    const settings = { duration_s, cells, parameters: valueTexts(parameters) };
    const log = new TelemetryLog();
    const plan = { command: "run", settings, calibration, cellRows };
    const outcome = await Recording.run(session, plan, async (recording) => {
      log.attach(recording);
      await energise();
      await session.until(() => {
        onProgress(session.time_s);
        return session.time_s >= duration_s - 1.5 * session.setup.row_s;
      });
      await session.watchClock(duration_s);
    });
    return { ...outcome, telemetry: log.last, telemetry_skipped: log.skipped };
  });
}
