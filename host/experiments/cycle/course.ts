// Takes a cycling run to its end, through as many dropped links and restarts of its board as come.
import { InputError } from "../../common/errors.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import { LinkLost, SessionLost } from "../../link/board.ts";
import type { Gap } from "../../runs/layout.ts";
import { type Bench, BRIEF_WAIT_S } from "../bench.ts";
import { HOST_LOSS } from "../faults.ts";
import { openLinearAtRest } from "../linear/rest.ts";
import { linearRow } from "../linear/setup.ts";
import { Recording, type RunPlan } from "../recording.ts";
import { Faulted, type Session } from "../session.ts";
import { driverOf } from "./drivers.ts";
import { type Course, correctionsOf, Legs, socOf } from "./leg.ts";
import { CycleLog } from "./log.ts";
import type { CycleOutcome } from "./request.ts";
import { checkSameCell } from "./same-cell.ts";

/** Longer than a hub's reset or a short power cut. After it, the run waits for a person and `cellrig resume`. */
const RECONNECT_S = 3600;
/** A board that fails soon after every arming, as one whose supply sags does, is not armed for ever. */
const SHORT_LEG_S = 60;
const MOST_SHORT_LEGS = 10;

/** A new session, with the cell found as the run left it. `isVouchedFor` leaves that to a person. */
export async function reopen(
  bench: Bench<LinearRig>,
  course: Course,
  isVouchedFor = false,
): Promise<Session<LinearRig>> {
  const session = await openLinearAtRest(bench, bench.options.kernel, "cells", correctionsOf(course));
  const { cell, ledger } = course;
  session.origin_s = Math.max(ledger.latest.time_s, ledger.logged.time_s);
  if (!isVouchedFor) checkSameCell(cell, ledger.cell, socOf(course), linearRow(session.reading.values).voltage_V);
  return session;
}

async function reopenWhenBack(bench: Bench<LinearRig>, course: Course): Promise<Session<LinearRig>> {
  for (;;) {
    try {
      return await reopen(bench, course);
    } catch (error) {
      if (!(error instanceof LinkLost) || bench.hasGivenUp) throw error;
      if (!(error instanceof SessionLost)) await bench.reconnect(error);
    }
  }
}

/** Runs a leg, and gives the cause if the run can carry on from how it ended. A safety fault never is one. */
async function runLeg(legs: Legs, before: Gap["cause"] | undefined): Promise<Gap["cause"] | undefined> {
  const { session } = legs.log.recording;
  // A board in this process has no link to drop, so what is injected there is meant as a fault.
  const isSound = (): boolean => !session.bench.simulator && (session.fault?.name ?? HOST_LOSS) === HOST_LOSS;
  try {
    await legs.run(before).catch((error: unknown) => {
      if (!(error instanceof Faulted)) throw error;
    });
    if (!session.fault || !isSound()) return undefined;
    // Its answer comes after all that the board had kept.
    await session.stop();
    return "link";
  } catch (error) {
    if (!(error instanceof SessionLost && isSound())) throw error;
    return error.isRestart ? "restart" : "link";
  }
}

async function runLegs(legs: Legs, first: Gap["cause"] | undefined): Promise<void> {
  const { course, log, driver } = legs;
  const { recording } = log;
  const bench = recording.session.bench as Bench<LinearRig>;
  let [ran_s, shortLegs] = [course.ledger.run_s, 0];
  for (let cause = await runLeg(legs, first); cause; cause = await runLeg(legs, cause)) {
    const { session } = recording;
    legs.cut(driver.isDone?.() ? "controller" : "gap");
    if (session.fault?.name === HOST_LOSS) session.fault = null;
    if (session.fault || !course.ledger.remaining()) return;
    shortLegs = course.ledger.run_s - ran_s < SHORT_LEG_S ? shortLegs + 1 : 0;
    ran_s = course.ledger.run_s;
    if (shortLegs === MOST_SHORT_LEGS) {
      throw new LinkLost(
        `The board was lost ${shortLegs} times in a row, each within a minute of its arming. Check its supply and its cable, and that the computer is not overloaded.`,
      );
    }
    try {
      recording.follow(await reopenWhenBack(bench, course));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      // The board has just shown the rig at rest.
      session.stopped_s ??= session.time_s;
      return session.fail({ name: "cell-changed", message: error.message });
    }
  }
}

/** `prepare` runs first. It gives the cause of a gap before the first leg, or false if no leg is to run. */
export async function runCourse(
  session: Session<LinearRig>,
  course: Course,
  { unixOrigin_s, ...plan }: RunPlan & { unixOrigin_s: number },
  prepare: (legs: Legs) => Promise<Gap["cause"] | undefined | false>,
): Promise<CycleOutcome> {
  const { bench } = session;
  const { ledger, request, start_soc } = course;
  let legs: Legs | undefined;
  let own: Partial<CycleOutcome> | undefined;
  const close = (): number => {
    if (!legs) return 0;
    own = legs.driver.close?.();
    const { log } = legs;
    const cause = log.stoppedBy ?? (bench.options.signal.aborted ? "interrupt" : "unknown");
    return legs.cut(log.recording.session.fault ? "fault" : cause);
  };
  const outcome = await Recording.run(session, { ...plan, close }, async (recording) => {
    legs = new Legs(course, new CycleLog(recording, ledger, unixOrigin_s), driverOf(request.program, recording));
    const first = await prepare(legs);
    bench.mayClearFault = false;
    bench.reconnect_s = request.reconnect_s ?? RECONNECT_S;
    try {
      if (first !== false) await runLegs(legs, first);
    } finally {
      bench.reconnect_s = Math.min(bench.reconnect_s, BRIEF_WAIT_S);
    }
  });
  return { ...outcome, steps: ledger.results, start_soc, end_soc: socOf(course), ...own };
}
