// Budan's last stage: a circuit of two pairs is fitted to a run's log, and scored on the drive cycle's.
import type { Score, Traces } from "../../analysis/identify/result.ts";
import { type Trial, trialOf } from "../../analysis/identify/trial.ts";
import { packageVersion } from "../../common/package-path.ts";
import { cellText } from "../../formats/cells/cell-text.ts";
import { readCyclerLog } from "../../formats/cycler/log.ts";
import { identifyCircuit } from "../identify/circuit.ts";
import { score } from "../identify/replay.ts";
import type { Method } from "./plan.ts";

const PAIRS = 2;
const LONGEST_PULSE_S = 60;

export interface Validation {
  /** Of the fitted cell's file. */
  text: string;
  fit: Score & { traces: Traces };
  drive: Score & { traces: Traces };
}

/**
 * Half of the traditional plan is long charges, which two pairs cannot follow as well as its discharges. Fitting
 * their voltage too would make it an easy rival: several times worse on a drive cycle, for some cells.
 */
function withoutLongCharges(trial: Trial): Trial {
  let began_s = 0;
  const steps = trial.steps.map((step) => {
    if (step.current_A <= 0) began_s = step.time_s;
    return { ...step, isMeasured: step.isMeasured && step.time_s - began_s <= LONGEST_PULSE_S };
  });
  return { ...trial, steps };
}

/**
 * It is given the two logs and nothing of the cell. Both runs start from one state, so the drive cycle starts at the
 * SOC that the fit found for its own log: none is chosen to suit it.
 */
export function fitAndValidate(method: Method, log: string, driveLog: string): Validation {
  // A profile stops short of empty on purpose, and the scores show the rest.
  const quiet = (): void => {};
  const read = (file: string): Trial => trialOf(file, readCyclerLog(file, {}, quiet));
  const trial = read(log);
  const fitted = identifyCircuit(method, [method === "traditional" ? withoutLongCharges(trial) : trial], quiet, {
    pairs: PAIRS,
  });
  const { cell, text } = cellText(fitted.cell, `cellrig ${packageVersion()} design --compare, from a simulated run`);
  const [start_soc = 0] = fitted.starts;
  return { text, fit: score(cell, trial, start_soc, "fit"), drive: score(cell, read(driveLog), start_soc, "validate") };
}
