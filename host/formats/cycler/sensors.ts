// Temperature columns. Cyclers export every auxiliary channel, whether or not a sensor is on it.
import { quoted } from "../../common/errors.ts";
import { isNumeral } from "../numeral.ts";
import { type Match, matchHeadings } from "../tables/headings.ts";
import type { Table, TableColumn } from "../tables/table.ts";
import { type Conversion, conversionFrom, UNCHANGED } from "../units.ts";
import { AMBIENT, SURFACE } from "./meanings.ts";
import type { Reading } from "./readings.ts";

export interface Sensor extends TableColumn {
  place: "surface" | "ambient";
}

/** An open thermocouple reads far outside this. */
const isPlausible = (value_degC: number): boolean => value_degC > -90 && value_degC < 900;
const MOST_SENSORS = 32;

function conversionOf(symbol: string): Conversion | undefined {
  // The degree sign is often lost to a code page.
  const letter = symbol.replace(/^(?:[^\w]|[º¡ï½Âo]|deg)+(?=[cf]$)/i, "");
  const known = conversionFrom(letter, "degC");
  if (typeof known === "function") return known;
  return /^f$/i.test(letter) ? (value) => (value - 32) / 1.8 : undefined;
}

function sensorOf({ header, sample }: Table, match: Match, place: Sensor["place"]): Sensor[] {
  const { index, name } = match;
  const first = sample.find(({ cells, isComment }) => !isComment && isNumeral(cells[index] ?? ""));
  // Maccor writes each channel's unit in the next column.
  const beside = /^units?$/i.test(header?.headings[index + 1]?.text ?? "") ? first?.cells[index + 1] : undefined;
  const symbol = beside ?? match.symbol;
  const convert = conversionOf(symbol);
  const isOtherUnit = (["V", "A", "s", "ohm"] as const).some((unit) => conversionFrom(symbol, unit));
  if (!convert && (isOtherUnit || /^(?:t|aux\d+)$/.test(name))) return [];
  const label = quoted(header?.headings[index]?.text ?? "");
  const assumption = convert ? undefined : `${label} is in degC`;
  return [{ index, label, name, place, convert: convert ?? UNCHANGED, assumption }];
}

/** Best first. */
export function sensorsOf(table: Table): Sensor[] {
  // Arbin numbers a channel after its unit: "Temperature (C)_1".
  const headings = (table.header?.headings ?? []).map((heading) => ({
    ...heading,
    text: heading.text.replace(/(?<=\))_\d+$/, ""),
  }));
  const at = (place: Sensor["place"]): Sensor[] =>
    matchHeadings(headings, place === "surface" ? SURFACE : AMBIENT)
      .flatMap((match) => sensorOf(table, match, place))
      .slice(0, MOST_SENSORS);
  return [...at("surface"), ...at("ambient")];
}

/** Finds the best sensor that works at each place. */
export function sensorSurvey(path: string, sensors: Sensor[]) {
  const tallies = sensors.map((sensor, at) => ({ sensor, at, good: 0, bad: 0, zero: 0 }));
  return {
    add({ temperatures_degC }: Reading): void {
      for (const tally of tallies) {
        const value_degC = temperatures_degC[tally.at] ?? Number.NaN;
        if (value_degC === 0) tally.zero++;
        else if (isPlausible(value_degC)) tally.good++;
        else if (!Number.isNaN(value_degC)) tally.bad++;
      }
    },
    settle(place: Sensor["place"], warn: (message: string) => void) {
      const here = tallies.filter(({ sensor }) => sensor.place === place);
      const [best, rival] = here.filter(({ good, bad, zero }) => good > 0 && good + zero > bad);
      if (!best) {
        const dead = here.filter(({ bad, zero }) => bad + zero > 0);
        const names = `${dead[0]?.sensor.label}${dead.length > 1 ? ` and ${dead.length - 1} more` : ""}`;
        if (dead.length > 0) warn(`${path}: left out ${names}: always 0 or out of range, as with no sensor connected.`);
        return undefined;
      }
      const { sensor, at, bad } = best;
      if (rival) warn(`${path}: of several sensors, ${sensor.label} was taken as the ${place} temperature.`);
      if (bad > 0) warn(`${path}: left out the readings of ${sensor.label} that are out of range (${bad}).`);
      const read = ({ temperatures_degC }: Reading): number => {
        const value_degC = temperatures_degC[at] ?? Number.NaN;
        return isPlausible(value_degC) ? value_degC : Number.NaN;
      };
      return { sensor, read };
    },
  };
}
