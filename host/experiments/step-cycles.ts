// Times a kernel's step on a simulated microcontroller, in a closed loop with a simulated rig.
import type { BoostRig } from "../formats/rigs/boost-rig.ts";
import type { LinearRig } from "../formats/rigs/linear-rig.ts";
import type { RunResult } from "../runs/result.ts";
import { Bench, type BenchOptions } from "./bench.ts";
import { isSweepKernel } from "./eis/blocks.ts";
import { CurrentLoop, SOFT_START_S } from "./eis/loop.ts";
import type { Values } from "./kernel-values.ts";
import { exercisePolicy } from "./policy/exercise.ts";
import { isPolicyKernel } from "./policy/program.ts";
import { factsOf } from "./rig-kinds.ts";
import { Faulted, type Session } from "./session.ts";

/** The off-time of a 3000-cycle frame at the greatest duty, 74 %. */
const BOOST_BUDGET_CYCLES = 780;
/** A step must end before the next tick. boards/pico/linear.c has ten to a frame, to tend the ADC between. */
const TICKS_PER_FRAME = { linear: 10, buck: 1 };

export interface StepCycles {
  rig: string;
  /** Of the limit checks and the kernel together. Null if no step ended. */
  worst_step_cycles: number | null;
  budget_cycles: number;
  within_budget: boolean;
  frames: number;
  overruns: number;
  /** Those in which a sweep kernel's duty was at a limit. Null for any other kernel. */
  saturated_frames: number | null;
  /** What ended the run early. The figures are of the frames before it. */
  fault: RunResult["fault"];
}

const DISCHARGE_A = 1.68;
/** An ordinary point, one that drives the duty into both limits, and one too slow for the resonant term. */
const POINTS = [
  { frequency_Hz: 1000, amplitude_A: 0.05 },
  { frequency_Hz: 2000, amplitude_A: 0.5 },
  { frequency_Hz: 1, amplitude_A: 0.05 },
];
const POINT_S = 0.1;
/** Short and prime, so that the dearer steps, which publish, meet every phase. */
const BLOCK_FRAMES = 163;
const OTHER_KERNELS_S = 0.5;

async function sweep(session: Session<BoostRig>, energise: () => Promise<void>, parameters: Values): Promise<void> {
  const loop = new CurrentLoop(session, DISCHARGE_A);
  await session.set({ ...loop.settings, block_frames: BLOCK_FRAMES, ...parameters });
  await energise();
  await session.until(() => session.time_s > SOFT_START_S);
  for (const [index, { frequency_Hz, amplitude_A }] of POINTS.entries()) {
    await session.set({ point: index + 1, ...loop.tuning(frequency_Hz, amplitude_A) });
    const end_s = session.time_s + POINT_S;
    await session.until(() => session.time_s >= end_s);
  }
}

/** `parameters` are values for the kernel's own. */
export function measureStep(options: BenchOptions, parameters: Values): Promise<StepCycles> {
  return Bench.with(options, "cells", async (bench) => {
    const { session, energise } = await factsOf(options.rig).ready(bench);
    const { kind } = options.rig;
    let saturated_frames: number | null = null;
    try {
      if (kind === "boost" && isSweepKernel(options.kernel)) {
        session.onTelemetry = ({ fields }) => {
          saturated_frames = Number(fields.saturated_frames);
        };
        await sweep(session as Session<BoostRig>, energise, parameters);
      } else if (kind === "linear" && isPolicyKernel(options.kernel)) {
        await session.set(parameters);
        await exercisePolicy(session as Session<LinearRig>);
      } else {
        await session.set(parameters);
        await energise();
        await session.until(() => session.time_s >= OTHER_KERNELS_S);
      }
    } catch (error) {
      if (!(error instanceof Faulted)) throw error;
    }
    await session.stop();
    const { fault, timing } = session;
    const { overruns, worst_step_cycles = null } = timing;
    const frames = Math.round((fault?.safe_at_s ?? session.stopped_s ?? 0) / session.frame_s);
    const budget_cycles = kind === "boost" ? BOOST_BUDGET_CYCLES : session.setup.frameCycles / TICKS_PER_FRAME[kind];
    const within_budget =
      (worst_step_cycles ?? Infinity) <= budget_cycles && overruns === 0 && fault?.name !== "kernel-hang";
    return {
      rig: options.rig.name,
      worst_step_cycles,
      budget_cycles,
      within_budget,
      frames,
      overruns,
      saturated_frames,
      fault,
    };
  });
}
