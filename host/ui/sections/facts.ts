// Settings and descriptions of any shape, as rows of a name and a value.
import { formatQuantity } from "../../formats/quantity.ts";

export type Fact = [name: string, value: string];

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

function flatten(path: string[], value: unknown): Fact[] {
  const key = path.at(-1) ?? "";
  if (isNested(value) && !(Array.isArray(value) && !value.some(isNested))) {
    if (path.length === DEEPEST) return [[path.join(" · "), "…"]];
    return Object.entries(value).flatMap(([name, child]) =>
      flatten(Array.isArray(value) ? [...path.slice(0, -1), `${key} ${Number(name) + 1}`] : [...path, name], child),
    );
  }
  const items: unknown[] = Array.isArray(value) ? value : [value];
  const unit = items.some((item) => typeof item === "number") ? UNIT.exec(key)?.[1] : undefined;
  const name = [...path.slice(0, -1), unit ? key.replace(UNIT, "") : key].join(" · ").replaceAll("_", " ");
  const texts = items.map((item) => formatValue(item, unit));
  if (texts.length > MOST_ITEMS) return [[name, `${texts[0]} … ${texts.at(-1)} (${texts.length} values)`]];
  return [[name, texts.join(", ") || "none"]];
}

/** `{ adc: { range_V: 1.8 } }` gives "adc · range" and "1.8 V". */
export function factsOf(record: Record<string, unknown>): Fact[] {
  const facts = flatten([], record);
  const more = facts.length - MOST_FACTS;
  return more > 0 ? [...facts.slice(0, MOST_FACTS), ["…", `${more} more`]] : facts;
}
