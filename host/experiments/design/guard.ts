// A profile runs open loop, so it is made safe as it is written. Each hold is tried on the four worst cases of the
// real cell, smaller or larger than its file's and emptier or fuller, and is cut back until all keep every limit.

import { clamp } from "../../common/numbers.ts";
import { ocvAt } from "../../formats/cells/cell.ts";
import { pathOhm } from "../../formats/rigs/linear-rig.ts";
import { type Model, openModel } from "../../runner/model.ts";
import { FRAME_S, framesOf } from "../linear/scales.ts";
import { Undoable } from "../simulate/undoable.ts";
import { DOUBT, type Scope } from "./scope.ts";

/** A stretch of the profile, with the file's own cell at its end. */
export interface Held {
  current_A: number;
  duration_s: number;
  voltage_V: number;
  soc: number;
}

const HALVINGS = 6;
/** What a loop's zero may be off by. */
const OFFSET_A = 1e-4;
/** Of the load's resistance, which has its own tolerance and warms. */
const LOAD_SPARE = 1.03;

/** A smaller cell is the same model under a larger current. `lean` is 1 if it runs fuller than the file's. */
class Case {
  readonly cell: Undoable;
  /** What its drop in voltage is multiplied by, beyond what its size gives. */
  readonly #stiffer: number;

  constructor(
    readonly scope: Scope,
    readonly lean: number,
    readonly size: number,
  ) {
    const { cell, rig, soc, margin } = scope;
    const start = clamp(soc + lean * DOUBT.soc * margin, 0, 1);
    this.cell = new Undoable(openModel(cell, start, rig.simulation.ambient_degC));
    this.#stiffer = (1 + DOUBT.resistance * margin) * size;
  }

  /** Holds the current, and says whether all limits were kept. Only those that it drives towards count. */
  bears(current_A: number, duration_s: number): boolean {
    const { rig, tolerance, rise_K, lowest_V, highest_V, lowest_soc, highest_soc } = this.scope;
    const { model } = this.cell;
    const off_A = current_A === 0 ? 0 : this.lean * (tolerance * Math.abs(current_A) + OFFSET_A);
    const own_A = (current_A + off_A) / this.size;
    const [first_V, first_degC] = [this.#voltage(own_A), model.core_degC()];
    this.cell.hold(own_A, duration_s);
    const last_V = this.#voltage(own_A);
    // The surface is never warmer than the core has been.
    const isCool = model.core_degC() <= Math.max(rig.simulation.ambient_degC + rise_K, first_degC);
    if (!isCool || model.end()) return false;
    if (current_A > 0) return Math.max(first_V, last_V) <= highest_V && model.soc() <= highest_soc;
    const needed_V = Math.max(lowest_V, -LOAD_SPARE * current_A * pathOhm(rig));
    return Math.min(first_V, last_V) >= needed_V && model.soc() >= lowest_soc;
  }

  #voltage(own_A: number): number {
    const { model } = this.cell;
    const rest_V = ocvAt(this.scope.cell, model.soc());
    return rest_V + this.#stiffer * (model.voltage_V(own_A) - rest_V);
  }
}

export class Guard {
  readonly holds: Held[] = [];
  time_s = 0;
  /** The cell as its file has it. */
  readonly model: Model;
  readonly #cases: Case[];

  constructor(readonly scope: Scope) {
    const { cell, rig, soc, margin } = scope;
    this.model = openModel(cell, soc, rig.simulation.ambient_degC);
    this.#cases = [1 - margin, 1 + margin].flatMap((size) => [-1, 1].map((lean) => new Case(scope, lean, size)));
  }

  /** How far the SOC may still fall and rise. The range narrows as the error in the counted charge grows. */
  get room(): [down: number, up: number] {
    const least = (room: (soc: number) => number): number =>
      Math.max(0, Math.min(...this.#cases.map(({ cell, size }) => size * room(cell.model.soc()))));
    return [least((soc) => soc - this.scope.lowest_soc), least((soc) => this.scope.highest_soc - soc)];
  }

  /** In that range, from 0 to 1. */
  get position(): number {
    const [down, up] = this.room;
    return down / (down + up) || 0;
  }

  /** Of the rise that is allowed. */
  get warmth(): number {
    const { rig, rise_K } = this.scope;
    return (Math.max(...this.#cases.map(({ cell }) => cell.model.core_degC())) - rig.simulation.ambient_degC) / rise_K;
  }

  /** Adds a hold with as much of `wanted_A` as is safe. A current that is no number is a rest. */
  hold(wanted_A: number, wanted_s: number): Held {
    const { charge_A, discharge_A } = this.scope;
    const duration_s = framesOf(wanted_s) * FRAME_S;
    const current_A = this.#safePart(clamp(wanted_A || 0, -discharge_A, charge_A), duration_s);
    this.model.hold(current_A, duration_s);
    this.time_s += duration_s;
    const held = { current_A, duration_s, voltage_V: this.model.voltage_V(current_A), soc: this.model.soc() };
    this.holds.push(held);
    return held;
  }

  /** Leaves the cases at the end of the hold. */
  #safePart(wanted_A: number, duration_s: number): number {
    const part = (share: number): number => {
      const current_A = Math.trunc(1e4 * share * wanted_A) / 1e4;
      return Math.abs(current_A) < this.scope.least_A ? 0 : current_A;
    };
    // The first case to fail spares the rest a try.
    let tried = 0;
    const hold = (current_A: number): boolean => {
      const failed = this.#cases.findIndex((each) => !each.bears(current_A, duration_s) && current_A !== 0);
      tried = failed < 0 ? this.#cases.length : failed + 1;
      return failed < 0;
    };
    const undo = (): void => {
      for (const { cell } of this.#cases.slice(0, tried)) cell.undo();
    };
    if (hold(part(1))) return part(1);
    let share = 0;
    for (let step = 1 / 2; step >= 2 ** -HALVINGS; step /= 2) {
      undo();
      if (hold(part(share + step))) share += step;
    }
    undo();
    hold(part(share));
    return part(share);
  }
}
