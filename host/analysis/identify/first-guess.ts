// Where the fit starts, from the logs alone: a resistance from the steps in current, and then each log's voltage, less
// its drop, slid along the charge axis until it lies on those before it.

import { clamp, extent, sum } from "../../common/numbers.ts";
import { Place } from "../../numerics/interpolate.ts";
import { leastBy } from "../../numerics/least.ts";
import { rising } from "../../numerics/rising.ts";
import type { Trial } from "./trial.ts";

interface Point {
  charge_Ah: number;
  ocv_V: number;
  weight: number;
}

/** The OCV over charge. */
interface Ocv {
  charge_Ah: number[];
  V: number[];
}

const BINS = 100;
const OFFSETS = 1000;
/** Of the resistance. A log whose only step is at empty shows several times too much. */
const SCALES = [1, 0.15, 0.22, 0.33, 0.5, 0.7, 1.4];
const SLOW_S = 60;
/** The slow part of the drop, over the quick part. */
const SLOW_SHARE = 0.6;
const REST_ERROR_V = 0.003;

/** The voltage's quick answer to the current. NaN if the current never changes. */
export function stepResistance(trials: Trial[]): number {
  let [product, square] = [0, 0];
  for (const { log, peak_A } of trials) {
    for (let row = 1; row < log.time_s.length; row++) {
      const change_A = (log.current_A[row] ?? 0) - (log.current_A[row - 1] ?? 0);
      if (Math.abs(change_A) <= 0.01 * peak_A) continue;
      product += change_A * ((log.voltage_V[row] ?? 0) - (log.voltage_V[row - 1] ?? 0));
      square += change_A ** 2;
    }
  }
  return product / square;
}

/** One point for each stretch of charge, with the weight of its best. */
function binned(points: Point[]): Point[] {
  const [low_Ah, high_Ah] = extent(points.map(({ charge_Ah }) => charge_Ah));
  const bins = Array.from({ length: BINS + 1 }, () => ({ charge_Ah: 0, ocv_V: 0, total: 0, weight: 0 }));
  for (const { charge_Ah, ocv_V, weight } of points) {
    const bin = bins[Math.round((BINS * (charge_Ah - low_Ah)) / (high_Ah - low_Ah)) || 0];
    if (!bin) continue;
    bin.charge_Ah += weight ** 2 * charge_Ah;
    bin.ocv_V += weight ** 2 * ocv_V;
    bin.total += weight ** 2;
    bin.weight = Math.max(bin.weight, weight);
  }
  return bins
    .filter(({ total }) => total > 0)
    .map(({ charge_Ah, ocv_V, total, weight }) => ({ charge_Ah: charge_Ah / total, ocv_V: ocv_V / total, weight }));
}

function pointsOf({ steps }: Trial, r_ohm: number, scale: number): Point[] {
  const points: Point[] = [];
  let slow_A = 0;
  for (const { isMeasured, charge_Ah, voltage_V, current_A, mean_A, duration_s } of steps) {
    const ocv_V = voltage_V - scale * r_ohm * (current_A + SLOW_SHARE * slow_A);
    const error_V = REST_ERROR_V + 0.3 * r_ohm * (Math.abs(current_A) + Math.abs(slow_A));
    if (isMeasured) points.push({ charge_Ah, ocv_V, weight: 1 / error_V });
    slow_A -= (mean_A - slow_A) * Math.expm1(-duration_s / SLOW_S);
  }
  return binned(points);
}

function curveOf(points: Point[]): Ocv {
  const bins = binned(points);
  return { charge_Ah: bins.map(({ charge_Ah }) => charge_Ah), V: rising(bins.map(({ ocv_V }) => ocv_V)) };
}

function bestOffset(curve: Ocv, points: Point[]): { offset_Ah: number; cost: number } {
  const [low_Ah, high_Ah] = extent(curve.charge_Ah);
  const [low_V, high_V] = extent(curve.V);
  const [from_Ah, to_Ah] = extent(points.map(({ charge_Ah }) => charge_Ah));
  const slope = (high_V - low_V) / (high_Ah - low_Ah);
  const place = new Place(curve.charge_Ah);
  let best = { offset_Ah: 0, cost: Infinity };
  for (let index = 0; index <= OFFSETS; index++) {
    const offset_Ah = low_Ah - to_Ah + ((high_Ah - low_Ah + to_Ah - from_Ah) * index) / OFFSETS;
    let cost = 0;
    for (const { charge_Ah, ocv_V, weight } of points) {
      const at_Ah = charge_Ah + offset_Ah;
      const beyond_Ah = at_Ah - clamp(at_Ah, low_Ah, high_Ah);
      cost += weight * Math.abs(place.moveTo(at_Ah).value(curve.V) + slope * beyond_Ah - ocv_V);
    }
    if (cost < best.cost) best = { offset_Ah, cost };
  }
  return { ...best, cost: best.cost / sum(points.map(({ weight }) => weight)) };
}

function lineUpWith(trials: Trial[], r_ohm: number, scale: number) {
  const pool: Point[] = [];
  let cost = 0;
  const starts_Ah = trials.map((trial) => {
    const points = pointsOf(trial, r_ohm, scale);
    const best = pool.length > 0 ? bestOffset(curveOf(pool), points) : { offset_Ah: 0, cost: 0 };
    cost += best.cost;
    pool.push(...points.map((point) => ({ ...point, charge_Ah: point.charge_Ah + best.offset_Ah })));
    return best.offset_Ah;
  });
  return { ocv: curveOf(pool), starts_Ah, r_ohm: scale * r_ohm, cost };
}

/** The OCV over charge, where on that axis each log starts, and the resistance that lines them up best. Give the widest log first. */
export function lineUp(trials: Trial[], r_ohm: number): { ocv: Ocv; starts_Ah: number[]; r_ohm: number } {
  return leastBy(
    SCALES.map((scale) => lineUpWith(trials, r_ohm, scale)),
    ({ cost }) => cost,
  );
}
