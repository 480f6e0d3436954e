import { type Conversion, conversionFrom, type Unit } from "../units.ts";

/** What a reader looks for in a header. */
export interface Meaning {
  /** For messages: "current". */
  what: string;
  unit: Unit;
  /** Best first. They see a name without its unit, in lower case, with only letters, digits, primes and a leading minus. */
  names: RegExp[];
  /** With no known name, any column in this kind of unit will do. That reads headers in other languages. */
  byUnit?: boolean;
  /** The unit that this format is known to use where its header gives none that is real. */
  implied?: string;
}

export interface Heading {
  index: number;
  text: string;
  /** The cell below it in a row of units. */
  below?: string;
}

export interface Match extends Heading {
  /** The name as the meaning's patterns saw it. */
  name: string;
  /** The unit as written, or "". */
  symbol: string;
  convert: Conversion | "milli or mega" | undefined;
  /** Lower is better. */
  rank: number;
  byUnit: boolean;
}

const LONGEST_HEADING = 200;
/** Whatever follows the name in these is meant as a unit: "I (mA)", "I [mA]", "I / mA", "I in mA", "I, mA". */
const STATED_UNIT = /^(.+?)\s*(?:\(([^()]*)\)|\[([^[\]]*)\]|\/([^/]*)|\sin\s(.*)|,(.*))$/is;
/** The last word of these may be a unit or more of the name: "time_s", "time stamp", "freqHz". */
const LAST_WORD = [/^(.+)[\s_.-]([^\s_.-]+)$/s, /^(.*[a-z]{3}|.+')([A-Z].*)$/, /^(.+?)([mkuμ][A-Z].*)$/];

function plainName(text: string): string {
  return text
    .replace(/[’‘′´`]/g, "'")
    .replace(/["“”″]/g, "''")
    .toLowerCase()
    .replace(/^[\s'=(]*(?:[-−–]|minus|neg(?:ative)?)/, "-")
    .replace(/(?!^)-|[^\p{L}\d'-]/gu, "");
}

export function withoutBrackets(symbol: string): string {
  return symbol.replace(/^\s*[[(/]|[\])]\s*$/g, "").trim();
}

function matchHeading(heading: Heading, meaning: Meaning): Match | undefined {
  if (heading.text.length > LONGEST_HEADING) return undefined;
  // NFKC folds full-width brackets and subscripts.
  const text = heading.text.normalize("NFKC");
  const readings: [string, string][] = [];
  const [, name, ...units] = STATED_UNIT.exec(text) ?? [];
  if (name) readings.push([name, withoutBrackets(units.join(""))]);
  for (const pattern of LAST_WORD) {
    const [, start, word] = pattern.exec(text) ?? [];
    if (start && word && conversionFrom(word, meaning.unit)) readings.push([start, word]);
  }
  readings.push([text, withoutBrackets(heading.below ?? "")]);

  const matches = readings.flatMap(([written, symbol]): Match[] => {
    const name = plainName(written);
    const convert = conversionFrom(symbol, meaning.unit);
    const known = meaning.names.findIndex((pattern) => pattern.test(name));
    if (known < 0 && !(meaning.byUnit && convert && name)) return [];
    // A known name in the wrong kind of unit, such as "T (°C)" for time, comes last: it serves only for a message.
    const wrongUnit = symbol !== "" && !convert && !meaning.implied;
    const rank = known < 0 ? meaning.names.length : wrongUnit ? meaning.names.length + 1 : known;
    return [{ ...heading, name, symbol, convert, rank, byUnit: known < 0 }];
  });
  return matches.sort((a, b) => a.rank - b.rank)[0];
}

/** Every heading that could have this meaning, best first, and otherwise in the file's order. */
export function matchHeadings(headings: Heading[], meaning: Meaning): Match[] {
  return headings.flatMap((heading) => matchHeading(heading, meaning) ?? []).sort((a, b) => a.rank - b.rank);
}
