// What differs between a protocol, a controller and a policy while they run.
import type { Cell } from "../../formats/cells/cell.ts";
import type { Protocol } from "../../formats/protocols/protocol.ts";
import type { LinearCalibration } from "../../formats/rigs/linear-calibration.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import type { BoardStep, Cycler, CyclerRecord } from "../linear/cycler.ts";
import { linearRow } from "../linear/setup.ts";
import { PolicyRun } from "../policy/policy-run.ts";
import type { PolicyProgram } from "../policy/program.ts";
import type { Recording } from "../recording.ts";
import type { Session } from "../session.ts";
import { boardStep } from "./board-steps.ts";
import { externalStep, Follower } from "./follower.ts";
import type { LoggedStep } from "./ledger.ts";
import type { CycleOutcome, Program } from "./request.ts";
import type { SetPointSource } from "./set-points.ts";

/** Where the run stands at an arming. */
export interface LegStart {
  session: Session<LinearRig>;
  calibration: LinearCalibration | null;
  soc: number;
  run_s: number;
  /** The step to run, and how much of it is done. */
  number: number;
  done_s: number;
}

export interface Driver {
  /** From that point on. */
  boardSteps(start: LegStart): Iterable<BoardStep>;
  /** The last thing before the arming. */
  begin?(start: LegStart): Promise<void>;
  /** Sees each record first. False leaves it out of the log. */
  take?(record: CyclerRecord, soc: number): boolean;
  /** Until the board has stopped. */
  run(cycler: Cycler): Promise<void>;
  /** It has asked for the run to end. */
  isDone?(): boolean;
  /** Once the rig is stopped for good. */
  close?(): Partial<CycleOutcome>;
}

export function loggedSteps(program: Program): Iterator<LoggedStep> {
  if ("steps" in program) return program.steps();
  const text = "policy" in program ? `Charge by the policy ${program.name}` : "Follow the controller";
  return [{ text, number: 1, cycle: 1 }].values();
}

function protocolDriver(protocol: Protocol): Driver {
  return {
    *boardSteps({ number, done_s }) {
      for (const step of protocol.steps()) {
        if (step.number >= number) yield boardStep(step, step.number === number ? done_s : 0);
      }
    },
    run: (cycler) => cycler.run(),
  };
}

function controllerDriver(source: SetPointSource, recording: Recording): Driver {
  const follower = new Follower(source, recording);
  return {
    boardSteps: ({ session }) => [externalStep(session.bench.options.cells[0] as Cell, source.period_s)],
    begin({ session, run_s, soc }) {
      const { voltage_V, surface_degC } = linearRow(session.reading.values);
      return follower.begin({ time_s: run_s, voltage_V, current_A: 0, surface_degC, soc });
    },
    take(record, soc) {
      follower.note(record, soc);
      return true;
    },
    run: (cycler) => follower.follow(cycler),
    isDone: () => follower.done,
  };
}

function policyDriver(program: PolicyProgram, recording: Recording): Driver {
  const policy = new PolicyRun(program, recording);
  return {
    boardSteps: (start) => [policy.boardStep(start.session, start)],
    take: (record) => policy.take(record),
    async run(cycler) {
      await cycler.run(() => !policy.loading, true);
      await cycler.run();
    },
    close: () => policy.close(),
  };
}

export function driverOf(program: Program, recording: Recording): Driver {
  if ("policy" in program) return policyDriver(program, recording);
  return "steps" in program ? protocolDriver(program) : controllerDriver(program, recording);
}
