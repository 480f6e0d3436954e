import { percent } from "../../common/wording.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { MeasuredPoint } from "../../formats/spectra/spectrum.ts";
import { type TextColumn, textTable } from "./text-table.ts";

const magnitude = (point: MeasuredPoint) => Math.hypot(point.re_ohm, point.im_ohm);

/** A header and one line for each point, with no newline at the end. */
export function spectrumTable(points: MeasuredPoint[]): string {
  // One unit and one number of decimals for all rows, so that the digits line up.
  const smallest_ohm = Math.min(...points.map(magnitude));
  const [unit, scale] = smallest_ohm < 1 ? ["mΩ", 1000] : ["Ω", 1];
  const decimals = Math.max(0, Math.min(6, 4 - Math.floor(Math.log10(smallest_ohm * scale))));
  const ohms = (value_ohm: number) => (value_ohm * scale).toFixed(decimals);
  const columns: TextColumn<MeasuredPoint>[] = [
    ["Frequency", (point) => formatQuantity(point.frequency_Hz, "Hz", 4)],
    [`Re Z / ${unit}`, (point) => ohms(point.re_ohm)],
    [`Im Z / ${unit}`, (point) => ohms(point.im_ohm)],
    [`σ / ${unit}`, (point) => ohms(point.sigma_ohm)],
    ["Phase / °", (point) => ((Math.atan2(point.im_ohm, point.re_ohm) * 180) / Math.PI).toFixed(2)],
    ["Amplitude", (point) => formatQuantity(point.amplitude_A, "A")],
    ["Distortion", (point) => percent(point.distortion, 1)],
  ];
  return textTable(points, columns);
}
