// A log made ready for fitting. Rows of one current are merged into steps that lengthen as the cell settles, which
// keeps every transient and costs a fraction of the time.

import { clamp, extent, largestMagnitude, median, peakToPeak, sum } from "../../common/numbers.ts";
import type { CyclerLog } from "../../formats/cycler/log.ts";
import { type Drive, driveOf, netChargeOf } from "./drive.ts";
import { heldDrive, isTrailing, withReadings } from "./trailing.ts";

export interface TrialStep {
  time_s: number;
  duration_s: number;
  /** As measured at the step's start. */
  current_A: number;
  voltage_V: number;
  surface_degC: number;
  mean_A: number;
  /** From the log's start to the step's. */
  charge_Ah: number;
  /** Since the last current that was more than a trickle. */
  rested_s: number;
  /** The whole step is just after a jump in current. */
  isEdge: boolean;
  /** False where the log has no row. */
  isMeasured: boolean;
}

export interface Trial {
  file: string;
  log: CyclerLog;
  drive: Drive;
  steps: TrialStep[];
  /** A row has the current that came before it, as in the logs of the linear rig. */
  isTrailing: boolean;
  /** The least and the most charge, from the start. */
  lowest_Ah: number;
  highest_Ah: number;
  peak_A: number;
  /** Where the log tells. */
  ambient_degC?: number;
  /** Where the cell clearly does not start at the ambient temperature. */
  start_degC?: number;
}

const LONGEST_STEP_S = 60;
const EDGE_S = 0.45;
/** Of the log's peak current, and of its range of charge. */
const JUMP = 0.005;
const TRICKLE = 0.005;
const MOST_CHARGE = 0.003;
const COOLED_S = 1000;
const CLEARLY_K = 1;

function stepsOf(log: CyclerLog, drive: Drive, trails: boolean, charge_Ah: Float64Array, peak_A: number): TrialStep[] {
  const { time_s, current_A, source } = drive;
  const most_Ah = MOST_CHARGE * peakToPeak(charge_Ah);
  const steps: TrialStep[] = [];
  let [jumped_s, worked_s, wasEdge] = [time_s[0] ?? 0, -Infinity, false];
  for (let first = 0, next = 1; first < time_s.length; first = next++) {
    const [start_s = 0, start_A = 0, start_Ah = 0, row = -1] = [
      time_s[first],
      current_A[first],
      charge_Ah[first],
      source[first],
    ];
    const isJump = (at: number): boolean => Math.abs((current_A[at] ?? Infinity) - start_A) > JUMP * peak_A;
    const longest_s = Math.min(LONGEST_STEP_S, start_s - jumped_s);
    // The row before a jump or a gap is kept, as it holds the end of a pulse or a rest.
    const canMerge = (at: number): boolean =>
      !isJump(at) &&
      row >= 0 &&
      (source[at + 1] ?? -1) >= 0 &&
      (source[at] ?? -1) >= 0 &&
      (time_s[at + 1] ?? 0) - start_s <= 1.1 * longest_s &&
      Math.abs((charge_Ah[at + 1] ?? 0) - start_Ah) <= most_Ah;
    while (canMerge(next)) next++;
    const duration_s = (time_s[next] ?? start_s) - start_s;
    const moved_Ah = (charge_Ah[next] ?? start_Ah) - start_Ah;
    const mean_A = duration_s > 0 ? (3600 * moved_Ah) / duration_s : start_A;
    const parts = Math.max(1, Math.ceil(Math.abs(moved_Ah) / (1.5 * most_Ah)) || 1);
    if (Math.abs(start_A) > TRICKLE * peak_A) worked_s = start_s + duration_s;
    const isEdge = start_s + duration_s - jumped_s < EDGE_S;
    for (let part = 0; part < parts; part++) {
      steps.push({
        time_s: start_s + (part * duration_s) / parts,
        duration_s: duration_s / parts,
        current_A: trails && part === 0 ? (log.current_A[row] ?? 0) : start_A,
        voltage_V: log.voltage_V[row] ?? Number.NaN,
        surface_degC: log.surface_degC?.[row] ?? Number.NaN,
        mean_A,
        charge_Ah: start_Ah + (part * moved_Ah) / parts,
        rested_s: Math.max(0, start_s - worked_s),
        isEdge: trails ? wasEdge : isEdge,
        isMeasured: part === 0 && row >= 0,
      });
    }
    wasEdge = isEdge;
    if (isJump(next)) jumped_s = start_s + duration_s;
  }
  return steps;
}

/** The cell's own sensor at rest is preferred to a chamber's, as the two seldom agree. */
function loggedAmbient({ surface_degC, ambient_degC }: CyclerLog, steps: TrialStep[]): number | undefined {
  const air_degC = ambient_degC && median(ambient_degC);
  if (!surface_degC) return air_degC;
  const surfaceIn = (some: TrialStep[]): number => median(some.map((step) => step.surface_degC));
  const first_degC = surfaceIn(
    steps.filter(({ isMeasured, rested_s }, at) => isMeasured && (at === 0 || rested_s === Infinity)),
  );
  const cooled = steps
    .filter(({ isMeasured, rested_s }) => isMeasured && rested_s > COOLED_S && rested_s < Infinity)
    .sort((a, b) => a.rested_s - b.rested_s);
  if (cooled.length >= 9) {
    // Some warmth is always left, so a start that is a little cooler is nearer the truth.
    const cooled_degC = surfaceIn(cooled.slice(-cooled.length / 3));
    return cooled_degC - first_degC > CLEARLY_K ? cooled_degC : Math.min(cooled_degC, first_degC);
  }
  const coolest_degC = Math.min(first_degC, median(surface_degC.slice(-5)));
  return air_degC !== undefined && coolest_degC - air_degC > CLEARLY_K ? air_degC : coolest_degC;
}

export function trialOf(file: string, log: CyclerLog): Trial {
  const trails = isTrailing(log);
  const held = trails ? heldDrive(log) : driveOf(log);
  const drive = trails ? withReadings(held, log) : held;
  const charge_Ah = netChargeOf(held);
  const [lowest_Ah, highest_Ah] = extent(charge_Ah);
  const peak_A = largestMagnitude(log.current_A);
  const steps = stepsOf(log, held, trails, charge_Ah, peak_A);
  const ambient_degC = loggedAmbient(log, steps);
  const first_degC = log.surface_degC?.[0] ?? Number.NaN;
  const start_degC = Math.abs(first_degC - (ambient_degC ?? 0)) > CLEARLY_K ? first_degC : undefined;
  return { file, log, drive, steps, isTrailing: trails, lowest_Ah, highest_Ah, peak_A, ambient_degC, start_degC };
}

/** How many independent measurements one file counts as, against a prior. */
const INDEPENDENT = 300;
const MOST_SCORED = 6000;

/**
 * Each file weighs the same, however densely it is logged. Within it, weight goes by time, and less to long rests.
 * Edges get next to none: a cycler reads voltage and current at different instants, and a pair would be spent on that.
 */
export function weightsOf({ steps }: Trial): Float64Array {
  const weights = Float64Array.from(steps, ({ isMeasured, isEdge, duration_s, rested_s }) => {
    const share = isEdge ? 0.01 : rested_s > 30 ? 0.05 : 1;
    return isMeasured ? share * clamp(duration_s, 1e-3, LONGEST_STEP_S) : 0;
  });
  const total = sum(weights);
  // Of a long log, light rows are sampled in proportion to their weight. The others get none, and cost little.
  const least = steps.length > MOST_SCORED ? total / MOST_SCORED : 0;
  let owed = 0;
  return weights.map((weight) => {
    if (weight < least) owed += weight;
    const isSampled = weight < least && owed >= least;
    if (isSampled) owed -= least;
    return ((isSampled ? least : weight < least ? 0 : weight) * Math.min(INDEPENDENT, steps.length)) / total;
  });
}
