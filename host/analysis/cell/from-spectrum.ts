import { parse } from "node:path";
import { InputError } from "../../common/errors.ts";
import { extent, median } from "../../common/numbers.ts";
import {
  type Cell,
  defaultLimits,
  defaultThermal,
  elastanceAt,
  MOST_PAIRS,
  ocvAt,
  resistanceAfter,
} from "../../formats/cells/cell.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { SpectrumPoint } from "../../formats/spectra/spectrum.ts";
import { looksNegated, NEGATED_ADVICE } from "../../formats/spectra/spectrum-file.ts";
import { geometricSeries } from "../../numerics/interpolate.ts";
import { fitLadder, type Ladder, thinLadder } from "./ladder-fit.ts";

const CAPACITY_AH = 3;
const OCV_STEPS = 100;
/** No sweep goes higher. Above it the skin effect raises the real part, which no RC ladder can follow. */
const HIGHEST_HZ = 2000;
const LOWEST_HZ = 1e-5;
const FEWEST_POINTS = 5;
const MOST_POINTS = 200;
const TAUS_PER_DECADE = 6;
/** How far the slowest pair may lie beyond the lowest frequency, as ωτ there. */
const FURTHER_REACHES = [2, 4, 10, 30, 100];
const SLOPE_SHARES = [1, 0.5, 0.25, 0.1];
/** How long a usual sweep draws its direct current. */
const SWEEP_S = 300;
const FAIR_MISFIT = 0.004;
const WARN_MISFIT = 0.02;
const REFUSE_MISFIT = 0.25;

/** A time-domain cell whose impedance at `soc` is this measured spectrum, read from `path`. */
export function cellFromSpectrum(
  spectrum: SpectrumPoint[],
  soc: number,
  path: string,
  warn: (message: string) => void,
): Cell {
  const points = pointsToFit(spectrum, path);
  checkSize(points, path);
  const generic = genericCell(parse(path).name);
  const generic_per_F = elastanceAt(generic, soc);

  const widest = tausFor(points, Math.max(...FURTHER_REACHES));
  const flat = fitLadder(points, widest, 0);
  checkShape(points, widest, flat, path);
  // Pairs can add capacitive reactance but not take it away, so the OCV's slope gives way if the spectrum has less.
  const fitsWith = (share: number) => fitLadder(points, widest, share * generic_per_F).misfit <= nearly(flat.misfit);
  const share = SLOPE_SHARES.find(fitsWith) ?? 0;
  const { l_H, r0_ohm, rc, misfit } = simplest(points, share * generic_per_F, nearly(flat.misfit));
  if (misfit > WARN_MISFIT) {
    warn(
      `${path}: the simulated cell misses this spectrum by ${formatQuantity(misfit, "fraction", 2)} RMS. ` +
        "No steady, passive cell has it exactly: look for noise, drift or a stray point.",
    );
  }

  const rest_V = ocvAt(generic, soc);
  const V = generic.ocv.V.map((point_V) => rest_V + share * (point_V - rest_V));
  return { ...generic, ocv: { soc: generic.ocv.soc, V }, l_H, r0_ohm, rc };
}

/** The misfit that is as good as `misfit`: within a twentieth of it, or 0.1 % in quadrature. */
function nearly(misfit: number): number {
  return Math.max(1.05 * misfit, Math.hypot(misfit, 0.001));
}

// A pair far slower than the spectrum looks like a capacitor in it, and then drags the voltage down under minutes
// of direct current. So the ladder reaches no further than the fit needs, and settles for a fair fit before it sags.
function simplest(points: SpectrumPoint[], elastance_per_F: number, goodMisfit: number): Ladder {
  const measured_ohm = Math.hypot(points[0]?.re_ohm ?? 0, points[0]?.im_ohm ?? 0);
  const sags = (ladder: Ladder): boolean => resistanceAfter(ladder, SWEEP_S) > 2 * measured_ohm;
  let ladder = fitLadder(points, tausFor(points, 1), elastance_per_F);
  for (const reach of FURTHER_REACHES) {
    if (ladder.misfit <= goodMisfit) break;
    const further = fitLadder(points, tausFor(points, reach), elastance_per_F);
    if (sags(further) && ladder.misfit < Math.hypot(goodMisfit, FAIR_MISFIT)) break;
    ladder = further;
  }
  return thinLadder(points, ladder, nearly(ladder.misfit), MOST_PAIRS);
}

/** Rising, from a little faster than the highest frequency to `reach` times slower than the lowest. */
function tausFor(points: SpectrumPoint[], reach: number): number[] {
  const [lowest, highest] = extent(points.map(({ frequency_Hz }) => 2 * Math.PI * frequency_Hz));
  const [fastest_s, slowest_s] = [0.4 / highest, reach / lowest];
  return geometricSeries(fastest_s, slowest_s, Math.ceil(TAUS_PER_DECADE * Math.log10(slowest_s / fastest_s)) + 1);
}

/** Rising in frequency, up to the first point beyond the highest that a sweep can ask for. */
function pointsToFit(spectrum: SpectrumPoint[], path: string): SpectrumPoint[] {
  const inBand = spectrum.filter(({ frequency_Hz }) => frequency_Hz >= LOWEST_HZ && frequency_Hz <= 10 * HIGHEST_HZ);
  const points = inBand
    .sort((a, b) => a.frequency_Hz - b.frequency_Hz)
    .filter((_, index) => (inBand[index - 1]?.frequency_Hz ?? 0) < HIGHEST_HZ);
  const count = new Set(points.map(({ frequency_Hz }) => frequency_Hz)).size;
  if (count < FEWEST_POINTS) {
    throw new InputError(
      `${path}: a cell needs at least ${FEWEST_POINTS} frequencies up to ${formatQuantity(HIGHEST_HZ, "Hz")}, ` +
        `and this spectrum has ${count}. Give a fuller sweep, or check the unit of frequency.`,
    );
  }
  const stride = Math.ceil(points.length / MOST_POINTS);
  return points.filter((_, index) => index % stride === 0 || index === points.length - 1);
}

function checkSize(points: SpectrumPoint[], path: string): void {
  const typical_ohm = median(points.map(({ re_ohm }) => re_ohm));
  const refusal = (advice: string) =>
    new InputError(`${path}: the real part is about ${formatQuantity(typical_ohm, "ohm")}, ${advice}.`);
  if (typical_ohm <= 0)
    throw refusal("but a cell's is positive. Check the order of the columns and the sign of the current");
  if (typical_ohm > 5)
    throw refusal(`too large for a cell on these rigs. If it is in milliohms, say so in the header: "Z' / mohm"`);
  if (typical_ohm < 5e-5) throw refusal(`too small for a cell. If it is in ohms, say so in the header: "Z' / ohm"`);
  const stray = points.find(({ re_ohm, im_ohm }) => Math.abs(Math.log10(Math.hypot(re_ohm, im_ohm) / typical_ohm)) > 4);
  if (stray)
    throw refusal(`and the point at ${formatQuantity(stray.frequency_Hz, "Hz")} is nowhere near that. Delete its row`);
}

function checkShape(points: SpectrumPoint[], taus_s: number[], { misfit }: Ladder, path: string): void {
  const negated = points.map((point) => ({ ...point, im_ohm: -point.im_ohm }));
  const fitsNegated = () => fitLadder(negated, taus_s, 0).misfit < misfit / 3;
  if ((misfit > WARN_MISFIT || looksNegated(points)) && fitsNegated())
    throw new InputError(`${path}: ${NEGATED_ADVICE}`);
  if (misfit > REFUSE_MISFIT) {
    throw new InputError(
      `${path}: no passive cell comes near this spectrum; the best misses by ${formatQuantity(misfit, "fraction", 2)} RMS. ` +
        "The columns must be frequency and the real and imaginary parts in one unit, not modulus and phase.",
    );
  }
}

// Smooth and nearly straight above 20 % SOC, so that its capacitance hardly changes as a sweep discharges the cell.
function genericCell(name: string): Cell {
  const soc = Array.from({ length: OCV_STEPS + 1 }, (_, step) => step / OCV_STEPS);
  const V = soc.map((x) => 3.42 + 0.5 * x + 0.25 * x * x - 0.42 * Math.exp(-x / 0.04));
  const defaults = { limits: defaultLimits(CAPACITY_AH), thermal: defaultThermal(CAPACITY_AH) };
  return { name, capacity_Ah: CAPACITY_AH, ocv: { soc, V }, l_H: 0, r0_ohm: 0, rc: [], ...defaults };
}
