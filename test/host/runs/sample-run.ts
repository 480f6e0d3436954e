import type { RunDescription } from "../../../host/runs/layout.ts";
import type { RunResult } from "../../../host/runs/result.ts";

export const DESCRIPTION: RunDescription = {
  command: "eis",
  settings: { from_Hz: 0.1, to_Hz: 1000, per_decade: 10, discharge_A: 1.68, amplitude_A: 0.05, soc: 0.8, seed: 1 },
  board: { name: "sim", kind: "sim", id: "sim-1" },
  simulated: true,
  kernel: { name: "eis", hash: "9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08" },
  rig: { name: "boost", inductor_H: 0.001, capacitor_F: 0.00047, load_ohm: 10, adc: { bits: 12, range_V: 1.8 } },
  cells: [{ name: "example", capacity_Ah: 3.35, r0_ohm: 0.035, rc: [{ r_ohm: 0.008, tau_s: 0.001 }] }],
  calibration: { reference_ohm: 0.1, gain: [1.0042, 0.9931] },
  versions: { cellrig: "0.1.0", protocol: 1 },
};

export const COMPLETE: RunResult = {
  status: "complete",
  board_time_s: 240,
  wall_time_s: 3.9,
  fault: null,
  timing: { frames: 16_000_000, overruns: 0 },
};
