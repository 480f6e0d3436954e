// Refuses what the rig and its cells cannot do, from the cell files and the voltages at rest.

import { InputError } from "../../common/errors.ts";
import { mean, sum } from "../../common/numbers.ts";
import { type Cell, ocvAt, resistanceAfter, socAt } from "../../formats/cells/cell.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { BuckRig } from "../../formats/rigs/buck-rig.ts";
import { cutOff_V, outputLimit_A, reach_A } from "../buck/model.ts";
import { branchReadings, LOAD_CHANNEL } from "../buck/setup.ts";
import { type Channel, rangeOf } from "../channel.ts";
import type { Session } from "../session.ts";

/** For the tolerances of the diodes and the load. */
const MARGIN = 1.05;
/** Fewer steps of the ADC than these cannot hold a load within 2 %. */
const LEAST_VOLTAGE_STEPS = 200;
const LEAST_CURRENT_STEPS = 100;
const MOST_POWER_W = 400;
const MOST_CELL_OHM = 10;
/** A cell must last the estimator this long at the rig's full current. */
const SHORTEST_S = 2;

export function checkCells(rig: BuckRig, cells: Cell[]): void {
  for (const cell of cells) {
    if (resistanceAfter(cell) > MOST_CELL_OHM) {
      throw new InputError(
        `--cell: ${cell.name} has ${formatQuantity(resistanceAfter(cell), "ohm")}, and the buck rig takes cells of up to ${MOST_CELL_OHM} Ω. Is it in ohms?`,
      );
    }
    const least_Ah = (outputLimit_A(rig) * SHORTEST_S) / 3600;
    if (cell.capacity_Ah < least_Ah) {
      throw new InputError(
        `--cell: ${cell.name} holds ${formatQuantity(cell.capacity_Ah, "Ah")}, and this rig needs ${formatQuantity(least_Ah, "Ah")} or more to follow its SOC.`,
      );
    }
  }
}

export function restingSocs({ bench, reading }: Session<BuckRig>): number[] {
  const branches = branchReadings(reading.values);
  return bench.options.cells.map((cell, index) => socAt(cell, branches[index]?.voltage_V ?? 0));
}

function canHold({ bench }: Session<BuckRig>, socs: number[], load_V: number): boolean {
  const { rig, cells } = bench.options;
  const reach = cells.map((cell, index) => reach_A(rig, cell, ocvAt(cell, socs[index] ?? 0), load_V));
  return sum(reach) >= (MARGIN * load_V) / rig.load.r_ohm;
}

/** `asked` names the option and its value; `show` puts a load voltage in that option's terms. */
export function checkLoad(
  session: Session<BuckRig>,
  load_V: number,
  asked: string,
  show: (load_V: number) => string,
  socs = restingSocs(session),
): void {
  const { r_ohm } = session.bench.options.rig.load;
  const [voltage, , , current] = session.setup.channels.slice(LOAD_CHANNEL) as [Channel, Channel, Channel, Channel];
  const least_V = Math.max(
    LEAST_VOLTAGE_STEPS / Math.abs(voltage.codes_per_unit),
    (LEAST_CURRENT_STEPS * r_ohm) / Math.abs(current.codes_per_unit),
  );
  if (load_V < least_V) {
    throw new InputError(`${asked} is too little for the rig's sensors to hold. Give ${show(1.01 * least_V)} or more.`);
  }
  let most_V = Math.min(rangeOf(voltage, session.adcCodes)[1] / MARGIN, Math.sqrt(MOST_POWER_W * r_ohm));
  if (load_V <= most_V && canHold(session, socs, load_V)) return;
  while (most_V >= least_V && !canHold(session, socs, 1.005 * most_V)) most_V *= 0.995;
  const remedy =
    most_V < least_V
      ? "They can give next to nothing: charge them, and check their limits."
      : `Give ${show(0.995 * most_V)} at most, or use more or fuller cells.`;
  throw new InputError(`${asked} is more than the cells can give through this rig, within their limits. ${remedy}`);
}

/** The lowest mean SOC at which the load is still held, if the fullest cells are always drained first. */
export function lowestMeanSoc(session: Session<BuckRig>, load_V: number): number {
  const { cells } = session.bench.options;
  const start = restingSocs(session);
  const floors = cells.map((cell) => socAt(cell, cutOff_V(cell)));
  let lowest = mean(start);
  for (let level = 1; level >= 0; level -= 0.002) {
    const socs = start.map((soc, index) => Math.min(soc, Math.max(level, floors[index] ?? 0)));
    if (!canHold(session, socs, load_V)) break;
    lowest = mean(socs);
  }
  return lowest;
}

/** The numbers of the cells whose voltage at rest says little of their SOC: 3 mV is more than 2 points. */
export function flatCells(session: Session<BuckRig>): number[] {
  const branches = branchReadings(session.reading.values);
  return session.bench.options.cells.flatMap((cell, index) => {
    const rest_V = branches[index]?.voltage_V ?? 0;
    return socAt(cell, rest_V + 0.003) - socAt(cell, rest_V - 0.003) > 0.04 ? [index + 1] : [];
  });
}
