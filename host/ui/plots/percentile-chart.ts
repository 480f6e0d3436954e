// How one quantity spreads over another, for more rows than could be drawn as dots. The groups are made here
// and not by Observable Plot's bin transform, since the axes follow from them.

import { dot, ruleX, ruleY } from "@observablehq/plot";
import { extent } from "../../common/numbers.ts";
import { fittedAxis } from "./axis.ts";
import type { Chart } from "./chart.ts";

const GROUPS = 40;

interface Group {
  x: number;
  low: number;
  median: number;
  high: number;
}

/** Equal slices of `x`, each with the 5th, 50th and 95th percentile of its `y`. */
export function percentileGroups(x: Float64Array, y: Float64Array): Group[] {
  const [least, most] = extent(x.filter(Number.isFinite));
  const slices = Array.from({ length: GROUPS }, () => ({ total: 0, values: [] as number[] }));
  for (const [row, at] of x.entries()) {
    const value = y[row] ?? Number.NaN;
    const slice = slices[Math.min(Math.floor((GROUPS * (at - least)) / (most - least || 1)), GROUPS - 1)];
    if (!slice || !Number.isFinite(value)) continue;
    slice.total += at;
    slice.values.push(value);
  }
  return slices
    .filter(({ values }) => values.length > 0)
    .map(({ total, values }) => {
      const sorted = Float64Array.from(values).sort();
      const at = (share: number): number => sorted[Math.round(share * (sorted.length - 1))] ?? 0;
      return { x: total / values.length, low: at(0.05), median: at(0.5), high: at(0.95) };
    });
}

/** Zero is always in view. Undefined if no row has both values. */
export function percentileChart(
  x: Float64Array,
  y: Float64Array,
  { label, leastSpan, colour }: { label: string; leastSpan: number; colour: string },
): Chart | undefined {
  const groups = percentileGroups(x, y);
  if (groups.length === 0) return undefined;
  return {
    x: { ...fittedAxis(extent(groups.map((group) => group.x)), 8, 0.03), label },
    y: fittedAxis(extent([0, ...groups.flatMap(({ low, high }) => [low, high])]), 6, 0.06, leastSpan),
    marks: [
      ruleY([0], { stroke: "#55626f" }),
      ruleX(groups, { x: "x", y1: "low", y2: "high", stroke: colour, strokeWidth: 5, strokeOpacity: 0.3 }),
      dot(groups, { x: "x", y: "median", fill: colour, r: 2.4 }),
    ],
  };
}
