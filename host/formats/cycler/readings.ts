// A log's rows as numbers in SI units, before anything that needs the whole file is settled.
import { InputError, quoted } from "../../common/errors.ts";
import { parseNumeral } from "../numeral.ts";
import { dataRows, numberReader } from "../tables/numbers.ts";
import type { Row } from "../tables/rows.ts";
import type { Table, TableColumn } from "../tables/table.ts";
import { isUnixTime, parseDate, parseElapsed } from "./clock.ts";
import type { LogColumns, TimeColumn } from "./columns.ts";
import { directionOf } from "./state.ts";

/** What the file does not give is NaN. */
export interface Reading {
  line: number;
  /** As the column has it, which may be since the step began. NaN where the time is a date. */
  time_s: number;
  /** Read month first, and day first. */
  dates_s: readonly [number, number];
  unix_s: number;
  current_A: number;
  voltage_V: number;
  /** From the state column: 1, -1, or 0 at rest. */
  direction: number;
  step: number;
  cycle: number;
  /** The step, the cycle or the state is not that of the row before. */
  isNewStep: boolean;
  counters_Ah: number[];
  temperatures_degC: number[];
}

type Reader = (row: Row) => number;
const NO_DATES = [Number.NaN, Number.NaN] as const;

function optional(table: Table, column: TableColumn | undefined): Reader {
  return column ? numberReader(table, column, true) : () => Number.NaN;
}

function badTime({ path }: Table, { label, index }: TimeColumn, { cells, line }: Row): InputError {
  return new InputError(
    `${path}, line ${line}: ${label} is ${quoted(cells[index] ?? "")}, which is not a time like the others or one ` +
      "known here. Write times as seconds, as 26:03:04.5 or as 2024-05-18 16:27:52.",
  );
}

function datesOf(cell = ""): readonly [number, number] {
  const count = parseNumeral(cell);
  if (Number.isNaN(count)) return parseDate(cell);
  // Unix time, or a spreadsheet's count of days.
  const date_s = isUnixTime(count) ? count : count > 2e4 && count < 1e5 ? count * 86400 : Number.NaN;
  return [date_s, date_s];
}

export function* readingsOf(table: Table, columns: LogColumns, warn: (message: string) => void): Generator<Reading> {
  const { time, current, voltage, state } = columns;
  const date = time.origin === "date" ? time : columns.date;
  const readTime: Reader = time.isNumeric
    ? numberReader(table, time)
    : ({ cells }) => parseElapsed(cells[time.index] ?? "");
  const readCurrent = numberReader(table, current);
  const readVoltage = voltage ? numberReader(table, voltage) : optional(table, undefined);
  const readUnix = optional(table, columns.unix);
  const counters = columns.counters.map((column) => optional(table, column));
  const sensors = columns.sensors.map((column) => optional(table, column));
  const [stepAt, cycleAt, stateAt] = [columns.step, columns.cycle, state].map((column) => column?.index);
  // A cycler's message rows have a time and nothing else. In a profile, such a row is a mistake.
  const measured = voltage ? [current, voltage] : state ? [current] : [time, current];
  const widths = table.sample.filter(({ isComment }) => !isComment).map(({ cells }) => cells.length);
  const needed = Math.max(time.index + 1, current.index + 1, widths.length > 1 ? Math.min(...widths.slice(0, -1)) : 0);

  let [stepText, cycleText, stateText] = ["", "", ""];
  let [step, cycle, direction] = [Number.NaN, Number.NaN, Number.NaN];
  let isFirst = true;
  const blanks = { count: 0, line: 0 };
  const onBlank = ({ line }: Row): void => {
    if (blanks.count++ === 0) blanks.line = line;
  };
  for (const row of dataRows(table, measured, warn, { needed, onBlank })) {
    const { cells, line } = row;
    const newStep = (stepAt !== undefined && cells[stepAt]) || stepText;
    const newCycle = (cycleAt !== undefined && cells[cycleAt]) || cycleText;
    const newState = stateAt === undefined ? "" : (cells[stateAt] ?? "");
    const isNewStep =
      newStep !== stepText || newCycle !== cycleText || (stepAt === undefined && newState !== stateText);
    if (isNewStep) [step, cycle] = [parseNumeral(newStep), parseNumeral(newCycle)];
    if (newState !== stateText) direction = directionOf(newState);
    stepText = newStep;
    cycleText = newCycle;
    stateText = newState;

    const dates_s = date ? datesOf(cells[date.index]) : NO_DATES;
    const time_s = date === time ? Number.NaN : readTime(row);
    if (date === time ? dates_s.every(Number.isNaN) : !Number.isFinite(time_s)) throw badTime(table, time, row);
    yield {
      line,
      time_s,
      dates_s,
      unix_s: readUnix(row),
      current_A: readCurrent(row),
      voltage_V: readVoltage(row),
      direction,
      step,
      cycle,
      isNewStep: isNewStep && !isFirst,
      counters_Ah: counters.map((read) => read(row)),
      temperatures_degC: sensors.map((read) => read(row)),
    };
    isFirst = false;
  }
  if (blanks.count > 0)
    warn(`${table.path}, line ${blanks.line}: left out the rows that measure nothing (${blanks.count}).`);
}
