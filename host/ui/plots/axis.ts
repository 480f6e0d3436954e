// Observable Plot chooses its ticks while it draws. Here they are needed before: the margin follows from their
// labels, and a Nyquist plot has one step on both axes.

import type { Range } from "../../common/numbers.ts";
import { largestMagnitude } from "../../common/numbers.ts";
import { withMinus } from "../page/wording.ts";

/** The range of width `span` with the same centre. */
export function widen([low, high]: Range, span: number): Range {
  return [(low + high - span) / 2, (low + high + span) / 2];
}

/** The smallest of 1, 2 or 5 times a power of ten that is at least `least`. */
export function roundStep(least: number): number {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((factor) => factor * decade >= least) ?? 10);
}

export interface Axis {
  type: "linear" | "log";
  domain: Range;
  ticks: number[];
  tickFormat: (value: number) => string;
}

function shortNumber(value: number): string {
  const rounded = Number(value.toPrecision(12));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e6);
  const exponential = rounded.toExponential().replace("e+", "e");
  return withMinus(isPlain || String(rounded).length <= exponential.length ? String(rounded) : exponential);
}

export function linearAxis(domain: Range, step: number): Axis {
  const first = Math.ceil(domain[0] / step - 1e-9);
  const length = Math.floor(domain[1] / step + 1e-9) - first + 1;
  const decimals = Math.ceil(-Math.log10(step) - 1e-9);
  return {
    type: "linear",
    domain,
    ticks: Array.from({ length }, (_, index) => (first + index) * step),
    tickFormat: (value) => (decimals > 0 && decimals < 7 ? withMinus(value.toFixed(decimals)) : shortNumber(value)),
  };
}

/** An axis over `range` with at most `intervals` steps. `margin` is added at each end, as a fraction of the span. */
export function fittedAxis(range: Range, intervals: number, margin: number, leastSpan = 0): Axis {
  const size = largestMagnitude(range);
  const ownSpan = Math.max(range[1] - range[0], leastSpan);
  // A constant still needs an axis around it.
  const span = (ownSpan > size * 1e-10 + 1e-30 ? ownSpan : Math.max(size / 10, 1e-3)) * (1 + 2 * margin);
  return linearAxis(widen(range, span), roundStep(span / intervals));
}

/** A logarithmic axis at least half a decade wide, with about `most` ticks at most. */
export function logAxis([low, high]: Range, most: number): Axis {
  const decades = Math.max(Math.log10(high) - Math.log10(low), 0.5) * 1.08;
  const [from, to] = widen([Math.log10(low), Math.log10(high)], decades);
  const factors = decades < 0.8 ? [1, 2, 3, 5, 7] : decades * 3 < most ? [1, 2, 5] : [1];
  const stride = Math.ceil(decades / most);
  const ticks: number[] = [];
  for (let power = Math.floor(from / stride) * stride; power <= to; power += stride) {
    ticks.push(...factors.map((factor) => Number(`${factor}e${power}`)));
  }
  const domain: Range = [10 ** from, 10 ** to];
  const inside = ticks.filter((tick) => tick >= domain[0] && tick <= domain[1]);
  return { type: "log", domain, ticks: inside, tickFormat: shortNumber };
}
