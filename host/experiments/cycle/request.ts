// What a cycling run is asked to do, and what can be refused before a board is opened.

import { InputError } from "../../common/errors.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import type { Protocol } from "../../formats/protocols/protocol.ts";
import { formatDuration } from "../../formats/quantity.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import type { BenchOptions } from "../bench.ts";
import { type CyclerRecord, checkCyclerKernel } from "../linear/cycler.ts";
import type { Gate } from "../linear/gate.ts";
import { FRAME_S, isWholeFrames } from "../linear/scales.ts";
import { checkPolicy, type PolicyProgram } from "../policy/program.ts";
import type { PolicyResult } from "../policy/result.ts";
import type { Recording, RunOutcome } from "../recording.ts";
import { SHORTEST_PERIOD_S } from "./board-steps.ts";
import { checkStep } from "./check.ts";
import type { RunEnds } from "./forecast.ts";
import type { SetPointSource } from "./set-points.ts";
import type { StepResult } from "./step-result.ts";

export type Program = Protocol | SetPointSource | PolicyProgram;

/** What the caller gives both to a new run and to one that is resumed. */
export interface CycleHooks {
  /** Makes the gate of one arming, for a channel that shares a supply. */
  gate?(recording: Recording): Gate;
  /** `left_s` is an estimate. It is not called while there is none. */
  onProgress?(progress: { done_s: number; left_s: number; label: string }): void;
  /** Its time, step and counts are those of the whole run. */
  onRecord?(record: CyclerRecord, soc: number, label: string): void;
  /** How long to wait for a board whose link has dropped, in place of an hour. */
  reconnect_s?: number;
}

export interface CycleRequest extends RunEnds, CycleHooks {
  program: Program;
  /** In place of the options' own. */
  bench?: Partial<Pick<BenchOptions, "kernel" | "cells" | "socs">>;
  /** How the program was given, for run.json. */
  settings?: Record<string, unknown>;
  /** In place of the stored one. */
  calibrationFile?: string;
}

export interface CycleOutcome extends RunOutcome {
  steps: StepResult[];
  /** Estimated, at the start and at the end. */
  start_soc: number;
  end_soc: number;
  policy?: PolicyResult;
}

const LONGEST_RUN_S = 10 * 366 * 86400;

export function checkRequest(given: BenchOptions<LinearRig>, request: CycleRequest): void {
  const options = { ...given, ...request.bench };
  const { rig, cells, kernel } = options;
  const { program, duration_s = FRAME_S, until_soc = 0 } = request;
  checkCyclerKernel(kernel);
  if (!(duration_s >= FRAME_S && duration_s <= LONGEST_RUN_S))
    throw new InputError(`--duration: ${formatDuration(duration_s)} is beyond its limits. Give from 5ms to ten years.`);
  if (!(until_soc >= 0 && until_soc <= 1))
    throw new InputError(
      `--until-soc: ${until_soc} is beyond its limits. Give a fraction from 0 to 1, or such as 80%.`,
    );
  if ("steps" in program) {
    for (const step of program.distinct) checkStep(rig, cells[0] as Cell, step);
    return;
  }
  if ("policy" in program) {
    checkPolicy(options, program);
    return;
  }
  const { period_s } = program;
  if (!(period_s >= SHORTEST_PERIOD_S && period_s <= 3600))
    throw new InputError(`--period: ${formatDuration(period_s)} is beyond its limits. Give from 20ms to 1h.`);
  if (!isWholeFrames(period_s))
    throw new InputError(`--period: ${period_s} s does not fit the rig's frames. Give a multiple of 5ms.`);
}
