// The thumbnail on a tile: a few points in a box of 100 by 100. It is scaled and rounded here, and is no chart,
// because every run's is sent to the page and a live one's again each second.

import { extent, peakToPeak } from "../../common/numbers.ts";
import type { SpectrumPoint } from "../../formats/spectra/spectrum.ts";
import { Envelope, type Trace } from "../../runs/envelope.ts";
import { widen } from "../plots/axis.ts";
import type { Glance } from "./api.ts";

const SLICES = 30;
const MOST_POINTS = 80;
/** So that the noise of a resting cell looks flat. */
const LEAST_SPAN_V = 0.02;
/** Of the box as a tile shows it. */
const ASPECT = 5;

function intoBox(points: Trace, xSpan: number, ySpan: number): Glance["sketch"] {
  const [left] = widen(extent(points.map(([x]) => x)), xSpan);
  const [bottom] = widen(extent(points.map(([, y]) => y)), ySpan);
  const place = (offset: number, span: number): number => (span > 0 ? Math.round((1000 * offset) / span) / 10 : 50);
  return points.map(([x, y]) => [place(x - left, xSpan), place(y - bottom, ySpan)]);
}

const spanOf = (points: Trace, axis: 0 | 1): number => peakToPeak(points.map((point) => point[axis]));

export function voltageSketch(recent: Trace): Glance["sketch"] {
  const envelope = new Envelope(SLICES);
  for (const [time_s, voltage_V] of recent) envelope.add(time_s, voltage_V);
  const points = envelope.trace();
  return intoBox(points, spanOf(points, 0), Math.max(spanOf(points, 1), LEAST_SPAN_V));
}

export function nyquistSketch(spectrum: SpectrumPoint[]): Glance["sketch"] {
  const every = Math.ceil(spectrum.length / MOST_POINTS);
  const points: Trace = spectrum.filter((_, index) => index % every === 0).map((p) => [p.re_ohm, -p.im_ohm]);
  const width_ohm = Math.max(spanOf(points, 0), ASPECT * spanOf(points, 1));
  return intoBox(points, width_ohm, width_ohm / ASPECT);
}
