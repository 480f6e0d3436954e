import { clamp, extent } from "../../common/numbers.ts";
import { type Cell, defaultLimits } from "../../formats/cells/cell.ts";
import { type CellTable, NOMINAL, valueAt } from "../../formats/cells/cell-table.ts";
import { rising } from "../../numerics/rising.ts";
import { type CircuitCurves, COLDNESS, DEGC_POINTS, OCV_POINTS, SOC_POINTS } from "./circuit.ts";
import type { Trial } from "./trial.ts";

/** What the logs show the cell to have borne, rounded. Under charge a flat cell like LFP rises far above its OCV. */
function limitsOf({ capacity_Ah, ocv_V }: CircuitCurves, trials: Trial[]): Cell["limits"] {
  const [empty_V, full_V] = extent(ocv_V);
  const [lowest_V, highest_V] = extent(trials.flatMap(({ log }) => extent(log.voltage_V)));
  const [lowest_A, highest_A] = extent(trials.flatMap(({ log }) => extent(log.current_A)));
  const top_V = full_V > 3.9 ? full_V + 0.03 : clamp(highest_V - 0.01, full_V + 0.03, full_V + 0.25);
  const roundedUp = (current_A: number): number => {
    const unit_A = 10 ** (Math.floor(Math.log10(current_A)) - 1);
    return Math.ceil(current_A / unit_A) * unit_A;
  };
  return {
    ...defaultLimits(capacity_Ah),
    min_V: Math.max(0, Math.floor(20 * Math.min(lowest_V + 0.01, empty_V + 0.01)) / 20),
    max_V: Math.ceil(20 * top_V) / 20,
    max_discharge_A: roundedUp(Math.max(-lowest_A, capacity_Ah)),
    max_charge_A: roundedUp(Math.max(highest_A, capacity_Ah / 2)),
  };
}

export function cellOf(name: string, circuit: CircuitCurves, trials: Trial[], thermal: Cell["thermal"]): Cell {
  const [r0, ...rc] = circuit.elements.map(({ r_ohm, tau_s, factor }, index) => {
    const energy = circuit.activation_kJ_per_mol[Math.min(index, 1)];
    const warm = energy === undefined ? [1] : COLDNESS.map((coldness) => Math.exp(coldness * energy));
    const values = r_ohm.flatMap((ohm) =>
      warm.flatMap((byHeat) => factor.map((byCurrent) => ohm * byHeat * byCurrent)),
    );
    return {
      r_ohm: { soc: SOC_POINTS, degC: energy === undefined ? [0] : DEGC_POINTS, current_A: circuit.currents_A, values },
      tau_s: { soc: SOC_POINTS, degC: [0], current_A: [0], values: tau_s },
    };
  });
  const nominal = (table?: CellTable): number => (table ? valueAt(table, NOMINAL) : 0);
  return {
    name,
    capacity_Ah: circuit.capacity_Ah,
    ocv: { soc: OCV_POINTS, V: rising(circuit.ocv_V) },
    l_H: 0,
    r0_ohm: nominal(r0?.r_ohm),
    rc: rc.map(({ r_ohm, tau_s }) => ({ r_ohm: nominal(r_ohm), tau_s: nominal(tau_s) })),
    limits: limitsOf(circuit, trials),
    thermal,
    tables: { r0_ohm: r0?.r_ohm, rc },
  };
}
