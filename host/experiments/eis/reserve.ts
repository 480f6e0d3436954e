// Ends a sweep before a cell runs out: by its voltage under load, and by the charge that it started with.

import { InputError } from "../../common/errors.ts";
import { socAt } from "../../formats/cells/cell.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { BoostRig } from "../../formats/rigs/boost-rig.ts";
import { cellVoltages } from "../boost/setup.ts";
import type { Session } from "../session.ts";

/** Above the limit at which the supervisor would shut down. */
export const RESERVE_V = 0.1;
const RESERVE_SOC = 0.05;

export class Reserve {
  /** How long the bias can flow. */
  readonly lasts_s: number;

  /** Make it while the session is at rest. It refuses a cell that has less than `least_s` in it. */
  constructor(
    readonly session: Session<BoostRig>,
    discharge_A: number,
    least_s: number,
  ) {
    const { cells, rig } = session.bench.options;
    const rest_V = cellVoltages(session);
    const lasts_s = cells.map((cell, index) => {
      const reads_V = rest_V[index] ?? 0;
      // The benefit of the doubt: on a flat curve, the voltage sensor's tolerance spans most of the charge.
      const soc = socAt(cell, reads_V * (1 + rig.sensors.gain_tolerance));
      const cell_s = ((soc - RESERVE_SOC) * cell.capacity_Ah * 3600) / discharge_A;
      if (cell_s >= least_s) return cell_s;
      throw new InputError(
        `Cell ${index + 1} rests at ${formatQuantity(reads_V, "V")}, which for ${cell.name} is an SOC of at most ${formatQuantity(soc, "fraction", 2)}. It is too empty to give even the first point above the limit of ${formatQuantity(RESERVE_SOC, "fraction")}. Charge it, or check --cell.`,
      );
    });
    this.lasts_s = Math.min(...lasts_s);
  }

  /** Why the sweep must end if it needs `more_s` yet, or undefined. */
  shortfall(more_s = 0): string | undefined {
    const { cells } = this.session.bench.options;
    const low = cellVoltages(this.session).findIndex(
      (cell_V, index) => cell_V < (cells[index]?.limits.min_V ?? 0) + RESERVE_V,
    );
    if (low >= 0) return `cell ${low + 1} came within ${formatQuantity(RESERVE_V, "V")} of its lower voltage limit`;
    if (this.session.time_s + more_s <= this.lasts_s) return undefined;
    return `going on would take the SOC below ${formatQuantity(RESERVE_SOC, "fraction")}`;
  }
}
