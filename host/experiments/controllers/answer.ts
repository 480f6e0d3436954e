import { quoted } from "../../common/errors.ts";
import { formatDuration } from "../../formats/quantity.ts";
import type { Answer } from "../cycle/set-points.ts";

export const ANSWERS = '{"current_A": 1.5} or {"done": true}';

/** By the wall clock: how long a controller may stay silent. It is long enough to load a large library. */
export const patienceFor = (period_s: number): number => Math.max(20, 3 * period_s);

export const silence = (patience_s: number, advice = "Look for an endless loop or a wait in it."): string =>
  `gave no answer in ${formatDuration(patience_s)}. ${advice}`;

/** `shown` is the answer as the controller gave it. Other keys are the controller's own business. */
export function checkAnswer(answer: unknown, shown: string): Answer {
  const { current_A, done } = Object(answer) as Record<string, unknown>;
  if (done === true) return { done };
  if (typeof current_A === "number" && Number.isFinite(current_A)) return { current_A };
  // In JavaScript that comes of a misspelt key.
  const keys = Number.isNaN(current_A) ? " A measurement has time_s, voltage_V, current_A, surface_degC and soc." : "";
  throw new Error(`The controller answered ${quoted(shown, 100)}. Answer ${ANSWERS}, with a finite number.${keys}`);
}
