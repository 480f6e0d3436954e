// How much of a cell an experiment has seen. Each part is a set of bins, and each bin is full after a set time in it.

import { clamp, mean, sum } from "../../common/numbers.ts";
import { ocvAt } from "../../formats/cells/cell.ts";
import type { Held } from "./guard.ts";
import type { Scope } from "./scope.ts";

/** Below 1 Hz, to 20 Hz, and above. */
const BANDS = ["low", "middle", "high"] as const;
const REGIMES = ["charge", "rest", "discharge"] as const;
/** What is wanted at each SOC. */
export const NEEDS = [...REGIMES, ...BANDS] as const;
type Need = (typeof NEEDS)[number];

export const [SOC_BINS, CURRENT_BINS, VOLTAGE_BINS] = [10, 6, 6];

/** The time that fills a bin. Long charges get little: a circuit fitted to them is worse at the loads that it is used for. */
const FULL_S = { charge: 40, rest: 480, discharge: 840, current: 120, voltage: 240 };
/** In changes of current. A change counts whole from this share of the range of currents. */
const FULL_EDGES = { low: 12, middle: 12, high: 12 };
const WHOLE_EDGE = 0.4;
/** A shorter pause is part of a pulse. */
const RESTED_S = 30;
/** A smaller current counts in proportion. Below a share of it, it counts more and more as a rest. */
const WORKING_C = 0.3;
const TRICKLE = 0.25;

/** Of the square wave that has this half period. */
export function bandOf(hold_s: number): (typeof BANDS)[number] {
  const frequency_Hz = 0.5 / hold_s + 1e-9;
  return frequency_Hz >= 20 ? "high" : frequency_Hz >= 1 ? "middle" : "low";
}

const binOf = (share: number, count: number): number => clamp(Math.floor(share * count), 0, count - 1);
const empty = (count: number): number[] => Array<number>(count).fill(1);

function fill(lacks: number[], bin: number, share: number): void {
  lacks[bin] = Math.max(0, (lacks[bin] ?? 0) - share);
}

/** Each from 0 to 1. `reach` is how near the two ends of the range of SOC it came. */
export type Parts = Record<"reach" | "soc" | "current" | "voltage" | "frequency", number>;
const WEIGHTS: Parts = { reach: 0.15, soc: 0.5, current: 0.07, voltage: 0.07, frequency: 0.21 };

/** Holds what each bin still lacks, from 1 down to 0. */
export class Coverage {
  readonly bySoc = Object.fromEntries(NEEDS.map((need) => [need, empty(SOC_BINS)])) as Record<Need, number[]>;
  readonly byCurrent = empty(CURRENT_BINS);
  readonly byVoltage = empty(VOLTAGE_BINS);
  /** The positions reached. */
  lowest: number;
  highest: number;
  #last_A = 0;
  readonly #range_V: [number, number];

  constructor(
    readonly scope: Scope,
    position: number,
  ) {
    [this.lowest, this.highest] = [position, position];
    const { cell, lowest_soc, highest_soc } = scope;
    // The knees beyond are too steep to dwell on.
    this.#range_V = [ocvAt(cell, lowest_soc + 0.08), ocvAt(cell, highest_soc - 0.04)];
  }

  /** `position` is that in the range of SOC, half-way through the hold, and `reached` that at its end. */
  add({ current_A, duration_s, voltage_V }: Held, position: number, reached: number): void {
    const { cell, charge_A, discharge_A } = this.scope;
    const bin = binOf(position, SOC_BINS);
    const working = Math.abs(current_A) / Math.min(WORKING_C * cell.capacity_Ah, discharge_A / 2);
    const regime = current_A > 0 ? "charge" : "discharge";
    fill(this.bySoc[regime], bin, (Math.min(working, 1) * duration_s) / FULL_S[regime]);
    const resting = duration_s < RESTED_S ? 0 : Math.max(0, 1 - working / TRICKLE);
    fill(this.bySoc.rest, bin, (resting * duration_s) / FULL_S.rest);

    const band = bandOf(duration_s);
    const edge = Math.abs(current_A - this.#last_A) / (WHOLE_EDGE * (charge_A + discharge_A));
    fill(this.bySoc[band], bin, Math.min(edge, 1) / FULL_EDGES[band]);
    this.#last_A = current_A;

    const share = current_A / (current_A > 0 ? charge_A : discharge_A);
    if (current_A !== 0) fill(this.byCurrent, binOf((share + 1) / 2, CURRENT_BINS), duration_s / FULL_S.current);
    const [low_V, high_V] = this.#range_V;
    fill(this.byVoltage, binOf((voltage_V - low_V) / (high_V - low_V) || 0, VOLTAGE_BINS), duration_s / FULL_S.voltage);
    [this.lowest, this.highest] = [Math.min(this.lowest, reached), Math.max(this.highest, reached)];
  }

  /** What is lacking at a position, and the shares of the total that are lacking in its bin and on each side. */
  lacksAround(position: number): { needs: number[]; below: number; here: number; above: number } {
    const bin = binOf(position, SOC_BINS);
    const share = (from: number, to: number): number => {
      const lacks = this.#lacks(from, to);
      return WEIGHTS.soc * lacks.soc + WEIGHTS.frequency * lacks.frequency;
    };
    const needs = NEEDS.map((need) => this.bySoc[need][bin] ?? 0);
    return { needs, below: share(0, bin), here: share(bin, bin + 1), above: share(bin + 1, SOC_BINS) };
  }

  /** Of these bins of SOC, as shares of the two parts. */
  #lacks(from: number, to: number): Pick<Parts, "soc" | "frequency"> {
    const lack = (need: Need): number => sum(this.bySoc[need].slice(from, to)) / SOC_BINS;
    const whole_s = sum(REGIMES.map((regime) => FULL_S[regime]));
    return {
      soc: sum(REGIMES.map((regime) => FULL_S[regime] * lack(regime))) / whole_s,
      frequency: mean(BANDS.map(lack)),
    };
  }

  get parts(): Parts {
    const { soc, frequency } = this.#lacks(0, SOC_BINS);
    return {
      reach: this.highest - this.lowest,
      soc: 1 - soc,
      current: 1 - mean(this.byCurrent),
      voltage: 1 - mean(this.byVoltage),
      frequency: 1 - frequency,
    };
  }

  get total(): number {
    return sum(Object.entries(this.parts).map(([part, value]) => WEIGHTS[part as keyof Parts] * value));
  }
}
