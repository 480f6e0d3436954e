// Drives untrimmed DAC outputs into the reference, and gives the mean readings at each.

import { DAC_MAX, Ending, Input, Order } from "../../../assembly/sdk/cycler/codes.ts";
import { sum } from "../../common/numbers.ts";
import { type LinearRig, pathOhm, type Side } from "../../formats/rigs/linear-rig.ts";
import type { Session } from "../session.ts";
import { type BoardStep, Cycler, type CyclerRecord } from "./cycler.ts";
import { cyclerParameters } from "./cycler-parameters.ts";
import { FRAME_S, framesOf, nominalCorrections } from "./scales.ts";

export interface Level {
  side: Side;
  output: number;
  duration_s: number;
  /** Gets the level's readings: one in all, or one for each frame. A level without it only lets the loop settle. */
  keep?(readings: LevelReading[]): void;
  eachFrame?: true;
}

/** Currents are sizes, and all values are by the rig's nominal gains. */
export interface LevelReading {
  duration_s: number;
  current_A: number;
  voltage_V: number;
  board_degC: number;
}

/** Twelve time constants of the paper's loops. */
export const settling_s = ({ charger, discharger }: LinearRig): number =>
  framesOf(4 * Math.max(charger.settle_s, discharger.settle_s) + FRAME_S) * FRAME_S;

/** The greatest current that each loop can pass through the reference. */
export function referenceReach(rig: LinearRig): Record<Side, number> {
  const { source_V, r_ohm } = rig.reference;
  const { supply_V, dropout_V } = rig.charger;
  return {
    charger: Math.min(rig.limits.max_current_A, (0.95 * (supply_V - dropout_V - source_V)) / r_ohm),
    discharger: Math.min(rig.limits.max_current_A, (0.97 * source_V) / (pathOhm(rig) + r_ohm)),
  };
}

/** By the rig's nominal values. */
export function outputFor(rig: LinearRig, side: Side, current_A: number): number {
  const { zero_output, step_A } = nominalCorrections(rig)[side];
  return Math.min(Math.round(zero_output + current_A / step_A), DAC_MAX);
}

function levelStep({ side, output, duration_s, eachFrame }: Level): BoardStep {
  const action = { kind: Order.Raw, value: side === "charger" ? output : -output, frames: framesOf(duration_s) };
  return { rows: eachFrame ? [{ kind: Order.Period, value: 1, frames: 0 }, action] : [action] };
}

export async function runLevels(
  session: Session<LinearRig>,
  levels: Level[],
  onProgress?: (done: number) => void,
): Promise<void> {
  const rest_V = session.reading.values[Input.Voltage] ?? 0;
  let start = { time_s: 0, charge_Ah: 0, energy_Wh: 0 };
  let readings: LevelReading[] = [];
  const take = (record: CyclerRecord): void => {
    const level = levels[record.step - 1];
    if (!level || (record.ending === Ending.None && !level.eachFrame)) return;
    const { time_s, board_degC } = record;
    const end = { time_s, charge_Ah: record.in_Ah + record.out_Ah, energy_Wh: record.in_Wh + record.out_Wh };
    const [duration_s, charge_Ah] = [time_s - start.time_s, end.charge_Ah - start.charge_Ah];
    const voltage_V = charge_Ah > 0 ? (end.energy_Wh - start.energy_Wh) / charge_Ah : rest_V;
    readings.push({ duration_s, current_A: (3600 * charge_Ah) / duration_s, voltage_V, board_degC });
    start = end;
    if (record.ending === Ending.None) return;
    // A level that the host's stall has merged with a rest, or with another, says nothing.
    const covered_s = sum(readings.map((reading) => reading.duration_s));
    if (framesOf(covered_s) === framesOf(level.duration_s)) level.keep?.(readings);
    readings = [];
    onProgress?.(record.step / levels.length);
  };
  await session.set(cyclerParameters(session, nominalCorrections(session.bench.options.rig)));
  const cycler = new Cycler(session, levels.map(levelStep), take);
  await cycler.start();
  await cycler.run();
}
