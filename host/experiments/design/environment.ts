// Budan's task: cover a cell's SOC, current, voltage and three bands of frequency in little time.

import { clamp } from "../../common/numbers.ts";
import type { Environment, EpisodeStart, Outcome } from "../../learning/environment.ts";
import { SHORTEST_PERIOD_S } from "../cycle/board-steps.ts";
import { CURRENT_BINS, NEEDS, SOC_BINS, VOLTAGE_BINS } from "./coverage.ts";
import { Draft } from "./draft.ts";
import type { Scope } from "./scope.ts";

const numbered = (name: string, count: number): string[] =>
  Array.from({ length: count }, (_, at) => `${name}_${at + 1}`);

/** Each is from 0 to 1, which the network sees as -1 to 1. docs/design-agent.md says what they are. */
export const OBSERVATIONS = [
  "position",
  "voltage",
  "current",
  "warmth",
  "charge_pace",
  "discharge_pace",
  "has_topped",
  "place_in_bin",
  "lack_below",
  "lack_above",
  ...NEEDS.map((need) => `lack_${need}`),
  ...numbered("lack_current", CURRENT_BINS),
  ...numbered("lack_voltage", VOLTAGE_BINS),
];
/** Each is from -1 to 1. */
export const ACTIONS = ["level", "swing", "hold"];

const MOST_PERIODS = 180;
/** This near an end of the range of SOC, the experiment has reached it. */
const NEAR = 0.02;
/** For all of the coverage, and for a climb through the whole range. After the top, a climb costs as much. */
const WHOLE_REWARD = 100;
const CLIMB_REWARD = 30;
const PERIOD_COST = 0.1;

/** A level within this of zero is a rest, which a network could not hit exactly. */
const REST_ZONE = 0.15;
const MOST_HOLDS = 16;
/** The holds at which the three bands meet, in s. A third of the action's range goes to each band. */
const BAND_EDGES_S = [SHORTEST_PERIOD_S, 0.025, 0.5, 30];

function holdOf(action: number): number {
  const place = Math.min(1.5 * (action + 1), 3 - 1e-9);
  const [from_s = 1, to_s = 1] = BAND_EDGES_S.slice(Math.floor(place));
  return Math.round(200 * from_s * (to_s / from_s) ** (place % 1)) / 200;
}

/** One period: a burst of square wave about a level, and then the level alone. */
function act(draft: Draft, action: readonly number[]): void {
  const { charge_A, discharge_A, period_s } = draft.scope;
  const [level = 0, swing = 0, hold = 0] = action.map((value) => clamp(value || 0, -1, 1));
  // Squared, for a finer choice of small currents.
  const size = (Math.max(0, Math.abs(level) - REST_ZONE) / (1 - REST_ZONE)) ** 2;
  const level_A = size * (level > 0 ? charge_A : -discharge_A);
  const swing_A = (Math.max(swing, 0) * (charge_A + discharge_A)) / 2;
  const hold_s = holdOf(hold);
  const holds = swing_A > 0 ? Math.min(MOST_HOLDS, 2 * Math.floor((period_s - 1) / (2 * hold_s))) : 0;
  for (let at = 0; at < holds; at++) draft.hold(level_A + (at % 2 ? swing_A : -swing_A), hold_s);
  draft.hold(level_A, period_s - holds * hold_s);
}

const hasTopped = ({ coverage }: Draft): boolean => coverage.highest >= 1 - NEAR;

/** The coverage, less what the descent has left behind. Without that, a discounting agent races for the easy parts. */
function worthOf({ guard, coverage }: Draft, hasEnded: boolean): number {
  const { here, above } = coverage.lacksAround(guard.position);
  return coverage.total - above - (hasEnded ? here : 0);
}

function observe(draft: Draft): number[] {
  const { scope, guard, coverage } = draft;
  const { cell, charge_A, discharge_A, lowest_V, highest_V, period_s } = scope;
  const { voltage_V = 0, current_A = 0 } = guard.holds.at(-1) ?? {};
  const { needs, below, above } = coverage.lacksAround(guard.position);
  // The SOC that a period at the greatest current moves, in tenths.
  const pace = (peak_A: number): number => (10 * peak_A * period_s) / (3600 * cell.capacity_Ah);
  return [
    guard.position,
    (voltage_V - lowest_V) / (highest_V - lowest_V),
    (1 + current_A / (current_A > 0 ? charge_A : discharge_A)) / 2,
    guard.warmth,
    pace(charge_A),
    pace(discharge_A),
    Number(hasTopped(draft)),
    Math.min(SOC_BINS * guard.position, SOC_BINS - 1e-9) % 1,
    below,
    above,
    ...needs,
    ...coverage.byCurrent,
    ...coverage.byVoltage,
  ].map((share) => 2 * clamp(share, 0, 1) - 1);
}

/** Each episode is on the cell that `scopeFor` gives for its seed. */
export class DesignEnvironment implements Environment<Draft> {
  readonly observationSize = OBSERVATIONS.length;
  readonly actionSize = ACTIONS.length;
  #draft: Draft | undefined;
  #periods = 0;

  constructor(readonly scopeFor: (seed: number) => Scope) {}

  reset({ seed }: { seed: number }): EpisodeStart<Draft> {
    this.#draft = new Draft(this.scopeFor(seed));
    this.#periods = 0;
    return { observation: observe(this.#draft), info: this.#draft };
  }

  step(action: readonly number[]): Outcome<Draft> {
    const draft = this.#draft;
    if (!draft) throw new Error("step came before reset");
    const { guard } = draft;
    const [worth, position, isDescending] = [worthOf(draft, false), guard.position, hasTopped(draft)];
    act(draft, action);
    const terminated = isDescending && guard.position <= NEAR;
    const climb = CLIMB_REWARD * (guard.position - position);
    // Left to wander, an agent charges for much of the time, and the circuit is then fitted to the wrong thing.
    const gain = isDescending ? WHOLE_REWARD * (worthOf(draft, terminated) - worth) - Math.max(climb, 0) : climb;
    const truncated = ++this.#periods >= MOST_PERIODS && !terminated;
    return { observation: observe(draft), reward: gain - PERIOD_COST, terminated, truncated, info: draft };
  }
}
