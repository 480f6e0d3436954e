// A model beside one file: the fit, and its residuals over time, SOC and current.

import type { Score, Traces } from "../../analysis/identify/result.ts";
import { type Canvas, figure, keyed } from "../page/figure.ts";
import type { Content } from "../page/html.ts";
import { columns, note, section } from "../page/parts.ts";
import { colourOf, type Point } from "../plots/chart.ts";
import { percentileChart } from "../plots/percentile-chart.ts";
import { cutLine, envelopeOf, timeChart } from "../plots/time-chart.ts";

/** About one for each pixel. */
const SLICES = 400;
const [MEASURED, MODEL, RESIDUAL] = [colourOf(0), colourOf(1), colourOf(6)];

const KEY = [
  { name: "measured", colour: MEASURED },
  { name: "model", colour: MODEL },
];

/** The signal in a few hundred points, cut where the log has a gap: a line across one would pass for data. */
function stretchesOf(time_s: Float64Array, values: Float64Array): Point[][] {
  const gap_s = ((time_s.at(-1) ?? 0) - (time_s[0] ?? 0)) * Math.max(5 / SLICES, 200 / time_s.length);
  return cutLine(envelopeOf(time_s, values, SLICES), (before_s, after_s) => after_s - before_s > gap_s);
}

export type ScoredFile = Score & { name: string; traces: Traces };

export const roleOf = ({ role }: Score): string => (role === "fit" ? "fitted" : "held out");

export function fitSection(canvas: Canvas, id: string, file: ScoredFile, isThermal: boolean): Content {
  const { time_s, current_A, voltage_V, model_V, soc, surface_degC, model_degC } = file.traces;
  const alone = (caption: string, values: Float64Array, colour: string, leastSpan: number): Content => {
    const series = stretchesOf(time_s, values).map((points) => ({ colour, points }));
    return series.length > 0 && figure(canvas, caption, timeChart(series, { leastSpan }));
  };
  const compared = (caption: string, measured: Float64Array, model: Float64Array, leastSpan: number): Content => {
    const series = [
      ...stretchesOf(time_s, measured).map((points) => ({ colour: MEASURED, points, wide: true })),
      ...stretchesOf(time_s, model).map((points) => ({ colour: MODEL, points })),
    ];
    return figure(canvas, keyed(caption, KEY), timeChart(series, { leastSpan }));
  };

  const voltage = compared("Voltage / V", voltage_V, model_V, 0.002);
  const temperature = surface_degC && compared("Surface temperature / °C", surface_degC, model_degC, 2);
  const showsHeat = isThermal && surface_degC;
  const residuals = showsHeat
    ? model_degC.map((value, row) => value - (surface_degC[row] ?? 0))
    : model_V.map((value, row) => 1000 * (value - (voltage_V[row] ?? 0)));
  const [unit, leastSpan] = showsHeat ? ["°C", 0.1] : ["mV", 1];
  const spread = (name: string, label: string, over: Float64Array): Content => {
    const chart = percentileChart(over, residuals, { label, leastSpan, colour: RESIDUAL });
    return chart && figure(canvas, `Residual over ${name} / ${unit}`, chart);
  };
  return section(
    id,
    `${file.name}, ${roleOf(file)}`,
    columns(
      showsHeat ? temperature : voltage,
      alone(`Residual over time / ${unit}`, residuals, RESIDUAL, leastSpan),
      spread("SOC", "SOC", soc),
      spread("current", "Current / A", current_A),
      alone("Current / A", current_A, MEASURED, 0.02),
      showsHeat ? voltage : temperature,
    ),
    note(
      "A residual is the model less the measurement. Over SOC and current, a dot is the median of a group of rows, " +
        "and its bar holds 90 % of them. Lines break where the log has a gap.",
    ),
  );
}
