import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { InputError, quoted } from "../../common/errors.ts";
import { sum } from "../../common/numbers.ts";
import { readText } from "../text.ts";
import { type Profile, type ProfileSign, parseProfileSign, readProfile } from "./profile.ts";
import { checkRepeats, type Group, type Line, readOutline } from "./protocol-outline.ts";
import type { Instruction, Step } from "./step.ts";
import { parseStep, type StepContext, startsAsStep } from "./step-wording.ts";

/** Takes one of `file`, `steps` and `profile`. */
export interface ProtocolSource {
  file?: string;
  steps?: string[];
  profile?: string;
  /** "charge" or "discharge": what positive current does in profiles that have no BDF header. */
  profileSign?: string;
  /** The text of `--columns`, for every profile. */
  columns?: string;
  /** How many times to run the whole. */
  repeat?: number;
  /** Something else ends the run, such as a duration or an SOC, so the last step needs no end of its own. */
  openEnded?: boolean;
}

export interface Protocol {
  /** Each step as written, once, for checking against limits. */
  distinct: Instruction[];
  /** How many `steps` gives. */
  count: number;
  /** The steps in order, with repeats unrolled one at a time. */
  steps(): Generator<Step>;
  /** All that `protocolFrom` needs to make it again. */
  outline: Group<Instruction>;
  repeat: number;
}

const LARGEST_MB = 4;
const MOST_STEPS = 1e9;
const MOST_PROFILE_ROWS = 2e7;

export function readProtocol(source: ProtocolSource, capacity_Ah: number, warn: (message: string) => void): Protocol {
  const { file, steps = [], profile, repeat = 1 } = source;
  const given = [
    file !== undefined && "a protocol file",
    steps.length > 0 && "--step",
    profile !== undefined && "--profile",
  ].filter(Boolean);
  if (given.length > 1) {
    throw new InputError(
      `Give only one of ${given.join(" and ")}. To run a profile among other steps, write the step "Run FILE".`,
    );
  }
  const load = profileLoader(parseProfileSign(source.profileSign), source.columns, warn);
  const distinct: Instruction[] = [];
  const readStep = ({ text, where }: Line): Instruction => {
    const loadProfile: StepContext["loadProfile"] = (name, sign, scale) => {
      try {
        return load(profilePath(name, file), sign, scale);
      } catch (error) {
        throw error instanceof InputError ? new InputError(`${where}: ${error.message}`) : error;
      }
    };
    const step = parseStep(text, { where, capacity_Ah, loadProfile });
    distinct.push(step);
    return step;
  };
  const outline = readOutline(linesOf(file, steps), readStep);
  if (profile !== undefined) {
    const rows = load(profile, undefined, 1);
    const text = `Run ${profile}`;
    distinct.push({
      text,
      where: "--profile",
      mode: "profile",
      value: 0,
      profile: rows,
      duration_s: rows.length_s,
      until: {},
    });
    outline.items.push(...distinct);
  }
  if (distinct.length === 0) {
    const problem =
      file === undefined
        ? "There are no steps. Give a protocol file, --profile, or a --step"
        : `${file}: it holds no steps. Write one a line,`;
    throw new InputError(`${problem} like "Discharge at 1C until 3 V".`);
  }
  checkEnds(distinct, source.openEnded ?? false);

  const times = checkRepeats(repeat, "--repeat");
  const count = times * countOf(outline);
  if (count > MOST_STEPS)
    throw new InputError(`${file ?? "--step"}: its repeats make more than ${MOST_STEPS} steps. Use fewer.`);
  return protocolFrom(outline, times);
}

const leavesOf = (item: Instruction | Group<Instruction>): Instruction[] =>
  "items" in item ? item.items.flatMap(leavesOf) : [item];

export function protocolFrom(outline: Group<Instruction>, repeat: number): Protocol {
  const count = repeat * countOf(outline);
  return { distinct: leavesOf(outline), count, steps: () => unroll(outline, repeat), outline, repeat };
}

function linesOf(file: string | undefined, steps: string[]): Line[] {
  if (file === undefined)
    return steps.flatMap((step, index) =>
      step.split(/\r?\n/).map((text) => ({ text, where: steps.length > 1 ? `--step ${index + 1}` : "--step" })),
    );
  if (/\.(?:[cm]?[jt]s|py)$/i.test(file))
    throw new InputError(`${file}: this is a program, not a protocol. To let it set the current, use --controller.`);
  if (startsAsStep(file) && !existsSync(file))
    throw new InputError(`${quoted(file, 100)} is not a file. To give a step itself, put --step before it.`);
  const lines = readText(file, LARGEST_MB).split("\n");
  return lines.flatMap((text, index) => (text ? { text, where: `${file}, line ${index + 1}` } : []));
}

function profilePath(name: string, protocolFile = "."): string {
  const path = isAbsolute(name) ? name : join(dirname(protocolFile), name);
  // Older PyBaMM names a drive cycle without an ending: "Run US06 (A)".
  return !existsSync(path) && existsSync(`${path}.csv`) ? `${path}.csv` : path;
}

function profileLoader(
  defaultSign: ProfileSign | undefined,
  columns: string | undefined,
  warn: (message: string) => void,
): StepContext["loadProfile"] {
  const loaded = new Map<string, Profile>();
  let rows = 0;
  return (path, sign = defaultSign, scale) => {
    const key = `${sign} ${scale} ${path}`;
    const known = loaded.get(key);
    if (known) return known;
    const profile = readProfile(path, { sign, scale, columns }, warn);
    rows += profile.time_s.length;
    if (rows > MOST_PROFILE_ROWS)
      throw new InputError(`${path}: the profiles have more than ${MOST_PROFILE_ROWS} rows in all. Split the run.`);
    loaded.set(key, profile);
    return profile;
  };
}

function checkEnds(steps: Instruction[], openEnded: boolean): void {
  const endless = steps.find(({ duration_s, until }) => duration_s === undefined && Object.keys(until).length === 0);
  if (!endless || (openEnded && endless === steps.at(-1))) return;
  const until = endless.mode === "voltage" ? "C/50" : endless.value > 0 ? "4.2 V" : "3 V";
  const end = endless.mode === "rest" ? "" : ` or "until ${until}"`;
  const problem = openEnded ? "never ends, so the steps after it would not run" : "never ends";
  throw new InputError(`${endless.where}: ${quoted(endless.text)} ${problem}. Add an end such as "for 1 hour"${end}.`);
}

function countOf(item: Instruction | Group<Instruction>): number {
  return "items" in item ? (item.times ?? 1) * sum(item.items.map(countOf)) : 1;
}

function* unroll(outline: Group<Instruction>, times: number): Generator<Step> {
  let [number, cycle, startsCycle] = [0, 0, true];
  function* walk(group: Group<Instruction>, inRepeat: boolean): Generator<Step> {
    const repeats = group.times !== undefined;
    const isCycle = group.is_cycle || (repeats && !inRepeat);
    for (let pass = 0; pass < (group.times ?? 1); pass++) {
      startsCycle ||= isCycle;
      for (const item of group.items) {
        if ("items" in item) {
          yield* walk(item, inRepeat || repeats || isCycle);
          continue;
        }
        if (startsCycle) cycle++;
        startsCycle = false;
        yield { ...item, number: ++number, cycle };
      }
    }
    startsCycle ||= isCycle;
  }
  for (let pass = 0; pass < times; pass++) {
    startsCycle = true;
    yield* walk(outline, false);
  }
}
