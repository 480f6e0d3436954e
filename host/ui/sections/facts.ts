// Settings and descriptions of any shape, as rows of a key and a value.
import { formatQuantity } from "../../formats/quantity.ts";

export type Fact = [key: string, value: string];

const MOST_ITEMS = 12;
const MOST_FACTS = 200;
const DEEPEST = 8;
/** The unit that ends a key, unless it is the end of a ratio such as K_per_W. */
const UNIT = /(?<!_per)_(Hz|A|V|W|s|H|F|Ah|ohm|degC)$/;

function formatValue(value: unknown, unit: string | undefined): string {
  if (typeof value === "number") return unit ? formatQuantity(value, unit, 6) : formatPlain(value);
  if (typeof value === "boolean") return value ? "yes" : "no";
  return value === null ? "none" : String(value);
}

const formatPlain = (value: number): string => String(Number.isInteger(value) ? value : Number(value.toPrecision(7)));
const isNested = (value: unknown): value is object => typeof value === "object" && value !== null;

function flatten(key: string, value: unknown, depth: number): Fact[] {
  if (isNested(value) && !(Array.isArray(value) && !value.some(isNested))) {
    if (depth === DEEPEST) return [[key, "…"]];
    const keyOf = (name: string): string => (Array.isArray(value) ? `${key}[${name}]` : key ? `${key}.${name}` : name);
    return Object.entries(value).flatMap(([name, child]) => flatten(keyOf(name), child, depth + 1));
  }
  const items: unknown[] = Array.isArray(value) ? value : [value];
  const unit = UNIT.exec(key)?.[1];
  const texts = items.map((item) => formatValue(item, unit));
  if (texts.length > MOST_ITEMS) return [[key, `${texts[0]} … ${texts.at(-1)} (${texts.length} values)`]];
  return [[key, texts.join(", ") || "none"]];
}

/** `{ adc: { range_V: 1.8 } }` gives "adc.range_V", the key as its file has it, and "1.8 V". */
export function factsOf(record: Record<string, unknown>): Fact[] {
  const facts = flatten("", record, 0);
  const more = facts.length - MOST_FACTS;
  return more > 0 ? [...facts.slice(0, MOST_FACTS), ["…", `${more} more`]] : facts;
}
