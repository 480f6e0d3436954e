// The validation: a schedule of speeds, as the current that one cell of a car's battery would carry.

import { InputError } from "../../common/errors.ts";
import type { Speeds } from "../../formats/protocols/speeds.ts";
import { SHORTEST_PERIOD_S } from "../cycle/board-steps.ts";
import { Draft } from "./draft.ts";
import type { Scope } from "./scope.ts";

/** A middle-sized car on a level road. Only the ratios matter, as the peak is scaled to the cell. */
const CAR = { mass_kg: 1600, rolling_N: 150, drag_N_s2_per_m2: 0.4, efficiency: 0.9, recovered: 0.6, auxiliary_W: 300 };
/** The run ends at this position in the range of SOC. */
const LAST_POSITION = 0.1;
/** Of the greatest discharge. */
const PEAK = 0.9;
const MOST_HOLDS = 200_000;

/** From the battery, over each interval. */
export function powersOf({ time_s, speed_m_s }: Speeds): { power_W: number; duration_s: number }[] {
  return Array.from(time_s.subarray(1), (end_s, row) => {
    const [from = 0, to = 0, duration_s] = [speed_m_s[row], speed_m_s[row + 1], end_s - (time_s[row] ?? 0)];
    const speed = (from + to) / 2;
    const force_N = (CAR.mass_kg * (to - from)) / duration_s + CAR.rolling_N + CAR.drag_N_s2_per_m2 * speed ** 2;
    const wheels_W = force_N * speed;
    return { power_W: CAR.auxiliary_W + wheels_W * (wheels_W > 0 ? 1 / CAR.efficiency : CAR.recovered), duration_s };
  });
}

/** The schedule over and over, from the start until the cell is nearly empty. */
export function driveDraft(scope: Scope, speeds: Speeds): Draft {
  const powers = powersOf(speeds);
  const peak_W = powers.reduce((most, { power_W }) => Math.max(most, power_W), 0);
  const draft = new Draft(scope);
  const { guard } = draft;
  if (guard.position < 2 * LAST_POSITION)
    throw new InputError(`--soc: from ${scope.soc} a drive cycle would have no charge to use. Start it fuller.`);
  if (powers.some(({ duration_s }) => duration_s < SHORTEST_PERIOD_S - 1e-9))
    throw new InputError(`${speeds.path}: has rows less than 20 ms apart, which the rig cannot follow. Thin it out.`);
  for (let before = Infinity; guard.position < before - 1e-3; ) {
    before = guard.position;
    for (const { power_W, duration_s } of powers) {
      draft.hold((-PEAK * scope.discharge_A * power_W) / peak_W, duration_s);
      if (guard.position <= LAST_POSITION || guard.holds.length >= MOST_HOLDS) return draft;
    }
  }
  return draft;
}
