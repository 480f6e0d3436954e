// Every cycler's log comes in here. A first walk over the file checks each row and settles what no single row can
// say: what the time counts from, the current's sign, how the counters behave and which sensors work. Later walks
// give finished rows. Neither holds more than a few rows.

import { LABEL } from "../bdf.ts";
import { hasSpectrumColumns, hasSpectrumMark, notARecording } from "../spectra/recognise.ts";
import { checkRowCount, sayAssumptions } from "../tables/numbers.ts";
import { parseStated, withStated } from "../tables/stated-columns.ts";
import { openTable, type Table } from "../tables/table.ts";
import { logColumns } from "./columns.ts";
import { counterSurvey } from "./counter.ts";
import { signSurvey } from "./current-sign.ts";
import { ALL_TIMES, CURRENT, LOG_VOCABULARY, VOLTAGE } from "./meanings.ts";
import { flattened } from "./nested.ts";
import { readingsOf } from "./readings.ts";
import { sensorSurvey } from "./sensors.ts";
import { timeSurvey } from "./time-axis.ts";
import { vendorOf } from "./vendors.ts";

export interface CyclerLog {
  /** Never falls, but may repeat, and need not start at 0. */
  time_s: Float64Array;
  /** Positive charges the cell. */
  current_A: Float64Array;
  voltage_V: Float64Array;
  surface_degC?: Float64Array;
  ambient_degC?: Float64Array;
  /** From the cycler's own counters, without their restarts. It need not start at 0. */
  net_Ah?: Float64Array;
}

export interface LogOptions {
  /** The text of `--columns`. */
  columns?: string;
}

const KEYS = [
  "time_s",
  "voltage_V",
  "current_A",
  "unix_s",
  "step",
  "cycle",
  "net_Ah",
  "surface_degC",
  "ambient_degC",
] as const;
type Key = (typeof KEYS)[number];
/** A value that is missing is NaN. */
export type LogRow = Record<Key, number>;

export interface OpenLog {
  /** The columns that the file has. */
  keys: Key[];
  count: number;
  lastLine: number;
  /** False for a plain table in which nothing says that positive current charges. */
  isSignKnown: boolean;
  rows(): Generator<LogRow>;
}

type Warn = (message: string) => void;

export function openLogTable(path: string, isProfile = false): Table {
  const labels = [LABEL.time_s, LABEL.current_A, ...(isProfile ? [] : [LABEL.voltage_V])];
  return openTable(path, [ALL_TIMES, CURRENT, VOLTAGE].slice(0, labels.length), `"${labels.join(",")}"`);
}

/** A profile needs no voltage, and its `sign` may be given apart from `columns`. */
export function surveyLog(
  found: Table,
  options: LogOptions & { isProfile?: boolean; sign?: number },
  warn: Warn,
): OpenLog {
  const { path } = found;
  const vendor = vendorOf(found);
  const stated = parseStated(options.columns ?? "", LOG_VOCABULARY);
  const table = withStated(flattened(found), stated, LOG_VOCABULARY);
  const columns = logColumns(table, vendor !== undefined, options.isProfile ?? false);
  const times = timeSurvey(table, columns, vendor !== undefined && vendor !== "BDF");
  const signs = signSurvey(path, columns);
  const counters = counterSurvey(path, columns.counters);
  const sensors = sensorSurvey(path, columns.sensors);
  // Held back, so that a file that is refused gets one message.
  const notes: string[] = [];
  const note = (message: string): void => void notes.push(message);

  let [count, lastLine] = [0, 0];
  for (const reading of readingsOf(table, columns, note)) {
    times.add(reading);
    signs.add(reading);
    counters.add(reading);
    sensors.add(reading);
    count++;
    lastLine = reading.line;
  }

  const { scale, clock } = times.settle(note);
  const isStated = stated.some(({ heading }) => `"${heading}"` === columns.current.label);
  const given = columns.current.name.startsWith("-") ? -1 : (options.sign ?? (isStated ? 1 : undefined));
  const { isKnown, peak_A, sign, signer } = signs.settle(given ?? (vendor ? 1 : undefined), given !== undefined, note);
  const counter = counters.settle(peak_A, scale, sign, note);
  const [surface, ambient] = [sensors.settle("surface", note), sensors.settle("ambient", note)];
  const { time, current, voltage } = columns;
  const used = [
    time,
    current,
    voltage,
    ...(counter && !options.isProfile ? columns.counters : []),
    surface?.sensor,
    ambient?.sensor,
  ];
  const unsigned = isKnown || options.isProfile ? [] : [{ assumption: "positive current charges the cell" }];
  sayAssumptions(table, [...used.flatMap((column) => column ?? []), ...unsigned], warn);
  for (const message of notes) warn(message);

  function* rows(): Generator<LogRow> {
    const [timeOf, currentOf, netOf] = [clock(), signer(), counter?.()];
    const isCounted = columns.step?.name === "stepcount";
    let step = 1;
    for (const reading of readingsOf(table, columns, () => {})) {
      const time_s = timeOf(reading);
      const current_A = currentOf(reading);
      if (reading.isNewStep) step++;
      yield {
        time_s,
        voltage_V: reading.voltage_V,
        current_A,
        unix_s: reading.unix_s,
        step: isCounted ? reading.step : step,
        cycle: reading.cycle,
        net_Ah: netOf ? netOf(reading, time_s, current_A) : Number.NaN,
        surface_degC: surface ? surface.read(reading) : Number.NaN,
        ambient_degC: ambient ? ambient.read(reading) : Number.NaN,
      };
    }
  }
  const sources = {
    time_s: time,
    voltage_V: voltage,
    current_A: current,
    unix_s: columns.unix,
    step: columns.step,
    cycle: columns.cycle,
    net_Ah: counter,
    surface_degC: surface,
    ambient_degC: ambient,
  };
  return { keys: KEYS.filter((key) => sources[key]), count, lastLine, isSignKnown: isKnown, rows };
}

/** The log as arrays. A row with no reading of a sensor or counter gets the nearest one before it. */
export function collectLog(path: string, { keys, count, rows }: OpenLog): CyclerLog {
  checkRowCount(path, count);
  const column = (): Float64Array => new Float64Array(count);
  const log: CyclerLog = { time_s: column(), current_A: column(), voltage_V: column() };
  const patchy = (["surface_degC", "ambient_degC", "net_Ah"] as const).filter((key) => keys.includes(key));
  const extras = patchy.map((key) => ({ key, values: column() }));
  let at = 0;
  for (const row of rows()) {
    log.time_s[at] = row.time_s;
    log.current_A[at] = row.current_A;
    log.voltage_V[at] = row.voltage_V;
    for (const { key, values } of extras) values[at] = row[key];
    at++;
  }
  for (const { key, values } of extras) {
    let held = values.find(Number.isFinite) ?? 0;
    for (let row = 0; row < count; row++) {
      if (Number.isFinite(values[row])) held = values[row] ?? held;
      values[row] = held;
    }
    log[key] = values;
  }
  return log;
}

/** Reads any cycler's export, or a plain table of time, current and voltage. */
export function readCyclerLog(path: string, options: LogOptions, warn: Warn): CyclerLog {
  if (hasSpectrumMark(path)) throw notARecording(path);
  const table = openLogTable(path);
  // Some cyclers write their sweeps among the rows of the log.
  if (!vendorOf(table) && hasSpectrumColumns(table)) throw notARecording(path);
  return collectLog(path, surveyLog(table, options, warn));
}
