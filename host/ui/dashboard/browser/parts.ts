// Small pieces that several views share.

import { clamp } from "../../../common/numbers.ts";
import { counted } from "../../../common/wording.ts";
import { type Content, type Html, html } from "../../page/html.ts";
import { fixed } from "../../page/wording.ts";
import type { CellValues, Glance } from "../api.ts";
import { type Condition, wholeDuration } from "./condition.ts";
import { state } from "./state.ts";

export interface Quantity {
  key: keyof CellValues;
  name: string;
  unit: string;
  /** The unit, in those of the data. */
  scale: number;
  decimals: number;
  /** Of a plot's axis, in `unit`. */
  leastSpan: number;
}

export const VOLTAGE: Quantity = {
  key: "voltage_V",
  name: "Voltage",
  unit: "V",
  scale: 1,
  decimals: 4,
  leastSpan: 0.005,
};
export const CURRENT: Quantity = {
  key: "current_A",
  name: "Current",
  unit: "A",
  scale: 1,
  decimals: 3,
  leastSpan: 0.05,
};
export const TEMPERATURE: Quantity = {
  key: "surface_degC",
  name: "Temperature",
  unit: "°C",
  scale: 1,
  decimals: 1,
  leastSpan: 2,
};
export const SOC: Quantity = { key: "soc", name: "Estimated SOC", unit: "%", scale: 0.01, decimals: 1, leastSpan: 1 };
export const QUANTITIES = [VOLTAGE, CURRENT, TEMPERATURE, SOC];

export function value(cell: CellValues | undefined, { key, name, unit, scale, decimals }: Quantity): Html {
  const digits = fixed(cell?.[key], scale, decimals);
  return html`<span class="value ${key}${!digits && " none"}" title="${name}">${digits || "–"}<small> ${unit}</small></span>`;
}

export function socBar(cell: CellValues | undefined): Html {
  const percent = clamp(100 * (cell?.soc ?? 0), 0, 100);
  return html`<span class="gauge" aria-hidden="true"><i style="width:${percent.toFixed(1)}%"></i></span>`;
}

export const lamp = ({ word, tone, shade }: Condition): Html =>
  html`<span class="lamp ${tone} ${shade}">${word}</span>`;

export function originTag({ simulated }: Glance): Content {
  if (simulated === false) return false;
  return simulated
    ? html`<abbr class="tag" title="Simulated: no real cell was measured">sim</abbr>`
    : html`<abbr class="tag" title="Unknown origin: run.json cannot be read, so it may be simulated">sim?</abbr>`;
}

/** Where the style sheet goes to one column. */
export const isPhone = (): boolean => matchMedia("(max-width: 720px)").matches;

export function progressOf({ time_s, cycle, step, points }: Glance): string {
  const place =
    points !== undefined ? counted(points, "point") : step !== undefined && `cycle ${cycle ?? 1}, step ${step}`;
  return [wholeDuration(time_s), place].filter(Boolean).join(" · ");
}

export function stopButton(run: Glance): Content {
  if (run.state !== "live") return false;
  const why = !run.canStop && html` disabled title="Its bench does not allow remote stops"`;
  return html`<button type="button" class="stop" data-do="ask-stop" data-run="${run.id}" aria-label="Stop ${run.name}"${why}><span>Stop</span></button>`;
}

/** In the reader's time zone, with the year first. */
export function localTime(unix_ms: number): string {
  const local = new Date(unix_ms - new Date(unix_ms).getTimezoneOffset() * 60_000);
  return Number.isNaN(local.getTime()) ? "" : local.toISOString().slice(0, 16).replace("T", " ");
}

const kept = new Map<string, { inputs: string; content: Content }>();

/** Draws again only when `inputs` differ. Plots take tens of milliseconds. */
export function memo<T extends Content>(name: string, inputs: unknown, draw: () => T): T {
  const text = JSON.stringify([state.route, inputs]);
  if (kept.get(name)?.inputs !== text) kept.set(name, { inputs: text, content: draw() });
  return kept.get(name)?.content as T;
}
