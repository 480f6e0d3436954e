import { InputError, quoted } from "../common/errors.ts";
import { doubtfulMark } from "./numeral.ts";
import { conversionFrom, type Unit } from "./units.ts";

const EXPECTED: Record<Unit, string> = {
  Hz: "a frequency such as 100mHz or 1kHz",
  A: "a current such as 50mA or 1.68A",
  V: "a voltage such as 4.2V or 10mV",
  W: "a power such as 4.5W or 500mW",
  s: "a time such as 20ms, 30s, 10min or 2h",
  ohm: "a resistance such as 35mohm or 10ohm",
  Ah: "a capacity such as 2.9Ah or 2900mAh",
  Wh: "an energy such as 10Wh",
  degC: "a temperature such as 25degC",
  deg: "an angle such as 45deg",
  fraction: "a fraction such as 0.8 or 80%",
};

const NUMBER = String.raw`(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?`;
const QUANTITY = new RegExp(String.raw`^([+-]?${NUMBER})\s*(\D*)$`, "i");
const C_RATE = new RegExp(String.raw`^([+-]?)(${NUMBER})?\s*C(?:\s*/\s*(${NUMBER}))?$`, "i");
const LONGEST_TEXT = 100;

/** Reads "100mHz", "0.5C" or "80%" as a number in `unit`. `what` names the option in messages. */
export function parseQuantity(text: string, unit: Unit, what: string, capacity_Ah?: number): number {
  const refusal = (problem: string) => new InputError(`${what}: ${quoted(text)} ${problem}`);
  const unreadable = () => refusal(`is not ${EXPECTED[unit]}.`);
  const numberOf = (digits: string): number => {
    if (doubtfulMark(digits) !== ",") return Number(digits.replace(",", "."));
    throw refusal(`is ambiguous. Write ${digits.replace(",", "")} or ${digits.replace(",", ".")}.`);
  };
  if (text.length > LONGEST_TEXT) throw unreadable();

  const clean = text.trim().replace(/[−–]/g, "-");
  const rate = unit === "A" ? C_RATE.exec(clean) : null;
  let value: number;
  if (rate) {
    if (capacity_Ah === undefined)
      throw refusal("is a C-rate, but no cell capacity is known here. Give it in A or mA.");
    const [, sign, multiple = "1", divisor = "1"] = rate;
    value = ((sign === "-" ? -1 : 1) * numberOf(multiple) * capacity_Ah) / numberOf(divisor);
  } else {
    const [, digits, symbol] = QUANTITY.exec(clean) ?? [];
    if (digits === undefined) throw unreadable();
    const convert = symbol ? conversionFrom(symbol, unit) : Number;
    if (convert === undefined) throw unreadable();
    if (convert === "milli or mega") throw refusal(`could be milli or mega. Write m${unit} or mega${unit}.`);
    value = convert(numberOf(digits));
  }
  if (!Number.isFinite(value)) throw unreadable();
  return value;
}

const PREFIXES = ["p", "n", "µ", "m", "", "k", "M", "G"];
const NO_PREFIX = PREFIXES.indexOf("");

/** "1.68 A", "100 mHz", "35.2 mΩ": at most `digits` significant digits, without trailing zeros. */
export function formatQuantity(value: number, unit: string, digits = 3): string {
  const round = (exact: number) => Number(exact.toPrecision(digits));
  if (unit === "fraction") return `${round(value * 100)} %`;
  if (unit === "degC") return `${round(value)} °C`;
  // Rounded first, so that 999.7 mA becomes 1 A and not 1000 mA.
  const rounded = round(value);
  const thousands = rounded !== 0 && Number.isFinite(rounded) ? Math.floor(Math.log10(Math.abs(rounded)) / 3) : 0;
  const largest = unit === "s" ? NO_PREFIX : PREFIXES.length - 1;
  const index = Math.max(0, Math.min(largest, thousands + NO_PREFIX));
  return `${round(rounded / 1000 ** (index - NO_PREFIX))} ${PREFIXES[index]}${unit === "ohm" ? "Ω" : unit}`;
}

/** "250 ms", "12.5 s", "4 min 10 s", "2 h 5 min", "3 d 4 h". */
export function formatDuration(duration_s: number): string {
  if (!Number.isFinite(duration_s) || duration_s < 59.95) return formatQuantity(duration_s, "s");
  const pair = (count: number, per: number, large: string, small: string) =>
    `${Math.floor(count / per)} ${large}${count % per ? ` ${count % per} ${small}` : ""}`;
  const seconds = Math.round(duration_s);
  if (seconds < 3600) return pair(seconds, 60, "min", "s");
  const minutes = Math.round(duration_s / 60);
  if (minutes < 1440) return pair(minutes, 60, "h", "min");
  return pair(Math.round(duration_s / 3600), 24, "d", "h");
}
