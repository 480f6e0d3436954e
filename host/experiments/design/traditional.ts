// The plan that a laboratory would run: a slow OCV test, rate tests and pulse tests. It is a protocol and not a
// profile, as over days only voltage ends keep a cell within its limits and find its true ends.
import { ocvAt } from "../../formats/cells/cell.ts";
import { readProtocol } from "../../formats/protocols/protocol.ts";
import { pathOhm } from "../../formats/rigs/linear-rig.ts";
import { openModel } from "../../runner/model.ts";
import { simulateSteps } from "../simulate/steps.ts";
import type { Scope } from "./scope.ts";

const RATES_C = [0.5, 1, 2];
const PULSE_SETS = 10;
/** Each pulse's share of the greatest current, and its length in s. */
const PULSES = [
  [0.3, 30],
  [0.6, 10],
  [1, 10],
] as const;

export function traditionalSteps(scope: Scope): string[] {
  const { cell, rig, charge_A, discharge_A, sustained_A, least_A, margin } = scope;
  const top_V = Math.min(scope.highest_V, ocvAt(cell, 1));
  const bottom_V = Math.max(scope.lowest_V, ocvAt(cell, scope.lowest_soc));
  const [top, bottom] = [`${top_V.toFixed(3)} V`, `${bottom_V.toFixed(3)} V`];
  const drawn_A = Math.min(discharge_A, (0.97 * bottom_V) / pathOhm(rig));
  // A smaller, more resistive cell warms more.
  const cool_A = (1 - margin) * sustained_A;
  const amps = (current_A: number): string => `${Number(Math.max(current_A, least_A).toPrecision(3))} A`;
  const into = (rate_C: number): number => Math.min(rate_C * cell.capacity_Ah, charge_A, cool_A);
  const from = (rate_C: number): number => Math.min(rate_C * cell.capacity_Ah, drawn_A, cool_A);

  const rest = "Rest for 1 hour (10 second period)";
  const empty = (rate_C: number, period_s: number): string[] => [
    `Discharge at ${amps(from(rate_C))} until ${bottom} (${period_s} second period)`,
    rest,
  ];
  const fill = (rate_C: number, period_s: number): string[] => [
    `Charge at ${amps(into(rate_C))} until ${top} (${period_s} second period)`,
    `Hold at ${top} for 3 hours or until ${amps(Math.max(into(1 / 50), 2 * least_A))} (10 second period)`,
    rest,
  ];
  const rates_C = RATES_C.filter((rate_C, at) => from(rate_C) > 1.1 * from(RATES_C[at - 1] ?? 0));
  const pulses = PULSES.flatMap(([share, length_s]) => [
    `Discharge at ${amps(Math.min(share * drawn_A, 3 * cool_A))} for ${length_s} seconds or until ${bottom}`,
    "Rest for 1 minute",
    `Charge at ${amps(Math.min(share * charge_A, 3 * cool_A))} for ${length_s} seconds or until ${scope.highest_V.toFixed(3)} V`,
    "Rest for 1 minute",
  ]);
  const move_s = Math.round((3600 * cell.capacity_Ah) / (PULSE_SETS * from(0.5)));
  return [
    "Rest for 1 minute",
    ...fill(0.5, 10),
    ...empty(1 / 20, 60),
    ...fill(1 / 20, 60),
    ...rates_C.flatMap((rate_C) => [...empty(rate_C, 2), ...fill(rate_C, 2)]),
    `Repeat ${PULSE_SETS} times:`,
    `Discharge at ${amps(from(0.5))} for ${move_s} seconds or until ${bottom}`,
    "Rest for 1 minute",
    rest,
    ...pulses,
    "End",
  ];
}

/** On the cell as its file has it. */
export function protocolDuration({ cell, rig, soc }: Scope, steps: string[]): number {
  const protocol = readProtocol({ steps }, cell.capacity_Ah, () => {});
  const model = openModel(cell, soc, rig.simulation.ambient_degC);
  // Rows are not wanted, and cost most of the time.
  const sparse = [...protocol.steps()].map((step) => ({ ...step, period_s: 3600 }));
  let end_s = 0;
  for (const { time_s } of simulateSteps(model, cell, sparse, () => {})) end_s = time_s;
  return Math.round(end_s);
}
