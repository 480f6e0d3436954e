import { InputError, quoted } from "../common/errors.ts";
import { LABEL } from "./bdf.ts";
import { type Meaning, matchHeadings } from "./headings.ts";
import { columnsInOrder, findColumn, findColumns, openTable, type Table, type TableColumn } from "./table.ts";
import { readNumbers } from "./table-numbers.ts";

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
  const table = openTable(path, [TIME, CURRENT, VOLTAGE], EXAMPLE);
  const columns: [TableColumn, TableColumn, ...TableColumn[]] = table.header
    ? [findColumn(table, TIME), findColumn(table, CURRENT), ...voltageColumns(table, warn)]
    : columnsInOrder(table, TIME, CURRENT, VOLTAGE);
  const { values, lines } = readNumbers(table, columns, warn);
  const [time_s, current_A, ...voltages_V] = values;
  checkTimes(table, time_s, lines);
  return { time_s, current_A, voltages_V };
}

function checkTimes({ path, header }: Table, time_s: Float64Array, lines: number[]): void {
  const back = time_s.findIndex((now_s, row) => now_s < (time_s[row - 1] ?? now_s));
  if (back >= 0) {
    throw new InputError(
      `${path}, line ${lines[back]}: the time goes back from ${time_s[back - 1]} s to ${time_s[back]} s. ` +
        `Keep one recording in a file, sorted by time${header ? "" : ", with time in the first column"}.`,
    );
  }
  if (time_s[0] === time_s.at(-1)) {
    throw new InputError(`${path}: the time never advances. It needs two or more rows, each with its own time.`);
  }
}

function voltageColumns(table: Table, warn: (message: string) => void): TableColumn[] {
  const columns = findColumns(table, VOLTAGE);
  const others = matchHeadings(table.header?.headings ?? [], VOLTAGE).slice(columns.length);
  for (const { text } of others.filter(({ byUnit }) => byUnit)) {
    warn(`${table.path}: left out ${quoted(text)}. If it is a cell's voltage, head it like "Voltage 2 / V".`);
  }
  return columns;
}
