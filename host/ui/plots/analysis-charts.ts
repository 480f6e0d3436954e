import { areaY, dot, line, ruleY, text } from "@observablehq/plot";
import { extent, largestMagnitude } from "../../common/numbers.ts";
import { fittedAxis, logAxis } from "./axis.ts";
import { type Chart, colourOf, type Point, type Series } from "./chart.ts";

const HEIGHT = 170;

/** Percentages against frequency, between the limits that the verdict sets. */
export function residualChart(series: Series[], limit: number): Chart {
  const all = series.flatMap(({ points }) => points);
  const reach = Math.max(limit, largestMagnitude(all.map(([, y]) => y)));
  return {
    x: { ...logAxis(extent(all.map(([x]) => x)), 8), label: "Frequency / Hz" },
    y: fittedAxis([-reach, reach], 7, 0.06),
    height: HEIGHT,
    marks: [
      ruleY([-limit, limit], { stroke: "#b9251c", strokeDasharray: "4 3" }),
      series.map(({ colour, points }) =>
        line(
          points.toSorted(([a], [b]) => a - b),
          { stroke: colour, strokeWidth: 1.2, className: "residuals" },
        ),
      ),
    ],
  };
}

/** A distribution against its time constant. The peaks lie on it, and are numbered as in their table. */
export function drtChart(curve: Point[], peaks: Point[]): Chart {
  const colour = colourOf(0);
  const y = fittedAxis([0, 1.1 * largestMagnitude(curve.map(([, height]) => height))], 6, 0.03);
  return {
    x: { ...logAxis(extent(curve.map(([tau_s]) => tau_s)), 8), label: "Time constant / s" },
    y,
    height: HEIGHT,
    marks: [
      areaY(curve, { x: "0", y: "1", fill: colour, fillOpacity: 0.14 }),
      line(curve, { stroke: colour, strokeWidth: 1.4 }),
      dot(peaks, { r: 3, fill: colour, className: "peaks" }),
      text(peaks, { text: (_, index) => `${index + 1}`, dy: -11 }),
    ],
  };
}
