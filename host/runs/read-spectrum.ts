import { basename } from "node:path";
import { LABEL } from "../formats/bdf.ts";
import type { MeasuredPoint, SpectrumPoint } from "../formats/spectra/spectrum.ts";
import type { Wanted } from "./tables/edited-table.ts";
import { readRows } from "./tables/read-rows.ts";

const MOST_POINTS = 5000;
const SPECTRUM: Wanted = {
  required: ["frequency_Hz", "re_ohm", "im_ohm"],
  optional: ["sigma_ohm", "amplitude_A", "distortion"],
};

export type StoredPoint = SpectrumPoint & Partial<MeasuredPoint>;

export function readSpectrum(path: string, problems: string[]): StoredPoint[] {
  const table = readRows(path, SPECTRUM, problems, (labels) => {
    const found = { points: [] as StoredPoint[], leftOut: 0 };
    const add = (row: number[]): void => {
      const keys = [...SPECTRUM.required, ...SPECTRUM.optional];
      const [frequency_Hz = 0, re_ohm, im_ohm, sigma_ohm, amplitude_A, distortion] = keys.map((key) => {
        const value = row[labels.indexOf(LABEL[key])];
        return Number.isNaN(value) ? undefined : value;
      });
      if (frequency_Hz <= 0 || re_ohm === undefined || im_ohm === undefined || found.points.length === MOST_POINTS) {
        found.leftOut++;
      } else {
        found.points.push({ frequency_Hz, re_ohm, im_ohm, sigma_ohm, amplitude_A, distortion });
      }
    };
    return { found, add };
  });
  const { points = [], leftOut = 0 } = table?.found ?? {};
  const reason = points.length === MOST_POINTS ? `over the limit of ${MOST_POINTS}` : "with no frequency or impedance";
  if (leftOut > 0) problems.push(`${basename(path)}: rows ${reason} are left out (${leftOut}).`);
  return points;
}
