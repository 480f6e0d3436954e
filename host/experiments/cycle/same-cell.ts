// Whether a cell at rest can be the one that a run left. docs/recovery.md gives the rule.

import { InputError } from "../../common/errors.ts";
import type { Range } from "../../common/numbers.ts";
import { type Cell, ocvAt, resistanceAfter, socAt } from "../../formats/cells/cell.ts";
import { formatQuantity } from "../../formats/quantity.ts";

/** For the room's temperature, self-discharge and the meter. */
const SLACK_V = 0.03;
/** A current is taken to keep the cell polarised for about this long. */
const MEMORY_S = 1800;
/** The cell file may describe a younger or warmer cell, or only a like one. */
const RESISTANCE_FACTOR = 3;
const LEAST_DROP_AT_1C_V = 0.2;
/** Near empty a cell rebounds by far more than its resistance explains, but by few points of SOC. */
const REBOUND_SOC = 0.08;
const REBOUND_FROM_C = 0.05;

/** The last voltage, and the largest currents of late, as sizes. */
export class CellHistory {
  voltage_V: number | undefined;
  charge_A = 0;
  discharge_A = 0;
  #time_s = 0;

  see(time_s: number, voltage_V: number, current_A: number): void {
    if (time_s < this.#time_s) return;
    const left = Math.exp((this.#time_s - time_s) / MEMORY_S);
    this.charge_A = Math.max(left * this.charge_A, current_A);
    this.discharge_A = Math.max(left * this.discharge_A, -current_A);
    this.voltage_V = voltage_V;
    this.#time_s = time_s;
  }
}

/** The voltages at which the cell may rest now. `soc` is the run's estimate. */
export function restingRange(cell: Cell, history: CellHistory, soc: number): Range {
  const counted_V = ocvAt(cell, soc);
  const last_V = history.voltage_V ?? counted_V;
  const ohm = Math.max(RESISTANCE_FACTOR * resistanceAfter(cell), LEAST_DROP_AT_1C_V / cell.capacity_Ah);
  const relaxed_V = last_V + ohm * history.discharge_A;
  const rebound = REBOUND_SOC * Math.min(history.discharge_A / (REBOUND_FROM_C * cell.capacity_Ah), 1);
  const rebound_V = ocvAt(cell, socAt(cell, relaxed_V) + rebound) - ocvAt(cell, socAt(cell, relaxed_V));
  return [
    Math.min(last_V - ohm * history.charge_A, counted_V) - SLACK_V,
    Math.max(relaxed_V + rebound_V, counted_V) + SLACK_V,
  ];
}

export function checkSameCell(cell: Cell, history: CellHistory, soc: number, rest_V: number): void {
  const range_V = restingRange(cell, history, soc);
  if (rest_V >= range_V[0] && rest_V <= range_V[1]) return;
  const [now, low, high] = [rest_V, ...range_V].map((value_V) => formatQuantity(value_V, "V", 4));
  throw new InputError(
    `The cell does not look the same: it rests at ${now}, and the one that the run left would be from ${low} to ${high}. Nothing was energised. Put that cell back; or, if this is it, resume with --same-cell.`,
  );
}
