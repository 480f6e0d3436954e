// A cell file as the balance kernel takes it: an OCV table, a resistance and one RC pair.

import { MAX_KNOTS } from "../../../assembly/sdk/balance/layout.ts";
import { sum } from "../../common/numbers.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import { resistanceAfter } from "../../formats/cells/cell.ts";
import type { BuckRig } from "../../formats/rigs/buck-rig.ts";
import { thinCurve } from "../../numerics/thin-curve.ts";
import { cellLimit_A } from "../buck/model.ts";
import type { Values } from "../kernel-values.ts";

/** Between updates of the estimator and the law. */
export const TICK_S = 0.1;
/** A pair that is slower than this never fills, and counts as the capacitor that it then is. */
const SLOWEST_S = 1e6;

export const q12 = (r_ohm: number): number => 4096 * r_ohm;

/** Rows of the kernel's parameters: from µV to millionths of the capacity. */
export function ocvKnots({ ocv }: Cell): Values[] {
  let peak_V = 0;
  return thinCurve(ocv.soc, ocv.V, MAX_KNOTS, 1e-4).map((index) => {
    // A measured plateau may dip, and the table must not turn back.
    peak_V = Math.max(peak_V, ocv.V[index] ?? 0);
    return { x: 1e6 * peak_V, y: 1e6 * (ocv.soc[index] ?? 0) };
  });
}

export function cellSettings(rig: BuckRig, cell: Cell, frame_s: number): Values {
  const slow = cell.rc.filter(({ tau_s }) => tau_s > TICK_S);
  const slow_ohm = sum(slow.map(({ r_ohm }) => r_ohm));
  const tau_s = slow_ohm > 0 ? Math.exp(sum(slow.map(({ r_ohm, tau_s }) => r_ohm * Math.log(tau_s))) / slow_ohm) : 1;
  return {
    soc_per_uA_frame: (2 ** 40 * frame_s) / (3600 * cell.capacity_Ah),
    capacity_mAh: Math.max(1000 * cell.capacity_Ah, 1),
    cell_ohm_q12: q12(resistanceAfter(cell) - slow_ohm),
    slow_ohm_q12: q12(slow_ohm * Math.min(1, SLOWEST_S / tau_s)),
    slow_tau_ms: 1000 * Math.min(tau_s, SLOWEST_S),
    min_mV: 1000 * cell.limits.min_V,
    max_mA: 1000 * cellLimit_A(rig, cell),
    knots: ocvKnots(cell).length,
  };
}
