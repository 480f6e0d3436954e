// The lab file: channels, what they share, and the rules that keep them apart.
import * as z from "zod";
import { InputError, quoted } from "../common/errors.ts";
import { formatNumber, validate } from "./documents/document.ts";
import { parseQuantity } from "./quantity.ts";
import { didYouMean } from "./suggest.ts";

const MOST_CHANNELS = 1000;

/** Each key that a channel takes from `cycle`, with underscores, and what its value is. */
export type OptionKinds = Record<string, "text" | "list" | "flag">;
export type OptionValues = Record<string, string | string[] | boolean | undefined>;

export interface LabChannel {
  name: string;
  /** For messages. */
  where: string;
  supply?: string;
  /** The most that it may draw from its supply, as written. */
  share?: string;
  options: OptionValues;
}

/** What the commands know, and a format may not import. */
export interface LabWords {
  kinds: OptionKinds;
  /** Options that are for the whole lab. */
  labKeys: string[];
  isSimulated(board: string): boolean;
}

export interface Lab {
  ports?: string[];
  supplies: { name: string; budget_A: number }[];
  channels: LabChannel[];
}

const PROGRAMS = ["protocol", "steps", "profile", "controller", "policy"];
const SIMULATION_KEYS = ["soc", "seed", "inject"];

const text = z
  .union([z.string(), z.number()], {
    error: ({ input }) => (input === undefined ? "is missing. Add it" : "must be a number, or text in quotes"),
  })
  .transform(String);
const list = z
  .union([z.string(), z.array(z.string())], "must be text in quotes, or a list of such in [ ]")
  .transform((value) => [value].flat());
const KINDS = { text, list, flag: z.boolean() };

const NAME_RULES: [breach: RegExp, rule: string][] = [
  [/^$|^.{61}/su, "must have 1 to 60 characters"],
  [/[<>:"/\\|?*\p{C}\p{Zl}\p{Zp}]/u, 'may have no invisible characters, and none of < > : " / \\ | ? *'],
  [/^[. -]|[. ]$/, "may not start with a dot, a space or a hyphen, nor end with a dot or a space"],
  [/^(con|prn|aux|nul|(com|lpt)[\d¹²³]) *(\.|$)|^lab\.json$/i, "is reserved, by Windows or by the lab"],
];

/** Names are folders' names, on whichever system the folders are copied to. */
const name = text.superRefine((value, context) => {
  const [, rule] = NAME_RULES.find(([breach]) => breach.test(value)) ?? [];
  if (rule) context.addIssue(`${quoted(value)} ${rule}. Choose another, such as shelf-1`);
});

/** Two names that some file system takes for one. */
export const folded = (value: string): string => value.normalize("NFC").toUpperCase();

const tables = (key: string) =>
  z.array(z.record(z.string(), z.unknown()), {
    error: ({ code, input }) =>
      code === "invalid_type"
        ? `is ${input === undefined ? "missing" : "not a list"}. Start each with the line [[${key}]]`
        : undefined,
  });

const FILE = z.strictObject({
  format: formatNumber.optional(),
  ports: list.optional(),
  defaults: z.record(z.string(), z.unknown()).default({}),
  supply: tables("supply").default([]),
  channel: tables("channel").min(1).max(MOST_CHANNELS),
});
const SUPPLY = z.strictObject({ name, budget: text });

/** Keys may be spelt as on the command line too. */
function spelt(table: Record<string, unknown>, where: string, { labKeys }: LabWords): Record<string, unknown> {
  const keys = new Map<string, string>();
  for (const given of Object.keys(table)) {
    const key = given.replaceAll("-", "_").replace(/^step$/, "steps");
    if (keys.has(key))
      throw new InputError(`${where}: ${quoted(`${keys.get(key)}`)} and ${quoted(given)} are the same key. Keep one.`);
    if (labKeys.includes(key))
      throw new InputError(
        `${where}: ${key} is for the whole lab. Give --${key.replaceAll("_", "-")} to \`cellrig lab\`.`,
      );
    keys.set(key, given);
  }
  return Object.fromEntries([...keys].map(([key, given]) => [key, table[given]]));
}

/** The defaults that make sense for this channel. */
function inherited(defaults: OptionValues, own: OptionValues, { isSimulated }: LabWords): OptionValues {
  const programs = PROGRAMS.some((key) => key in own) ? own : defaults;
  const unfit = [
    ...(programs === own ? PROGRAMS : []),
    "controller" in programs || "policy" in programs ? "repeat" : "period",
    ...("policy" in programs ? [] : ["no_governor"]),
    ...(isSimulated(`${own.board ?? defaults.board ?? "sim"}`) ? [] : SIMULATION_KEYS),
  ];
  return Object.fromEntries(Object.entries(defaults).filter(([key]) => !unfit.includes(key)));
}

function checkUnique(items: { name: string }[], kind: string, path: string): void {
  const names = items.map((item) => folded(item.name));
  const second = names.findIndex((each, at) => names.indexOf(each) < at);
  if (second < 0) return;
  throw new InputError(
    `${path}: ${kind} ${second + 1} has the name of ${kind} ${names.indexOf(names[second] ?? "") + 1}, ${quoted(items[second]?.name ?? "")}. Give each its own; letter case does not count.`,
  );
}

function supplyOf(table: unknown, where: string): Lab["supplies"][number] {
  const { name, budget } = validate(table, SUPPLY, () => where);
  const budget_A = parseQuantity(budget, "A", `${where}: budget`);
  if (!(budget_A > 0)) throw new InputError(`${where}: budget must be above zero. Give a current such as "10A".`);
  return { name, budget_A };
}

function checkSupply({ where, supply, share }: LabChannel, names: string[]): void {
  if (supply === undefined && share !== undefined)
    throw new InputError(`${where}: share is a part of a supply's budget. Add supply = "NAME", or leave it out.`);
  if (supply === undefined || names.includes(supply)) return;
  const remedy = didYouMean(supply, names).trim() || "Add a [[supply]] with that name and its budget.";
  throw new InputError(`${where}: there is no supply ${quoted(supply)}. ${remedy}`);
}

/** `document` is what the file at `path` holds. No other file is read. */
export function parseLab(document: unknown, path: string, words: LabWords): Lab {
  const file = validate(document, FILE, () => path);
  const shape = Object.entries({ ...words.kinds, supply: "text", share: "text" } as OptionKinds).map(([key, kind]) => [
    key,
    KINDS[kind].optional(),
  ]);
  const keys = z.strictObject(Object.fromEntries(shape)) as z.ZodObject<
    Record<string, z.ZodType<OptionValues[string]>>
  >;
  const inDefaults = `${path}, [defaults]`;
  const own = ["name", "out"].find((key) => key in file.defaults);
  if (own) throw new InputError(`${inDefaults}: no two channels can share ${own}. Give it in each [[channel]].`);
  const defaults = validate(spelt(file.defaults, inDefaults, words), keys, () => inDefaults);
  const supplies = file.supply.map((table, at) => supplyOf(table, `${path}, supply ${at + 1}`));
  const named = keys.extend({ name });
  const channels = file.channel.map((table, at): LabChannel => {
    const called = name.safeParse(table.name).data;
    const where = `${path}, channel ${called === undefined ? at + 1 : quoted(called)}`;
    const values: OptionValues = validate(spelt(table, where, words), named, () => where);
    const { name: _, supply, share, ...options } = { ...inherited(defaults, values, words), ...values };
    return { name: `${called}`, where, supply: supply?.toString(), share: share?.toString(), options };
  });
  checkUnique(channels, "channel", path);
  checkUnique(supplies, "supply", path);
  const supplyNames = supplies.map((supply) => supply.name);
  for (const channel of channels) checkSupply(channel, supplyNames);
  return { ports: file.ports, supplies, channels };
}
