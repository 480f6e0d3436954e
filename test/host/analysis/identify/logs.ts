// Logs of known cells, from the plant's model.
import { type Cell, cellFile } from "../../../../host/formats/cells/cell.ts";
import type { CyclerLog } from "../../../../host/formats/cycler/log.ts";
import { openModel } from "../../../../host/runner/model.ts";
import { random } from "../random.ts";

const cellOf = (file: object): Cell => ({ ...cellFile.parse({ format: 1, ...file }), name: "known" });

export const NMC = cellOf({
  capacity_Ah: 3,
  ocv: { soc: [0, 0.05, 0.1, 0.3, 0.5, 0.8, 1], V: [3, 3.3, 3.45, 3.6, 3.7, 3.95, 4.2] },
  r0_ohm: 0.03,
  rc: [
    { r_ohm: 0.01, tau_s: 8 },
    { r_ohm: 0.015, tau_s: 120 },
  ],
  thermal: { core_to_surface_K_per_W: 3, surface_to_ambient_K_per_W: 9 },
});

export const LFP = cellOf({
  capacity_Ah: 100,
  ocv: { soc: [0, 0.02, 0.1, 0.3, 0.6, 0.7, 0.975, 1], V: [2.6, 2.95, 3.2, 3.27, 3.29, 3.32, 3.34, 3.5] },
  r0_ohm: 0.0006,
  rc: [{ r_ohm: 0.0005, tau_s: 40 }],
});

export type Hold = [rate_C: number, duration_s: number, period_s: number];

/** Discharge and charge pulses and a rest, at each tenth of the capacity. */
export const pulses = (tenths: number): Hold[] =>
  Array.from({ length: tenths }, (): Hold[] => [
    [0, 10, 5],
    [-2, 18, 1],
    [0, 40, 2],
    [1, 36, 2],
    [-1, 360, 10],
    [0, 900, 30],
  ]).flat();

/** Random currents that take `share` of the capacity. */
export function driving(share: number, seed: number): Hold[] {
  const { uniform } = random(seed);
  const holds: Hold[] = [[0, 4, 2]];
  for (let taken = 0; taken < share; ) {
    const [rate_C, duration_s] = [taken < 0.02 ? -1 : 1 - 4 * uniform(), 2 * Math.ceil(8 * uniform())];
    holds.push([rate_C, duration_s, 2]);
    taken -= (rate_C * duration_s) / 3600;
  }
  return holds;
}

export function logOf(
  cell: Cell,
  soc: number,
  holds: Hold[],
  { noise_V = 5e-4, ambient_degC = 25 } = {},
): Required<Omit<CyclerLog, "ambient_degC">> {
  const [times, currents] = [[0], [] as number[]];
  for (const [rate_C, duration_s, period_s] of [...holds, [0, 1, 1] as Hold]) {
    for (let held_s = 0; held_s < duration_s; held_s += period_s) {
      currents.push(rate_C * cell.capacity_Ah);
      times.push(times.at(-1)! + period_s);
    }
  }
  const [time_s, current_A] = [Float64Array.from(times.slice(0, -1)), Float64Array.from(currents)];
  const rows = openModel(cell, soc, ambient_degC).run(time_s, current_A);
  const { normal } = random(times.length);
  return {
    time_s,
    current_A,
    voltage_V: rows.voltage_V.map((value_V) => value_V + noise_V * normal()),
    surface_degC: rows.surface_degC.map((degC) => degC + 0.03 * normal()),
    net_Ah: rows.soc.map((now) => (now - soc) * cell.capacity_Ah),
  };
}

export function rowsOf(log: CyclerLog, keep: (row: number) => boolean): CyclerLog {
  return Object.fromEntries(
    Object.entries(log).map(([key, values]) => [key, values.filter((_: number, row: number) => keep(row))]),
  ) as unknown as CyclerLog;
}

export function csvOf({ time_s, current_A, voltage_V, surface_degC }: CyclerLog): string {
  const header = `Test Time / s,Current / A,Voltage / V${surface_degC ? ",Surface Temperature / degC" : ""}`;
  const rows = [...time_s].map((t, row) =>
    [t, current_A[row], voltage_V[row], ...(surface_degC ? [surface_degC[row]] : [])].join(),
  );
  return [header, ...rows, ""].join("\n");
}
