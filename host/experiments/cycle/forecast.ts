// Walks through a protocol on the cell's OCV curve and resistance. It is rough, so it refuses only what must fail.

import { clamp } from "../../common/numbers.ts";
import { type Cell, ocvAt, resistanceAfter, socAt } from "../../formats/cells/cell.ts";
import { holdsOf } from "../../formats/protocols/profile.ts";
import type { Protocol } from "../../formats/protocols/protocol.ts";
import type { Instruction } from "../../formats/protocols/step.ts";
import { formatDuration } from "../../formats/quantity.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import { currentLimits } from "../linear/scales.ts";
import { aboutStep, currentProblem, currentsAt, refusal, remedyFor, volts } from "./check.ts";

/** Steps and holds to walk through. By then a protocol repeats itself, and is taken to go on as it began. */
const MOST_STRETCHES = 20_000;
/** A held voltage's mean current, over the one that it starts with. */
const TAPER = 0.3;
/** A current has met all of the cell's resistance that matters here after this long. */
const SLOW_S = 100;

export interface RunEnds {
  duration_s?: number;
  until_soc?: number;
}

const hasNoCondition = ({ until }: Instruction): boolean => Object.keys(until).length === 0;

class Walk {
  time_s = 0;
  stretches = 0;
  over = false;
  /** The limit that a profile has run into, where the supervisor would end the run. */
  met_V: number | undefined;
  readonly #slow_ohm: number;

  constructor(
    readonly rig: LinearRig,
    readonly cell: Cell,
    public soc: number,
    readonly ends: RunEnds,
  ) {
    this.#slow_ohm = resistanceAfter(cell, SLOW_S);
  }

  take(step: Instruction): void {
    if (step.mode === "profile") {
      for (const { start_s, end_s, current_A } of holdsOf(step.profile, step.duration_s)) {
        if (!this.#pass(step, current_A, end_s - start_s)) return;
        if (this.stretches < MOST_STRETCHES) continue;
        this.time_s += step.duration_s - end_s;
        return;
      }
    } else if (step.mode === "voltage") this.#hold(step);
    else this.#pass(step, currentsAt(step, this.#loaded_V(step))[0] ?? 0, step.duration_s ?? Infinity);
  }

  /** At the start of a step. */
  #loaded_V(step: Instruction): number {
    const rest_V = ocvAt(this.cell, this.soc);
    if (step.mode === "resistance") return rest_V / (1 - this.cell.r0_ohm / step.value);
    return Math.max(rest_V + this.cell.r0_ohm * (currentsAt(step, rest_V)[0] ?? 0), 0.1);
  }

  #hold(step: Instruction): void {
    const { charger, discharger } = currentLimits(this.rig, this.cell);
    const first_A = (step.value - ocvAt(this.cell, this.soc)) / (this.#slow_ohm + 1e-6);
    const mean_A = TAPER * clamp(first_A, -discharger, charger);
    const tapered_s = Math.min(this.#timeTo(socAt(this.cell, step.value), mean_A), 86400);
    const duration_s = Math.min(step.duration_s ?? Infinity, hasNoCondition(step) ? Infinity : tapered_s);
    this.#move(mean_A, Math.min(duration_s, tapered_s));
    if (!this.over) this.#wait(step, Math.max(duration_s - tapered_s, 0));
  }

  /** False if the step ends here. */
  #pass(step: Instruction, current_A: number, duration_s: number): boolean {
    const { cell } = this;
    this.stretches++;
    if (current_A === 0) {
      this.#wait(step, duration_s);
      return !this.over;
    }
    const until_V = current_A > 0 ? step.until.above_V : step.until.below_V;
    const end_V = until_V ?? (current_A > 0 ? cell.limits.max_V : cell.limits.min_V);
    const start_V = ocvAt(cell, this.soc) + cell.r0_ohm * current_A;
    // Past its end voltage, the step ends or the supervisor trips, and headroom is not what matters.
    const problem = currentProblem(this.rig, cell, current_A, Math.max(start_V, until_V ?? 0));
    if (problem && (start_V - end_V) * current_A < 0) throw refusal(step, `${problem} ${remedyFor(step)}`);
    if (duration_s === Infinity && hasNoCondition(step)) this.#checkEnd(step, current_A);
    const isProfile = step.mode === "profile";
    const r_ohm = isProfile ? resistanceAfter(cell, Math.min(duration_s, SLOW_S)) : this.#slow_ohm;
    const lasts_s = this.#timeTo(socAt(cell, end_V - r_ohm * current_A), current_A);
    this.#move(current_A, Math.min(duration_s, lasts_s));
    if (duration_s <= lasts_s) return !this.over;
    if (isProfile && until_V === undefined && !this.over) this.met_V = end_V;
    if (hasNoCondition(step)) this.over = true;
    return false;
  }

  #wait(step: Instruction, duration_s: number): void {
    if (duration_s === Infinity && hasNoCondition(step)) this.#checkEnd(step, 0);
    this.#move(0, duration_s < Infinity || this.ends.duration_s ? duration_s : 0);
  }

  #checkEnd(step: Instruction, current_A: number): void {
    const { duration_s, until_soc = this.soc } = this.ends;
    if (duration_s !== undefined || (until_soc - this.soc) * current_A > 0) return;
    throw refusal(
      step,
      `never ends: it does not take the SOC from about ${this.soc.toFixed(2)} to ${until_soc}. Change --until-soc, or give the step an end.`,
    );
  }

  #timeTo(soc: number, current_A: number): number {
    return Math.max(((soc - this.soc) * 3600 * this.cell.capacity_Ah) / current_A, 0) || 0;
  }

  #move(current_A: number, duration_s: number): void {
    const { duration_s: run_s = Infinity, until_soc } = this.ends;
    const toSoc_s = (until_soc !== undefined && this.#timeTo(until_soc, current_A)) || Infinity;
    const left_s = Math.min(run_s - this.time_s, toSoc_s);
    const taken_s = Math.min(duration_s, left_s);
    this.over = duration_s >= left_s;
    this.time_s += taken_s;
    this.soc += (current_A * taken_s) / (3600 * this.cell.capacity_Ah);
  }
}

/**
 * About how long the run will take. Throws if a step will lack the headroom to start, or can never end. Warns of a
 * profile that will meet a voltage limit, as one does that was designed for another start.
 */
export function forecast(
  rig: LinearRig,
  cell: Cell,
  protocol: Protocol,
  soc: number,
  ends: RunEnds,
  warn?: (message: string) => void,
): number {
  const walk = new Walk(rig, cell, soc, ends);
  let hasWarned = false;
  for (const step of protocol.steps()) {
    walk.take(step);
    if (walk.met_V !== undefined && !hasWarned) {
      hasWarned = true;
      const meets = `may meet the cell's limit of ${volts(walk.met_V)} about ${formatDuration(walk.time_s)} into the run, which ends it with a fault`;
      const remedy = `Start from the SOC that the profile was made for, or give the step a voltage to end at`;
      warn?.(aboutStep(step, `${meets}. The cell starts from an SOC of about ${soc.toFixed(2)}. ${remedy}.`));
    }
    if (walk.over) break;
    if (++walk.stretches >= MOST_STRETCHES)
      return Math.min((walk.time_s * protocol.count) / step.number, ends.duration_s ?? Infinity);
  }
  return walk.time_s;
}
