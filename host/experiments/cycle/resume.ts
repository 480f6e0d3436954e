// Carries a cycling run on from its folder alone.

import { InputError, quoted } from "../../common/errors.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import type { LinearCalibration } from "../../formats/rigs/linear-calibration.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import { isSimulatedBoard } from "../../runner/simulated-boards.ts";
import { StorageError } from "../../runs/files/append-file.ts";
import type { RunDescription } from "../../runs/layout.ts";
import type { Lock } from "../../runs/locks/lock.ts";
import { lockFolder, RunFolder } from "../../runs/run-folder.ts";
import { Bench, type BenchOptions } from "../bench.ts";
import { HOST_LOSS } from "../faults.ts";
import { linearSetup } from "../linear/setup.ts";
import { Session } from "../session.ts";
import { reopen, runCourse } from "./course.ts";
import { courseOf } from "./cycle.ts";
import type { RunEnds } from "./forecast.ts";
import { INSTANT_S } from "./ledger.ts";
import { type Course, correctionsOf, type Legs } from "./leg.ts";
import { readNote } from "./position-note.ts";
import type { CycleHooks, CycleOutcome, Program } from "./request.ts";
import { checkEvents, readResumable } from "./resumable.ts";
import { readPlan, type SavedPlan, savedKernel, savedProgram } from "./saved-plan.ts";
import { readPosition } from "./saved-position.ts";
import { savedSimulation } from "./saved-simulation.ts";

export interface ResumeOptions extends CycleHooks, Pick<BenchOptions, "signal" | "warn" | "ports"> {
  /** Where the run's board is now, if it cannot be found. */
  board?: string;
  /** For a simulated board, in place of the run's own pacing. */
  realtime?: boolean;
  clearFault?: boolean;
  /** A person says that the cell is the run's own, whatever its voltage. */
  sameCell?: boolean;
}

export type Resumption = () => Promise<CycleOutcome>;

interface Stopped {
  folder: string;
  lock: Lock;
  run: RunDescription;
  plan: SavedPlan;
}

function boardOf({ plan }: Stopped, { board = plan.board }: ResumeOptions): string {
  if (board === plan.board || !(isSimulatedBoard(board) || isSimulatedBoard(plan.board))) return board;
  throw new InputError(
    `--board: the run began on ${quoted(plan.board, 200)}, and carries on only on that same board. Leave --board out.`,
  );
}

/** True if any of the run is left. */
function endLastLeg(legs: Legs): boolean {
  const { ledger, request } = legs.course;
  legs.cut("gap");
  ledger.isRunOver ||= ledger.run_s > (request.duration_s ?? Infinity) - INSTANT_S;
  return ledger.remaining() !== undefined;
}

/** False if what the board did without its host ends the run here. */
function takeFault({ log: { recording } }: Legs, clearFault: boolean): boolean {
  const { session } = recording;
  const { fault, latched } = session;
  if (fault && fault.name !== HOST_LOSS) {
    if (!clearFault || fault.name !== latched?.name) return false;
    recording.noteFault(fault.at_s, fault);
  }
  session.fault = null;
  return true;
}

async function prepare(stopped: Stopped, program: Program, options: ResumeOptions): Promise<Resumption> {
  const { folder, lock, run, plan } = stopped;
  const { signal, warn, ports, clearFault = false, sameCell = false } = options;
  const board = boardOf(stopped, options);
  const { duration_s, until_soc, start_soc } = run.settings as unknown as RunEnds & { start_soc: number };
  const [rig, cell] = [run.rig as LinearRig, run.cells[0] as unknown as Cell];
  const calibration = run.calibration as LinearCalibration | null;
  const request = { ...options, program, duration_s, until_soc };
  const course: Course = courseOf({ request, rig, cell, calibration, start_soc });
  const { ledger } = course;
  const { unixOrigin_s, note } = readPosition(folder, ledger, !isSimulatedBoard(board), readNote(folder));
  const simulation = isSimulatedBoard(board) ? savedSimulation(folder, run, course) : undefined;
  const kernel = await savedKernel(folder, plan, run);
  if (kernel.hash !== run.kernel.hash) warn(`The run carries on with this version's kernel ${kernel.name}.`);

  const benchOptions: BenchOptions<LinearRig> = {
    ...{ board, id: run.board.id, ports, rig, cells: [cell], kernel, clearFault, out: folder, signal, warn },
    socs: [simulation?.soc ?? start_soc],
    seed: simulation?.seed ?? 1,
    injections: simulation?.injections ?? [],
    realtime: options.realtime ?? simulation?.realtime ?? false,
  };
  const carryOn = async (bench: Bench<LinearRig>): Promise<CycleOutcome> => {
    const canCollect = note && !simulation && bench.identity.kernelHash === kernel.hash;
    const setup = linearSetup(bench, "cells", correctionsOf(course));
    const old = canCollect && (await Session.takeOver(bench, setup, note.leg.handover, ledger.latest.time_s));
    // Without records to save first, nothing is written until the board and the cell have passed.
    const session = old || (await reopen(bench, course, sameCell));
    if (simulation) session.origin_s = Math.max(session.origin_s, simulation.end_s);
    const recorded = {
      ...{ command: run.command, settings: run.settings, calibration, folder: RunFolder.reopen(folder, lock) },
      trueNet_Ah: simulation?.trueNet_Ah,
      unixOrigin_s: unixOrigin_s ?? Date.now() / 1000 - session.origin_s,
    };
    return runCourse(session, course, recorded, async (legs) => {
      if (old && note) await legs.collect(note);
      if (!takeFault(legs, clearFault) || !endLastLeg(legs)) return false;
      if (old) legs.log.recording.follow(await reopen(bench, course, sameCell));
      return "resume";
    });
  };
  return () => Bench.with(benchOptions, "cells", carryOn);
}

/** Locks and reads the folder, which for a long run blocks for seconds. No board is touched until the result is called. */
export async function prepareResume(folder: string, options: ResumeOptions): Promise<Resumption> {
  const run = readResumable(folder);
  const lock = lockFolder(folder, (error) => new StorageError(folder, error, "resume a copy of the folder"));
  let program: Program | undefined;
  const release = async (): Promise<void> => {
    lock.release();
    if (program && "close" in program) await program.close();
  };
  try {
    checkEvents(folder, options.clearFault ?? false);
    const { supply } = run.settings;
    if (supply !== undefined && !options.gate) {
      throw new InputError(
        `${folder}: this run shares the supply ${quoted(`${supply}`)}, and alone it would not keep to the budget. Resume its lab: name the folder above it.`,
      );
    }
    const plan = readPlan(folder, run);
    program = await savedProgram(folder, plan, options.warn);
    const carryOn = await prepare({ folder, lock, run, plan }, program, options);
    return () => carryOn().finally(release);
  } catch (error) {
    await release();
    throw error;
  }
}

export const resumeCycle = async (folder: string, options: ResumeOptions): Promise<CycleOutcome> =>
  (await prepareResume(folder, options))();
