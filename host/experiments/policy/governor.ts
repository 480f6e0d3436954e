// Works the settings of the governor's thermal model out from the cell file.
import { OCV_POINTS, Setting, TICK_FRAMES } from "../../../assembly/sdk/policy/program.ts";
import { type Cell, ocvAt } from "../../formats/cells/cell.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import { FRAME_S } from "../linear/scales.ts";

const TICK_S = TICK_FRAMES * FRAME_S;
/** The observer's time constant. A shorter one turns more of the thermocouple's noise into the current's. */
const OBSERVER_S = 20;
/** The time constant with which the heading may near its ceiling: long enough for the observer to keep up. */
const APPROACH_S = 60;
const LEAST_OHM = 1e-3;

/** `warmth_K` is how far the surface is above the ambient at the start. */
export function thermalSettings(cell: Cell, rig: LinearRig, warmth_K: number): [Setting, number][] {
  const { core_J_per_K, surface_J_per_K, core_to_surface_K_per_W, surface_to_ambient_K_per_W } = cell.thermal;
  const whole_K_per_W = core_to_surface_K_per_W + surface_to_ambient_K_per_W;
  const outside = surface_to_ambient_K_per_W / whole_K_per_W;
  const lag_s = Math.max(surface_J_per_K * core_to_surface_K_per_W * outside + rig.thermocouple.tau_s, 1);
  const held_J_per_K = core_J_per_K + outside ** 2 * surface_J_per_K;
  // The observer has two poles at `slow`, and leaves the lag's own pole where that is faster.
  const slow = 1 / OBSERVER_S;
  const fast = Math.max(1 / lag_s, slow);
  const gains: [Setting, number][] = [
    [Setting.Heating_q32, outside / held_J_per_K],
    [Setting.Cooling_q32, 1 / (held_J_per_K * whole_K_per_W)],
    [Setting.Lag_q32, 1 / lag_s],
    [Setting.SurfaceGain_q32, fast + 2 * slow - 1 / lag_s],
    [Setting.HeadingGain_q32, (2 * fast + slow) * slow * lag_s],
    [Setting.DriftGain_q32, fast * slow ** 2 * lag_s * TICK_S],
    [Setting.Approach_q32, 1 / APPROACH_S],
  ];
  const ocv = Array.from({ length: OCV_POINTS }, (_, point): [Setting, number] => [
    Setting.Ocv + point,
    1e6 * ocvAt(cell, point / (OCV_POINTS - 1)),
  ]);
  return [
    ...gains.map(([setting, per_s]): [Setting, number] => [setting, Math.max(per_s * TICK_S * 2 ** 32, 1)]),
    ...ocv,
    [Setting.LeastResistance_uohm, 1e6 * Math.max(cell.r0_ohm / 2, LEAST_OHM)],
    // A warm cell may have been charging until a moment ago, and its surface may still be rising.
    [Setting.StartLead, 1e6 * Math.max(warmth_K, 0) * Math.min(lag_s / APPROACH_S, 1) * 0.5],
  ];
}
