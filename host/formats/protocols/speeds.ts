// A drive cycle as the authorities publish it: a table of time and speed.

import { InputError, quoted } from "../../common/errors.ts";
import { TIME } from "../cycler/meanings.ts";
import type { Meaning } from "../tables/headings.ts";
import { dataRows, numberReader } from "../tables/numbers.ts";
import { findColumn, openTable, type Table, type TableColumn } from "../tables/table.ts";

export interface Speeds {
  path: string;
  /** It rises. */
  time_s: Float64Array;
  speed_m_s: Float64Array;
}

const EXAMPLE = '"Time / s,Speed / km/h"';
const MOST_ROWS = 200_000;
const LONGEST_GAP_S = 3600;
const FASTEST_M_S = 120;

const SECONDS: Meaning = { ...TIME, names: [...TIME.names, /^cyc(?:secs)?$/], byUnit: true };
/** Only for finding the header: `UNITS` picks the column, as a speed's unit is often all of its heading. */
const SPEED: Meaning = { what: "speed", unit: "fraction", names: [/speed|velocity|mp[hs]|kph|km/] };
const UNITS: [RegExp, number][] = [
  [/km\s*\/\s*h|km\s?h|kph/i, 1 / 3.6],
  [/mph|mi\s*\/\s*h/i, 0.44704],
  [/mps|(?<![a-z])m\s*\/\s*s(?:ec)?(?![a-z²^2/])|met(?:er|re)s.per.second/i, 1],
];

function speedColumn({ path, header }: Table): TableColumn {
  const found = (header?.headings ?? []).flatMap(({ index, text, below = "" }) => {
    const [, factor] = UNITS.find(([pattern]) => pattern.test(`${text} ${below}`.slice(0, 200))) ?? [];
    return factor ? [{ index, label: quoted(text), name: "speed", convert: (value: number) => value * factor }] : [];
  });
  if (found[0]) return found[0];
  throw new InputError(`${path}: found no column of speeds in km/h, mph or m/s. Head the columns like ${EXAMPLE}.`);
}

export function readSpeeds(path: string, warn: (message: string) => void): Speeds {
  const table = openTable(path, [SECONDS, SPEED], EXAMPLE);
  const speed = speedColumn(table);
  const time = findColumn(table, SECONDS);
  const timeOf = numberReader(table, time);
  const speedOf = numberReader(table, speed);
  const [times_s, speeds_m_s]: [number[], number[]] = [[], []];
  /** The first line whose time has lost its last zeros, as when "10.0" is trimmed to "1" in a table of whole seconds. */
  let clipped: number | undefined;
  for (const row of dataRows(table, [time, speed], warn)) {
    const refusal = (problem: string) => new InputError(`${path}, line ${row.line}: ${problem}.`);
    const last_s = times_s.at(-1);
    const due_s = last_s === undefined ? 0 : last_s + 1;
    const isClipped = due_s % 10 === 0 && (row.cells[time.index] ?? "") === `${due_s}`.replace(/0+$/, "");
    if (isClipped) clipped ??= row.line;
    const now_s = isClipped ? due_s : timeOf(row);
    const speed_m_s = speedOf(row);
    if (last_s !== undefined && !(now_s > last_s && now_s - last_s <= LONGEST_GAP_S))
      throw refusal(`the time goes from ${last_s} s to ${now_s} s. Make it rise, by an hour at most`);
    if (speed_m_s < 0 || speed_m_s > FASTEST_M_S)
      throw refusal(`${Number(speed_m_s.toPrecision(4))} m/s is no car's speed. Check the unit of ${speed.label}`);
    if (times_s.push(now_s) > MOST_ROWS) throw refusal(`more than ${MOST_ROWS} rows. Give one pass of the cycle`);
    speeds_m_s.push(speed_m_s);
  }
  if (times_s.length < 2 || !speeds_m_s.some(Boolean))
    throw new InputError(`${path}: the car never moves. Give a drive cycle, headed like ${EXAMPLE}.`);
  if (clipped) warn(`${path}, line ${clipped} and on: times have lost their last zeros. They are read as 1 s apart.`);
  return { path, time_s: Float64Array.from(times_s), speed_m_s: Float64Array.from(speeds_m_s) };
}
