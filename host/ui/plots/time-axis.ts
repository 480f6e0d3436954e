// Test time on a plot that may show one minute of the fortieth day.

import type { Range } from "../../common/numbers.ts";
import { type Axis, fittedAxis } from "./axis.ts";
import { timeUnit } from "./chart.ts";

const ROUND_ORIGINS_S = [1, 60, 3600, 86_400];

/** "0:20:05", "40 d 3:12:00", "0:00:01.25". */
export function clockTime(time_s: number, decimals = 0): string {
  const [whole = "0", fraction] = Math.max(0, time_s).toFixed(decimals).split(".");
  const seconds = Number(whole);
  const two = (count: number): string => String(Math.floor(count) % 60).padStart(2, "0");
  const clock = `${Math.floor(seconds / 3600) % 24}:${two(seconds / 60)}:${two(seconds)}${fraction ? `.${fraction}` : ""}`;
  return seconds >= 86_400 ? `${Math.floor(seconds / 86_400)} d ${clock}` : clock;
}

export interface TimeAxis {
  x: Axis;
  label: string;
  /** From seconds to the axis's unit. */
  place(time_s: number): number;
}

/** It spans `range_s` exactly. A stretch far from the start counts from a round time before it. */
export function timeAxis([from_s, to_s]: Range, width: number): TimeAxis {
  const [unit, unit_s] = timeUnit(to_s - from_s);
  const round_s = ROUND_ORIGINS_S.find((each) => each > unit_s) ?? unit_s;
  const origin_s = from_s > 10 * (to_s - from_s) ? Math.floor(from_s / round_s) * round_s : 0;
  const place = (time_s: number): number => (time_s - origin_s) / unit_s;
  const label = `Test time${origin_s > 0 ? ` after ${clockTime(origin_s)}` : ""} / ${unit}`;
  return { x: fittedAxis([place(from_s), place(to_s)], width / 60, 0), label, place };
}
