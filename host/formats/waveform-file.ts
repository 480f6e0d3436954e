import { quoted } from "../common/errors.ts";
import { LABEL } from "./bdf.ts";
import { hasSpectrumColumns, hasSpectrumMark, notARecording } from "./spectra/recognise.ts";
import { type Meaning, matchHeadings } from "./tables/headings.ts";
import { readNumbers } from "./tables/numbers.ts";
import { columnsInOrder, findColumn, findColumns, openTable, type Table, type TableColumn } from "./tables/table.ts";
import { timeGoesBack, timeStandsStill } from "./tables/time-order.ts";

export interface Waveform {
  /** Never falls, but may repeat: loggers round their time stamps. */
  time_s: Float64Array;
  current_A: Float64Array;
  /** One for each voltage column, in the file's order. */
  voltages_V: Float64Array[];
}

const SOURCE = "(?:cell|batt?|battery|terminal|meas|measured)?";
const TIME: Meaning = {
  what: "time",
  unit: "s",
  names: [
    /^(?:test|elapsed|total|cumulative|prog|rel|relative)time$/,
    /^time$/,
    /^(?:t|secs?|seconds)$/,
    /^(?:unixtime|timestamp)$/,
  ],
  byUnit: true,
};
export const CURRENT: Meaning = {
  what: "current",
  unit: "A",
  names: [new RegExp(`^${SOURCE}(?:current|curr|amps|i)${SOURCE}\\d*$`)],
  byUnit: true,
};
export const VOLTAGE: Meaning = {
  what: "voltage",
  unit: "V",
  names: [new RegExp(`^(?:${SOURCE}\\d*(?:voltage|volts?|potential|u|v|e|ewe)${SOURCE}\\d*|cell\\d+)$`)],
  byUnit: true,
};
const EXAMPLE = `"${LABEL.time_s},${LABEL.current_A},${LABEL.voltage_V}"`;

/** Reads a recording of time, current and one or more voltages. */
export function readWaveform(path: string, warn: (message: string) => void): Waveform {
  if (hasSpectrumMark(path)) throw notARecording(path);
  const table = openTable(path, [TIME, CURRENT, VOLTAGE], EXAMPLE);
  if (hasSpectrumColumns(table)) throw notARecording(path);
  const columns: [TableColumn, TableColumn, ...TableColumn[]] = table.header
    ? [findColumn(table, TIME), findColumn(table, CURRENT), ...voltageColumns(table, warn)]
    : columnsInOrder(table, TIME, CURRENT, VOLTAGE);
  const { values, lines } = readNumbers(table, columns, warn);
  const [time_s, current_A, ...voltages_V] = values;
  checkTimes(table, time_s, lines);
  return { time_s, current_A, voltages_V };
}

function checkTimes(table: Table, time_s: Float64Array, lines: number[]): void {
  for (const [row, to_s] of time_s.entries()) {
    const from_s = time_s[row - 1] ?? to_s;
    if (to_s < from_s) throw timeGoesBack(table, { line: lines[row] ?? 0, from_s, to_s });
  }
  if (time_s[0] === time_s.at(-1)) throw timeStandsStill(table);
}

function voltageColumns(table: Table, warn: (message: string) => void): TableColumn[] {
  const columns = findColumns(table, VOLTAGE);
  const others = matchHeadings(table.header?.headings ?? [], VOLTAGE).slice(columns.length);
  for (const { text } of others.filter(({ byUnit }) => byUnit)) {
    warn(`${table.path}: left out ${quoted(text)}. If it is a cell's voltage, head it like "Voltage 2 / V".`);
  }
  return columns;
}
