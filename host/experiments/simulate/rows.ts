import { roundTo } from "../../common/numbers.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import { PINNED_V } from "../../runner/dfn.ts";
import type { Model } from "../../runner/model.ts";

export const PROFILE_KEYS = ["time_s", "voltage_V", "current_A", "net_Ah", "surface_degC", "core_degC", "soc"] as const;
export const STEP_KEYS = [...PROFILE_KEYS, "step", "cycle"] as const;

export type ProfileRow = Record<(typeof PROFILE_KEYS)[number], number>;
export type SimulatedRow = Record<(typeof STEP_KEYS)[number], number>;

/** Far finer than any model is true, and short to print. */
export const rounded = (value: number): number => roundTo(value, 1e9);

/** Ends are found to well within this. */
const SLACK = 1e-4;

/** Says, once for each limit, when a row first passes it. */
export function limitWatch(
  model: Model,
  { name, limits }: Cell,
  warn: (message: string) => void,
): (row: ProfileRow) => void {
  const limit = (key: keyof Cell["limits"], unit: string): string =>
    `${formatQuantity(limits[key], unit, 4)}, the limits.${key} of ${name}`;
  let checks: [isPast: (row: ProfileRow) => boolean, what: string][] = [
    [(row) => row.voltage_V < limits.min_V - SLACK, `the voltage is below ${limit("min_V", "V")}`],
    [(row) => row.voltage_V > limits.max_V + SLACK, `the voltage is above ${limit("max_V", "V")}`],
    [(row) => -row.current_A > limits.max_discharge_A * 1.01, `the current is above ${limit("max_discharge_A", "A")}`],
    [(row) => row.current_A > limits.max_charge_A * 1.01, `the current is above ${limit("max_charge_A", "A")}`],
    [
      (row) => row.surface_degC > limits.max_degC,
      `the surface is above ${limits.max_degC} °C, the limits.max_degC of ${name}`,
    ],
    [(row) => row.soc < -0.02, "the cell is past empty, where its model means little (is --soc right?)"],
    [(row) => row.soc > 1.02, "the cell is past full, where its model means little (is --soc right?)"],
    [(row) => !Number.isFinite(row.voltage_V), "the model cannot carry the current, and such rows have no voltage"],
  ];
  let hasEnded = false;
  return (row) => {
    if (!hasEnded && PINNED_V.includes(row.voltage_V) && model.end()) {
      hasEnded = true;
      warn(
        `At ${roundTo(row.time_s, 1e3)} s the model of ${name} is at its end: ${model.end()}. ` +
          `It stands still and reads ${row.voltage_V} V until the current falls by half.`,
      );
    }
    for (const check of checks) {
      if (!check[0](row)) continue;
      warn(`At ${roundTo(row.time_s, 1e3)} s ${check[1]}. The simulation goes on.`);
      checks = checks.filter((other) => other !== check);
    }
  };
}
