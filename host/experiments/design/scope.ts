// What an experiment on one cell may use: its currents, voltages, warmth and range of SOC.

import { InputError } from "../../common/errors.ts";
import { type Cell, ocvAt, resistanceAfter, socAt } from "../../formats/cells/cell.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import { type LinearRig, pathOhm } from "../../formats/rigs/linear-rig.ts";
import { currentLimits, nominalCorrections } from "../linear/scales.ts";

export interface Subject {
  cell: Cell;
  rig: LinearRig;
  /** At the start, at rest. */
  soc: number;
  /** How unlike its file the real cell may be: the share of capacity that it may lack. The other margins follow it. */
  margin: number;
}

export interface Scope extends Subject {
  /** The greatest currents, and the greatest that may flow for good without too much heat, as sizes. */
  charge_A: number;
  discharge_A: number;
  sustained_A: number;
  /** The rig cannot hold less. */
  least_A: number;
  /** Of the rig's currents, before calibration. */
  tolerance: number;
  lowest_V: number;
  highest_V: number;
  lowest_soc: number;
  highest_soc: number;
  /** Of the core above the air, by the cell's model. */
  rise_K: number;
  /** How long one action lasts. */
  period_s: number;
}

export const DEFAULT_MARGIN = 0.1;
/** Where a simulated rig starts, unless told otherwise. */
export const USUAL_SOC = 0.8;
export const PERIOD_S = 120;
/** As multiples of the margin: the resistance, the starting SOC, and the air's warmth in K. */
export const DOUBT = { resistance: 3, soc: 0.1, ambient_K: 30 };

const MOST_C = 2;
/** Of a limit: room for an uncalibrated rig. */
const CURRENT_SHARE = 0.97;
/** Of the voltage range. A current that drops more could flow over little of the SOC. */
const MOST_DROP = 0.35;
const SPARE_V = 0.02;
/** Past this the resistances are those of another temperature. */
const MOST_RISE_K = 20;
const LEAST_RISE_K = 1;
/** What a period at a middling current moves, at least. Slow cells get longer periods. */
const PERIOD_SOC = 0.03;
const LONGEST_PERIOD_S = 3600;
const NARROWEST_SOC = 0.2;

const amps = (value_A: number): string => formatQuantity(value_A, "A");

function allowedRise({ cell: { name, limits }, rig, margin }: Subject): number {
  const { ambient_degC } = rig.simulation;
  const room_K = limits.max_degC - 1 - ambient_degC - DOUBT.ambient_K * margin;
  const rise_K = Math.min(MOST_RISE_K, room_K / (1 + DOUBT.resistance * margin));
  if (rise_K >= LEAST_RISE_K && ambient_degC > limits.min_degC) return rise_K;
  throw new InputError(
    `The cell ${name} may be from ${limits.min_degC} to ${limits.max_degC} °C, which leaves no room to work it in air at ${ambient_degC} °C. Check its limits, and simulation.ambient_degC in the rig.`,
  );
}

/** Refuses a cell that the rig cannot put through an experiment. */
function checked(scope: Scope): Scope {
  const { cell, rig, soc, charge_A, discharge_A, sustained_A, least_A, lowest_V, highest_V, period_s } = scope;
  const refusal = (problem: string) => new InputError(`The cell ${cell.name} ${problem}`);
  const { min_V, max_V } = cell.limits;
  if (scope.highest_soc - scope.lowest_soc < NARROWEST_SOC) {
    throw refusal(
      `has too little of its OCV from ${lowest_V.toFixed(2)} to ${highest_V.toFixed(2)} V, which its limits and the rig ${rig.name} allow. Check limits.min_V and max_V, and the rig's charger.supply_V.`,
    );
  }
  const rest_V = ocvAt(cell, soc);
  if (rest_V < min_V || rest_V > max_V) {
    throw refusal(
      `rests at ${rest_V.toFixed(3)} V at SOC ${soc}, beyond its limits of ${min_V} to ${max_V} V. Give another --soc.`,
    );
  }
  const weakest_A = Math.min(charge_A, discharge_A, sustained_A);
  if (weakest_A < 2 * least_A) {
    throw refusal(
      `can take only ${amps(weakest_A)} one way, and the rig ${rig.name} needs ${amps(2 * least_A)} each way. Check its limits and resistances; a small cell needs a rig with larger shunts.`,
    );
  }
  if (period_s > LONGEST_PERIOD_S)
    throw refusal(`would take weeks at ${amps(weakest_A)}. Check its limits, or give a --rig for more current.`);
  return scope;
}

export function scopeOf(subject: Subject): Scope {
  const { cell, rig } = subject;
  const { limits, thermal, capacity_Ah } = cell;
  const loops = nominalCorrections(rig);
  const least_A = Math.max(loops.charger.step_A, loops.discharger.step_A);
  const r_ohm = resistanceAfter(cell, PERIOD_S) + 1e-9;
  // The trim dithers the DAC by a step or two.
  const spare_V = SPARE_V + 2 * least_A * cell.r0_ohm;
  const supplied_V = rig.charger.supply_V - rig.charger.dropout_V - rig.limits.max_current_A * rig.shunts.r_ohm;
  const [lowest_V, highest_V] = [limits.min_V + spare_V, Math.min(limits.max_V, supplied_V) - spare_V];

  const most_A = Math.min(MOST_C * capacity_Ah, (MOST_DROP * (highest_V - lowest_V)) / r_ohm);
  const drawn_A = ocvAt(cell, 0.5) / (pathOhm(rig) + r_ohm);
  const { charger, discharger } = currentLimits(rig, cell);
  const charge_A = CURRENT_SHARE * Math.min(charger, most_A);
  const discharge_A = CURRENT_SHARE * Math.min(discharger, most_A, drawn_A);
  const rise_K = allowedRise(subject);
  const cooling_K_per_W = thermal.core_to_surface_K_per_W + thermal.surface_to_ambient_K_per_W;
  const sustained_A = Math.sqrt(rise_K / cooling_K_per_W / r_ohm);
  const middling_A = 2 / (1 / Math.min(charge_A, sustained_A) + 1 / Math.min(discharge_A, sustained_A));
  return checked({
    ...subject,
    charge_A,
    discharge_A,
    sustained_A,
    least_A,
    tolerance: rig.shunts.tolerance + rig.amplifiers.gain_tolerance + rig.adc.gain_tolerance,
    lowest_V,
    highest_V,
    // The last of the way to a voltage limit would take a long taper.
    lowest_soc: Math.max(0.02, socAt(cell, lowest_V + 0.1 * (highest_V - lowest_V))),
    highest_soc: Math.min(0.995, socAt(cell, highest_V - 0.02 * (highest_V - lowest_V))),
    rise_K,
    period_s: Math.max(PERIOD_S, Math.round((PERIOD_SOC * 3600 * capacity_Ah) / middling_A)),
  });
}
