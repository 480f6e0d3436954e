// An OCV table from a discharge: each voltage, with the drop across the cell's own resistance added back.

import { roundTo } from "../../common/numbers.ts";
import { thinCurve } from "../../numerics/thin-curve.ts";
import type { StepFit } from "./load-step.ts";

export interface DischargeRow {
  duration_s: number;
  /** Means over the row. */
  voltage_V: number;
  drawn_A: number;
}

const MOST_POINTS = 60;
const TOLERANCE_V = 0.0005;

/** SOC 1 is where the rows begin, with the cell at `rest_V`, and SOC 0 is where they end. */
export function dischargeCurve(
  rest_V: number,
  rows: DischargeRow[],
  { r0_ohm, rc }: StepFit,
): { capacity_Ah: number; ocv: { soc: number[]; V: number[] } } {
  const drawn_As = [0];
  const ocv_V = [rest_V];
  const pairs_V = rc.map(() => 0);
  let total_As = 0;
  for (const { duration_s, voltage_V, drawn_A } of rows) {
    let open_V = voltage_V + r0_ohm * drawn_A;
    for (const [index, { r_ohm, tau_s }] of rc.entries()) {
      const before_V = pairs_V[index] ?? 0;
      const after_V = before_V + (r_ohm * drawn_A - before_V) * -Math.expm1(-duration_s / tau_s);
      pairs_V[index] = after_V;
      open_V += (before_V + after_V) / 2;
    }
    const middle_As = total_As + (drawn_A * duration_s) / 2;
    total_As += drawn_A * duration_s;
    // Noise must turn neither the charge nor the voltage back.
    if (middle_As <= (drawn_As.at(-1) ?? 0)) continue;
    drawn_As.push(middle_As);
    ocv_V.push(Math.min(open_V, ocv_V.at(-1) ?? open_V));
  }
  const last_As = drawn_As.at(-1) ?? 0;
  const points = thinCurve(drawn_As, ocv_V, MOST_POINTS, TOLERANCE_V)
    .map((index) => ({ soc: roundTo(1 - (drawn_As[index] ?? 0) / last_As, 1e5), V: roundTo(ocv_V[index] ?? 0, 1e4) }))
    .filter(({ soc }, index, all) => soc !== all[index - 1]?.soc)
    .reverse();
  return { capacity_Ah: last_As / 3600, ocv: { soc: points.map(({ soc }) => soc), V: points.map(({ V }) => V) } };
}
