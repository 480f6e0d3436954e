// From a log's time column, whatever it counts from, to time since the test began.

import { InputError } from "../../common/errors.ts";
import { roundTo } from "../../common/numbers.ts";
import type { Table } from "../tables/table.ts";
import { type StepBack, timeGoesBack, timeStandsStill } from "../tables/time-order.ts";
import type { LogColumns } from "./columns.ts";
import type { Reading } from "./readings.ts";

/** Cyclers stamp rows from several clocks, and dates are mostly whole seconds. */
const JITTER_s = 1;
const DAY_s = 86400;
const UNITS = [
  ["ms", 0.001],
  ["s", 1],
  ["min", 60],
  ["h", 3600],
  ["days", DAY_s],
] as const;

/** Starts one walk over the rows. */
type Clock = () => (reading: Reading) => number;

export function timeSurvey(table: Table, { time, date }: LogColumns, isCyclers: boolean) {
  const { path } = table;
  let first: Reading | undefined;
  let before: Reading | undefined;
  /** One for each order of day and month: the time it passes, counting steps back too. NaN if it cannot be. */
  const travel_s = [0, 0];
  /** Over rows in which the time rises: what it adds, and what the dates add in each order. */
  const rise = { own: 0, dated_s: [0, 0] };
  let [restarts, jitters, midnights] = [0, 0, 0];
  let stray: StepBack | undefined;
  const strayDates: (number | undefined)[] = [];

  const isMidnight = (from_s: number, to_s: number): boolean =>
    !time.isNumeric && time.origin === "either" && from_s < DAY_s && from_s - to_s > 0.9 * DAY_s;

  function add(now: Reading): void {
    first ??= now;
    const last = before ?? now;
    before = now;
    const step_s = now.time_s - last.time_s;
    if (date || time.origin === "date") {
      for (const order of [0, 1]) {
        const dated_s = (now.dates_s[order] ?? 0) - (last.dates_s[order] ?? 0);
        travel_s[order] = (travel_s[order] ?? 0) + Math.abs(dated_s);
        if (step_s > 0) rise.dated_s[order] = (rise.dated_s[order] ?? 0) + dated_s;
        if (dated_s < 0) strayDates[order] ??= now.line;
      }
    }
    if (step_s > 0) rise.own += step_s;
    if (!(step_s < 0)) return;
    if (time.origin === "step" || (time.origin === "either" && now.isNewStep)) restarts++;
    else if (isMidnight(last.time_s, now.time_s)) midnights++;
    else if (isCyclers && step_s >= -JITTER_s && now.time_s > JITTER_s) jitters++;
    else if (isCyclers && time.origin === "either" && now.time_s < last.time_s / 2) restarts++;
    else stray ??= { line: now.line, from_s: last.time_s, to_s: now.time_s };
  }

  /** `scale` turns the column's numbers into seconds. Where it is not 1, `time.assumption` is corrected. */
  function settle(warn: (message: string) => void): { scale: number; clock: Clock } {
    const [monthFirst_s = 0, dayFirst_s = 0] = travel_s;
    const order = Number.isNaN(monthFirst_s) || dayFirst_s < monthFirst_s ? 1 : 0;
    if (time.origin === "date") return { scale: 1, clock: settleDates(order, warn) };
    if (stray) throw timeGoesBack(table, stray);
    const scale = unitByDates(rise.dated_s[order] ?? 0);
    const perStep = time.origin === "step" || restarts > 0;
    if (rise.own === 0 && midnights === 0 && !(perStep && first !== before && before?.time_s))
      throw timeStandsStill(table);
    if (perStep) warn(`${path}: ${time.label} restarts with each step, so the steps' times were added up.`);
    if (midnights > 0) warn(`${path}: ${time.label} was read as the time of day, which passes midnight.`);
    if (jitters > 0)
      warn(`${path}: rows whose time steps back by under ${JITTER_s} s (${jitters}) keep the time before.`);

    const clock: Clock = () => {
      let last: Reading | undefined;
      let [origin_s, latest_s] = [0, Number.NEGATIVE_INFINITY];
      return (now) => {
        const own_s = now.time_s * scale;
        if (last && perStep && (now.isNewStep || now.time_s < last.time_s)) {
          // The dates show a pause between steps. One of just an hour is the clocks going forward.
          const pause_s = (now.dates_s[order] ?? 0) - (last.dates_s[order] ?? 0) - own_s;
          origin_s = latest_s + (pause_s > 2 * JITTER_s && Math.abs(pause_s - 3600) > 2 * JITTER_s ? pause_s : 0);
        } else if (last && midnights > 0 && isMidnight(last.time_s, now.time_s)) origin_s += DAY_s;
        last = now;
        latest_s = Math.max(latest_s, origin_s + own_s);
        return latest_s;
      };
    };
    return { scale, clock };
  }

  /** Maccor's "TestTime" is in minutes or seconds, as the export was set. */
  function unitByDates(dated_s: number): number {
    if (!time.assumption || !(dated_s > 10 * JITTER_s)) return 1;
    const unit = UNITS.find(([, size_s]) => Math.abs(Math.log(dated_s / (rise.own * size_s))) < Math.log(3));
    if (unit) time.assumption = `${time.label} is in ${unit[0]} (as ${date?.label} shows)`;
    return unit?.[1] ?? 1;
  }

  function settleDates(order: number, warn: (message: string) => void): Clock {
    if (Number.isNaN(travel_s[order])) {
      throw new InputError(
        `${path}: ${time.label} has the day first in some rows and the month in others. Use one order.`,
      );
    }
    if (strayDates[order]) {
      throw new InputError(
        `${path}, line ${strayDates[order]}: the date in ${time.label} goes back. Sort the rows, or if the clocks ` +
          "were changed, export the test time as well.",
      );
    }
    if (travel_s[order] === 0) throw timeStandsStill(table);
    if (Math.abs((travel_s[0] ?? 0) - (travel_s[1] ?? 0)) > JITTER_s) {
      warn(`${path}: ${time.label} was read with the ${order ? "day" : "month"} first, which gives the shorter test.`);
    }
    const start_s = first?.dates_s[order] ?? 0;
    // A date's double resolves a quarter of a microsecond.
    return () => (now) => roundTo((now.dates_s[order] ?? 0) - start_s, 1e6);
  }

  return { add, settle };
}
