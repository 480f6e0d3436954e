// One cursor across the time plots: it reads values, and a drag or a key zooms. It is drawn apart from the
// rest of the page, since it moves with the pointer.

import { clamp } from "../../../common/numbers.ts";
import { leastBy } from "../../../numerics/least.ts";
import type { Trace } from "../../../runs/envelope.ts";
import { swatch } from "../../page/figure.ts";
import { type Html, html } from "../../page/html.ts";
import { clockTime, fixed } from "../../page/wording.ts";
import { end_s, type Span } from "./state.ts";
import { type Panel, shown } from "./time-plots.ts";

/** As fractions of the plots' width. */
const LEAST_DRAG = 0.015;
const KEY_STEP = 0.02;
const LEAST_SPAN_S = 0.1;

let at: number | undefined;
let dragFrom: number | undefined;

const timeAt = (fraction: number): number => shown.range_s[0] + fraction * (shown.range_s[1] - shown.range_s[0]);

/** The nearest row that was drawn. Nothing in a gap, or beyond the ends. */
function valuesAt({ series, decimals }: Panel, time_s: number): { colour: string; text: string }[] {
  return series.flatMap(({ colour, points, gaps }) => {
    const [first_s, last_s] = [points[0]?.[0] ?? 0, points.at(-1)?.[0] ?? 0];
    const slack_s = KEY_STEP * (timeAt(1) - timeAt(0)) + (last_s - first_s) / Math.max(1, points.length - 1);
    const isOutside = time_s < first_s - slack_s || time_s > last_s + slack_s;
    if (isOutside || gaps.some(({ from_s, to_s }) => time_s > from_s && time_s < to_s)) return [];
    const miss = (point: Trace[0]): number => Math.abs(point[0] - time_s);
    return { colour, text: fixed(leastBy(points, miss)[1], 1, decimals) };
  });
}

const clockAt = (fraction: number): string => clockTime(timeAt(fraction), timeAt(1) - timeAt(0) < 30 ? 2 : 0);

function cursorOn(panel: Panel, fraction: number): Html {
  const [left, right] = [Math.min(fraction, dragFrom ?? fraction), Math.max(fraction, dragFrom ?? fraction)];
  const lines = valuesAt(panel, timeAt(fraction)).map(({ colour, text }) => html`<b>${swatch(colour)}${text}</b>`);
  const side = fraction > 0.5 ? `right:${100 * (1 - fraction)}%` : `left:${100 * fraction}%`;
  return html`<i style="left:${100 * left}%;width:${100 * (right - left)}%"></i><div style="${side}">${clockAt(fraction)}${lines}</div>`;
}

export function drawCursor(): void {
  document.querySelectorAll(".cursor").forEach((element, index) => {
    const panel = shown.panels[index];
    element.innerHTML = panel && at !== undefined ? cursorOn(panel, at).markup : "";
  });
}

function speak(fraction: number): void {
  const texts = shown.panels.map(
    (panel) =>
      `${panel.caption}: ${valuesAt(panel, timeAt(fraction))
        .map(({ text }) => text)
        .join(", ")}`,
  );
  document.getElementById("spoken")?.replaceChildren([clockAt(fraction), ...texts].join(". "));
}

/** A stretch of that length, moved inside the run. */
function stretch(from_s: number, to_s: number): Span {
  const length_s = Math.max(to_s - from_s, LEAST_SPAN_S);
  const start_s = Math.max(0, Math.min(from_s, end_s() - length_s));
  return length_s < end_s() ? { from_s: start_s, to_s: start_s + length_s } : undefined;
}

function spanFor({ key, shiftKey }: KeyboardEvent, here: number): { span: Span } | undefined {
  const way = key === "ArrowLeft" ? -1 : key === "ArrowRight" ? 1 : 0;
  const factor = key === "+" || key === "=" ? 0.5 : key === "-" ? 2 : 0;
  if (way && shiftKey) return { span: stretch(timeAt(way / 2), timeAt(1 + way / 2)) };
  if (factor) return { span: stretch(timeAt(here - factor * here), timeAt(here + factor * (1 - here))) };
  return key === "0" ? { span: undefined } : undefined;
}

export function listenToPlots(choose: (span: Span) => void): void {
  const areaOf = ({ target }: Event): Element | null => (target instanceof Element ? target.closest(".area") : null);
  const follow = (event: PointerEvent): void => {
    const box = areaOf(event)?.getBoundingClientRect();
    if (!box && at === undefined) return;
    at = box && clamp((event.clientX - box.left) / box.width, 0, 1);
    drawCursor();
  };
  document.addEventListener("pointermove", follow);
  document.addEventListener("pointerdown", (event) => {
    follow(event);
    dragFrom = event.button === 0 ? at : undefined;
    areaOf(event)?.setPointerCapture(event.pointerId);
  });
  document.addEventListener("pointercancel", () => {
    [at, dragFrom] = [undefined, undefined];
    drawCursor();
  });
  document.addEventListener("pointerup", () => {
    const [from, to] = [dragFrom, at];
    dragFrom = undefined;
    if (from === undefined || to === undefined || Math.abs(to - from) < LEAST_DRAG) return drawCursor();
    at = undefined;
    choose(stretch(timeAt(Math.min(from, to)), timeAt(Math.max(from, to))));
  });
  document.addEventListener("dblclick", (event) => areaOf(event) && choose(undefined));
  document.addEventListener("keydown", (event) => {
    if (document.activeElement?.id !== "plots" || event.ctrlKey || event.metaKey || event.altKey) return;
    const here = at ?? 0.5;
    const change = spanFor(event, here);
    const moved = { ArrowLeft: here - KEY_STEP, ArrowRight: here + KEY_STEP, Home: 0, End: 1 }[event.key];
    if (!change && moved === undefined) return;
    event.preventDefault();
    at = clamp(change ? here : (moved ?? here), 0, 1);
    if (change) return choose(change.span);
    drawCursor();
    speak(at);
  });
}
