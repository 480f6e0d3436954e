// Which columns of a table hold a log.
import { quoted } from "../../common/errors.ts";
import { isNumeral, parseNumeral } from "../numeral.ts";
import { type Match, type Meaning, matchHeadings } from "../tables/headings.ts";
import {
  columnOf,
  columnsInOrder,
  findColumn,
  findColumns,
  hasColumn,
  type Table,
  type TableColumn,
} from "../tables/table.ts";
import { conversionFrom, UNCHANGED } from "../units.ts";
import { isUnixTime, parseDate } from "./clock.ts";
import * as means from "./meanings.ts";
import { type Sensor, sensorsOf } from "./sensors.ts";
import { directionOf } from "./state.ts";

export interface TimeColumn extends TableColumn {
  /** What it counts from. "either" is the start of the test or of the step. */
  origin: "test" | "step" | "either" | "date";
  isNumeric: boolean;
}

export interface LogColumns {
  time: TimeColumn;
  /** Only where it is needed to check or complete the time. */
  date?: TableColumn;
  unix?: TableColumn;
  current: TableColumn;
  voltage?: TableColumn;
  state?: TableColumn;
  step?: TableColumn;
  cycle?: TableColumn;
  /** None, one, or charge in and charge out. */
  counters: TableColumn[];
  sensors: Sensor[];
}

/** Maccor's names are their units. */
const UNIT_NAME = /^([muμ]?)(?:amps|volts|amph(?:ou)?rs?)$|^ah(?:accu|akku|step)?$/;

const matches = (table: Table, meaning: Meaning): Match[] => matchHeadings(table.header?.headings ?? [], meaning);
const cellsOf = ({ sample }: Table, index: number): string[] =>
  sample.flatMap(({ cells, isComment }) => (!isComment && cells[index]) || []);
const asIs = ({ index, text, name }: Match): TableColumn => ({ index, label: quoted(text), name, convert: UNCHANGED });

/** A profile needs no voltage, and has no use for temperatures. */
export function logColumns(table: Table, isVendors: boolean, isProfile: boolean): LogColumns {
  if (!table.header) {
    const [time, current, voltage] = columnsInOrder(
      table,
      means.TIME,
      means.CURRENT,
      ...(isProfile ? [] : [means.VOLTAGE]),
    );
    return { time: { ...time, origin: "test", isNumeric: true }, current, voltage, counters: [], sensors: [] };
  }
  // BioLogic's "|I|" is a sine's amplitude.
  const measured = {
    ...table,
    header: { ...table.header, headings: table.header.headings.filter(({ text }) => !text.startsWith("|")) },
  };
  // A cycler puts its main channel first, and has set-points in the same units. In a plain table, two equal columns
  // are for the user to settle.
  const main = (meaning: Meaning): TableColumn =>
    withNamedUnit(
      isVendors ? findColumns(measured, { ...meaning, byUnit: false })[0] : findColumn(table, meaning),
      meaning,
    );
  const filled = (meaning: Meaning): Match[] =>
    matches(table, meaning).filter(({ index }) => cellsOf(table, index).length > 0);
  const count = (meaning: Meaning): TableColumn | undefined =>
    filled(meaning)
      .filter(({ index, symbol }) => /^1?$/.test(symbol) && cellsOf(table, index).some(isNumeral))
      .map(asIs)[0];
  const counter = (meaning: Meaning): TableColumn[] =>
    filled(meaning)
      .filter(({ convert, symbol }) => convert || (!symbol && isVendors))
      .slice(0, 1)
      .map((match) => withNamedUnit(columnOf(table, match, meaning), meaning));

  const dates = filled(means.DATE).filter(
    ({ index }) => holdsDates(table, index) || cellsOf(table, index).some(isNumeral),
  );
  const time = timeColumn(table, dates[0]);
  const needsDate = time.origin !== "date" && (time.origin !== "test" || time.assumption);
  const pair = [...counter(means.CHARGED), ...counter(means.DISCHARGED)];
  return {
    time,
    date: needsDate ? dates.map(asIs).find(({ index }) => index !== time.index) : undefined,
    unix: dates.filter(({ name }) => name === "unixtime").map((match) => columnOf(table, match, means.DATE))[0],
    current: main(means.CURRENT),
    voltage: isProfile ? undefined : withMillivolts(table, main(means.VOLTAGE)),
    state: filled(means.STATE)
      .filter(({ index }) => cellsOf(table, index).some((cell) => !Number.isNaN(directionOf(cell))))
      .map(asIs)[0],
    step: count(means.STEP),
    cycle: count(means.CYCLE),
    counters:
      [counter(means.NET), pair.length === 2 ? pair : [], counter(means.COUNTER)].find(({ length }) => length) ?? [],
    sensors: isProfile ? [] : sensorsOf(table),
  };
}

function withNamedUnit(column: TableColumn, { unit }: Meaning): TableColumn {
  const named = column.assumption ? UNIT_NAME.exec(column.name) : null;
  const convert = named && conversionFrom(`${named[1] ?? ""}${unit}`, unit);
  return typeof convert === "function" ? { ...column, convert, assumption: undefined } : column;
}

/** Maccor's export in mAmps may hold millivolts, still under "Volts". None of its channels reaches a kilovolt. */
function withMillivolts(table: Table, column: TableColumn): TableColumn {
  if (
    column.name !== "volts" ||
    !cellsOf(table, column.index).some((cell) => column.convert(parseNumeral(cell)) > 1000)
  )
    return column;
  return { ...column, convert: (value) => value / 1000, assumption: `${column.label} is in mV (as its size shows)` };
}

const holdsDates = (table: Table, index: number): boolean =>
  cellsOf(table, index)
    .slice(0, 3)
    .some((cell) => parseDate(cell).some(Number.isFinite));

function timeColumn(table: Table, date: Match | undefined): TimeColumn {
  const isTime = ({ index, symbol, convert }: Match): boolean =>
    // Clock formats stand where a unit would: "h:min:s.ms", "ss.xxx".
    (!symbol || !!convert || /:|^s+\.\w+$/i.test(symbol)) && cellsOf(table, index).length > 0;
  const [named] = matches(table, means.TIME).filter(isTime);
  const [ofStep] = matches(table, means.STEP_TIME).filter(isTime);
  const [byUnit] = matches(table, means.ANY_TIME);
  const match = named ?? ofStep ?? date ?? byUnit;
  // With no column that fits, the strict search words the refusal.
  if (!match) return { ...findColumn(table, { ...means.TIME, implied: undefined }), origin: "test", isNumeric: true };

  const isUnix =
    match === date && /^s?$/.test(match.symbol) && isUnixTime(parseNumeral(cellsOf(table, match.index)[0] ?? ""));
  if (isUnix || holdsDates(table, match.index)) return { ...asIs(match), origin: "date", isNumeric: false };
  const cells = cellsOf(table, match.index);
  const isNumeric = cells.filter(isNumeral).length > cells.length / 2;
  const origin = match === ofStep ? "step" : match === named && match.rank > 0 ? "either" : "test";
  const isStated = !isNumeric || /^s+\.\w+$/i.test(match.symbol);
  return { ...(isStated ? asIs(match) : columnOf(table, match, means.TIME)), origin, isNumeric };
}

export const looksLikeLog = (table: Table): boolean =>
  [means.ALL_TIMES, means.CURRENT, means.VOLTAGE].filter((meaning) => hasColumn(table, meaning)).length >= 2;
