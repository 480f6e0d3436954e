// What calibrating is on any rig: by `cellrig calibrate`, or in passing ahead of a simulated run.

import { BoardError } from "../common/errors.ts";
import type { Bench } from "./bench.ts";
import type { CalibrationStore, Heading } from "./calibration-store.ts";
import { Recording, type RunOutcome, type RunPlan } from "./recording.ts";
import { Faulted, type Session } from "./session.ts";

export interface CalibrationOutcome<T> extends RunOutcome {
  calibration: T | null;
  /** Where it is stored. */
  file: string | null;
}

/** Gives undefined, or throws Faulted, once the session has a fault. */
type Measure<T, Arguments extends unknown[] = []> = (...args: Arguments) => Promise<T | undefined>;

/**
 * The calibration that a run uses: `file`, or the stored one. A simulated rig that has none gets one from `calibrate`.
 * A real one goes on without, and is told the `cost` of that.
 */
export async function calibrationFor<T extends Heading>(
  store: CalibrationStore<T>,
  file: string | undefined,
  cost: string,
  calibrate: () => Promise<T>,
): Promise<T | null> {
  const found = store.find(file);
  if (found) return found;
  if (store.bench.simulated) return calibrate();
  warnUncalibrated(store.bench, cost);
  return null;
}

export function warnUncalibrated({ options }: Bench, cost: string): void {
  options.warn(
    `This board has no calibration for this rig, so ${cost}. Run \`cellrig calibrate\` with this run's --board and --rig.`,
  );
}

/** With no run folder. Nothing is stored. */
export async function calibrateOnce<T>(session: Session, measure: Measure<T>): Promise<T> {
  try {
    const calibration = await measure();
    if (calibration) return calibration;
  } catch (error) {
    if (!(error instanceof Faulted)) throw error;
  } finally {
    await session.stop();
  }
  throw new BoardError(`Calibration failed (${session.fault?.name}). ${session.fault?.message}`);
}

/** As a run of its own. Only one that completes replaces the stored calibration. */
export async function recordCalibration<T extends Heading>(
  session: Session,
  store: CalibrationStore<T>,
  plan: Pick<RunPlan, "settings" | "cellRows">,
  measure: Measure<T, [Recording]>,
  otherFindings: () => object = () => ({}),
): Promise<CalibrationOutcome<T>> {
  let found: T | undefined;
  const outcome = await Recording.run(
    session,
    { command: "calibrate", calibration: null, ...plan },
    async (recording) => {
      found = await measure(recording);
      if (found) recording.info("The calibration was found.", { calibration: found, ...otherFindings() });
    },
  );
  if (!found || outcome.status !== "complete") return { ...outcome, calibration: null, file: null };
  return { ...outcome, calibration: found, file: store.save(found) };
}
