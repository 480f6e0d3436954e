// One net charge from a cycler's counters, which may come in pairs, lack a sign, and restart at any step or cycle.
// It is kept because a log may leave rows out, and then the integral of its current is wrong.
import { roundTo } from "../../common/numbers.ts";
import type { TableColumn } from "../tables/table.ts";
import type { Reading } from "./readings.ts";

/** Takes each row with its settled time and current. */
type Count = (reading: Reading, time_s: number, current_A: number) => number;

export function counterSurvey(path: string, counters: TableColumn[]) {
  let before: Reading | undefined;
  /** Over rows of steady current. The integral is in the time column's unit, which may be settled later. */
  const steady = { counted_Ah: 0, integral_Ah: 0 };
  /** The first counter's change under each sign of current, as written or as the state says. */
  const moved_Ah = { positive: 0, negative: 0 };
  let hasValue = false;

  function add(now: Reading): void {
    const last = before ?? now;
    before = now;
    if (counters.length === 0) return;
    hasValue ||= now.counters_Ah.some(Boolean);
    const size_A = Math.abs(now.current_A);
    const length_s = now.time_s - last.time_s;
    if (now.isNewStep || !(length_s > 0) || !(Math.abs(now.current_A - last.current_A) < 0.05 * size_A)) return;
    const change_Ah = (now.counters_Ah[0] ?? 0) - (last.counters_Ah[0] ?? 0);
    const second_Ah = (now.counters_Ah[1] ?? 0) - (last.counters_Ah[1] ?? 0);
    const isRestart = Math.abs(change_Ah) > 2 * Math.abs(now.counters_Ah[0] ?? 0) || second_Ah < 0;
    if (isRestart || Number.isNaN(change_Ah + second_Ah)) return;
    steady.counted_Ah += Math.abs(change_Ah) + second_Ah;
    steady.integral_Ah += (size_A * length_s) / 3600;
    moved_Ah[(now.direction || now.current_A) > 0 ? "positive" : "negative"] += change_Ah;
  }

  /** `timeScale` and `sign` are what the settled time and current make of those that were surveyed. */
  function settle(
    peak_A: number,
    timeScale: number,
    sign: number,
    warn: (message: string) => void,
  ): (() => Count) | undefined {
    const [first] = counters;
    if (!first) return undefined;
    if (first.name === "netcapacity") return () => (now) => now.counters_Ah[0] ?? Number.NaN;
    if (!hasValue) return undefined;
    const [charging_Ah, discharging_Ah] =
      sign > 0 ? [moved_Ah.positive, moved_Ah.negative] : [moved_Ah.negative, moved_Ah.positive];
    const ratio = steady.counted_Ah / (steady.integral_Ah * timeScale);
    // A few rows say nothing: a counter has few digits.
    if (steady.integral_Ah * timeScale > peak_A / 360 && !(ratio > 0.5 && ratio < 2)) {
      warn(
        `${path}: left out ${first.label}, which counts ${Number(ratio.toPrecision(3))} times the charge that the ` +
          "current gives. Check the units of both, and of the time.",
      );
      return undefined;
    }
    const signs = counters.length === 2 ? [1, -1] : charging_Ah < 0 ? [-1] : discharging_Ah > 0 ? undefined : [1];
    return () => counting(signs, peak_A);
  }

  return { add, settle };
}

/** With no `signs`, the one counter rises whichever way the current flows. */
function counting(signs: number[] | undefined, peak_A: number): Count {
  const held_Ah: number[] = [];
  let [net_Ah, last_s, last_A, direction] = [0, Number.NaN, 0, 1];
  return ({ counters_Ah, isNewStep }, time_s, current_A) => {
    const length_h = (time_s - last_s) / 3600;
    // The row at a boundary may be the first of the new step, with the old step's count.
    const flow_A = current_A || last_A;
    direction = Math.sign(flow_A) || direction;
    // Time stamps may be rounded to a second.
    const reach_h = length_h + 1 / 3600;
    for (const [at, now_Ah] of counters_Ah.entries()) {
      if (Number.isNaN(now_Ah)) continue;
      const sign = signs?.[at] ?? direction;
      const change_Ah = now_Ah - (held_Ah[at] ?? 0);
      const isFirst = held_Ah[at] === undefined;
      held_Ah[at] = now_Ah;
      const onlyRises = signs?.length !== 1;
      const flowed_Ah = sign * current_A * length_h;
      const expected_Ah = onlyRises ? Math.max(0, flowed_Ah) : flowed_Ah;
      const couldRestart = onlyRises
        ? isNewStep || change_Ah < 0
        : Math.abs(now_Ah) <= 1.1 * Math.max(Math.abs(current_A), Math.abs(last_A)) * reach_h &&
          (isNewStep || Math.abs(change_Ah) > 2 * peak_A * reach_h);
      const isRestart = couldRestart && Math.abs(now_Ah - expected_Ah) < Math.abs(change_Ah - expected_Ah);
      // A program may also set its counter to any value, which takes no time.
      const isSet = isNewStep && Math.abs(change_Ah) > 10 * peak_A * reach_h;
      net_Ah += sign * (isRestart || isFirst ? now_Ah : isSet ? expected_Ah : change_Ah);
    }
    last_s = time_s;
    last_A = current_A;
    // Sums of differences gather rounding errors.
    return roundTo(net_Ah, 1e12);
  };
}
