// One step in PyBaMM's wording: an action, then "for" a time, "until" conditions, and a period in brackets.

import { InputError, quoted } from "../../common/errors.ts";
import { isNumeral } from "../numeral.ts";
import { parseQuantity } from "../quantity.ts";
import { likelyMeant } from "../suggest.ts";
import { conversionFrom } from "../units.ts";
import type { Profile, ProfileSign } from "./profile.ts";
import type { EndConditions, Instruction } from "./step.ts";

export interface StepContext {
  where: string;
  capacity_Ah: number;
  loadProfile(name: string, sign: ProfileSign | undefined, scale: number): Profile;
}

type Action = Pick<Instruction, "mode" | "value"> & { profile?: Profile };
type Refuse = (problem: string) => InputError;

const VERBS = ["Charge", "Discharge", "Hold", "Rest", "Run", "Repeat", "End"];
const MODES = { A: "current", V: "voltage", W: "power", ohm: "resistance" } as const;
const LONGEST_STEP_S = 10 * 365 * 86400;
const PERIOD = / ?\( ?([^()]*?) ?period ?\)$/i;
/** A file's name may be in quotes, where it can hold words such as "for". */
const RUN = /^run (?:"([^"]+)"|'([^']+)'|(.+?))(?=$| ?\((?:[avw]|positive [^()]*)\)| (?:scaled|for|until)\b)/i;
const TWO_VALUES = /\d.* [a-z]{2,} .*\d/i;
const CLAUSE = /,? (?:or )?(?=(?:for|until)(?![a-z]))/i;

export const startsAsStep = (text: string): boolean =>
  /^(?:charge|discharge|hold|rest) +(?:at|for|until)\b/i.test(text);

export function parseStep(text: string, context: StepContext): Instruction {
  const { where, capacity_Ah } = context;
  const refuse: Refuse = (problem) => new InputError(`${where}: ${quoted(text, 100)} ${problem}`);
  const words = text.replace(/\s+/g, " ").replace(/\.$/, "");
  const period = PERIOD.exec(words)?.[1];
  const [run = "", ...names] = RUN.exec(words) ?? [];
  const [head = "", ...clauses] = words.replace(PERIOD, "").slice(run.length).split(CLAUSE);
  if (!run && /\d ?(?:oC|°C|degC|K)\b/i.test(words))
    throw refuse("names a temperature, which a step can neither set nor wait for. Leave it out.");
  const action = run ? readRunStep(names.join(""), head, context, refuse) : readAction(head, context, refuse);

  const until: EndConditions = {};
  let duration_s: number | undefined;
  for (const clause of clauses) {
    if (/^for/i.test(clause)) {
      if (duration_s !== undefined) throw refuse('has "for" twice. Give one time.');
      duration_s = readTime(clause.slice(3), where, refuse);
      continue;
    }
    for (const condition of clause.slice(5).split(/ or /i)) {
      const [key, value] = readCondition(condition.trim(), action, capacity_Ah, where, refuse);
      if (key in until) throw refuse("has the same kind of end twice. Keep one.");
      until[key] = value;
    }
  }
  const period_s = period === undefined ? undefined : readTime(period, where, refuse);
  duration_s ??= action.profile?.length_s;
  return { text, where, ...action, duration_s, until, period_s } as Instruction;
}

/** The logging period that a step's text sets, if any. */
export function periodOf(text: string): number | undefined {
  const period = PERIOD.exec(text.replace(/\s+/g, " ").replace(/\.$/, ""))?.[1];
  return period === undefined ? undefined : readTime(period, text, (problem) => new InputError(problem));
}

function readAction(head: string, { where, capacity_Ah }: StepContext, refuse: Refuse): Action {
  const [, word = "", rest = ""] = /^(\p{L}*) ?(.*)$/u.exec(head) ?? [];
  const verb = word.toLowerCase();
  if (verb === "rest") {
    if (rest) throw refuse(`has ${quoted(rest)} after "Rest". Write it like "Rest for 10 minutes".`);
    return { mode: "rest", value: 0 };
  }
  if (verb === "run") throw refuse('names no profile. Write it like "Run udds.csv".');
  if (verb !== "charge" && verb !== "discharge" && verb !== "hold") {
    if (/^[\d.,; +-]{3,}$|time.*current/i.test(head))
      throw refuse("is not a step. If this is a table of currents, give it with --profile.");
    const meant = likelyMeant(word, VERBS);
    const advice = meant ? `Did you mean "${meant}"?` : 'Start it with Charge, Discharge, Hold, Rest or Run, or "#".';
    throw refuse(`is not a step. ${advice}`);
  }
  const example = verb === "hold" ? '"Hold at 4.2 V until C/50"' : `"${word} at 1C for 1 hour or until 3.6 V"`;
  const amount = /^(?:at|@) ?(.+)$/i.exec(rest)?.[1];
  if (!amount) throw refuse(`needs "at" and a value. Write it like ${example}.`);
  const { unit, value } = readElectric(amount, capacity_Ah, where, refuse);
  if (verb === "hold") {
    if (unit !== "V") throw refuse(`does not say which way. Write "Charge at ${amount}" or "Discharge at ${amount}".`);
  } else if (unit === "V") {
    throw refuse(`sets a voltage, at which current may flow either way. Write "Hold at ${amount}".`);
  }
  if (value < 0) throw refuse("has a negative value. Give its size: Charge or Discharge says which way.");
  if (value > 0) return { mode: MODES[unit], value: verb === "discharge" ? -value : value };
  if (unit === "A" || unit === "W") return { mode: "rest", value: 0 };
  throw refuse("would short the cell. Give a value above zero.");
}

function readRunStep(name: string, options: string, { where, loadProfile }: StepContext, refuse: Refuse): Action {
  let sign: ProfileSign | undefined;
  let scale = 1;
  const unread = options
    .replace(/\(a\)/i, "")
    .replace(/\(positive (charge|discharge)s?\)/i, (_, way: string) => {
      sign = way.toLowerCase() as ProfileSign;
      return "";
    })
    .replace(/scaled by ([^ ]+(?: %)?)/i, (_, factor: string) => {
      scale = parseQuantity(factor, "fraction", where);
      return "";
    })
    .trim();
  if (/\([vw]\)/i.test(unread)) throw refuse("is a profile of voltage or power. Only current profiles can be run.");
  if (unread) {
    throw refuse(
      `has ${quoted(unread)} after the file. Write it like "Run udds.csv (positive discharges) scaled by 0.5".`,
    );
  }
  if (scale <= 0) throw refuse("needs a scale above zero.");
  return { mode: "profile", value: 0, profile: loadProfile(name, sign, scale) };
}

function readElectric(text: string, capacity_Ah: number, where: string, refuse: Refuse) {
  const symbol = /\D*$/.exec(text)?.[0].trim() ?? "";
  const units = Object.keys(MODES) as (keyof typeof MODES)[];
  const isRate = /^[^a-z]*(?:e[^a-z]+)?c(?: ?\/[^a-z]+)?$/i.test(text);
  const unit = isRate ? "A" : units.find((known) => conversionFrom(symbol, known));
  if (unit && !TWO_VALUES.test(text)) return { unit, value: parseQuantity(text, unit, where, capacity_Ah) };
  if (/%|soc/i.test(text)) throw refuse("names an SOC, which a step cannot wait for. End the run with --until-soc.");
  const problem = isNumeral(text) ? "with no unit. Write a value" : "where a value belongs,";
  throw refuse(`has ${quoted(text)} ${problem} such as 1C, C/50, 200 mA, 4.2 V, 2 W or 10 Ohm.${strayWord(text)}`);
}

/** A keyword that is misspelt, or missing, leaves its clause stuck to the value before it. */
function strayWord(text: string): string {
  for (const word of text.split(" ").slice(1)) {
    const meant = /^(?:till?|to)$/i.test(word) ? "until" : word.length > 2 && likelyMeant(word, ["for", "until"]);
    if (meant) return ` Did you mean "${meant}"?`;
  }
  return TWO_VALUES.test(text) ? ' Put "for" before a time and "until" before an end, one step a line.' : "";
}

function readTime(text: string, where: string, refuse: Refuse): number {
  if (TWO_VALUES.test(text))
    throw refuse(`has ${quoted(text.trim())} where one time belongs, such as 90 minutes.${strayWord(text)}`);
  // PyBaMM reads "10 m" as minutes.
  const time_s = parseQuantity(text.trim().replace(/(?<=\d ?)m$/i, "min"), "s", where);
  if (time_s > 0 && time_s <= LONGEST_STEP_S) return time_s;
  throw refuse("has a time beyond its limits. Give one above zero and up to 10 years.");
}

function readCondition(
  text: string,
  { mode, value: setting }: Action,
  capacity_Ah: number,
  where: string,
  refuse: Refuse,
): [keyof EndConditions, number] {
  const [, less, more, amount = ""] = /^(?:(<=?|≤|below )|(>=?|≥|above ))? ?(.*)$/i.exec(text) ?? [];
  const { unit, value } = readElectric(amount, capacity_Ah, where, refuse);
  if (unit !== "V" && unit !== "A") throw refuse(`ends on a ${MODES[unit]}. A step can end on a voltage or a current.`);
  if (value <= 0) throw refuse("needs an end above zero. A current counts by its size, whichever way it flows.");
  if (mode === MODES[unit] || (mode === "rest" && unit === "A")) {
    const other = unit === "V" ? "a current, such as C/50" : "a voltage";
    throw refuse(`keeps the ${MODES[unit]} constant, so it cannot end on one. End it on a time or on ${other}.`);
  }
  if (unit === "A") return [more ? "above_A" : "below_A", value];
  if (!less && !more && setting === 0)
    throw refuse(`does not say from which side. Write "until < ${amount}" or "until > ${amount}".`);
  return [more || (!less && setting > 0) ? "above_V" : "below_V", value];
}
