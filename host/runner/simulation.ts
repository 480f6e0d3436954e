// A simulated board on a simulated rig, behind a serial line. Time passes only inside `exchange`.
import { roundTo } from "../common/numbers.ts";
import type { Firmware } from "../toolchain/image.ts";
import type { Kernel } from "../toolchain/kernel.ts";
import { type Injection, LINE_FAULTS } from "./injections.ts";
import type { Machine } from "./machine.ts";
import type { Plant, PlantSpec, SimulatedRig } from "./plant.ts";
import { Wire } from "./wire.ts";

export interface SimulationSpec extends PlantSpec, Firmware {
  /** The kernel that the board powers up with. */
  kernel: Kernel;
  injections: Injection[];
  /** The experiment starts when the disconnect first closes on this. Faults and true values count from then. */
  subject: "cells" | "reference";
  /** Between rows of true values, in place of the rig's own period. */
  truth_s?: number;
}

export type TruthRow = CellTruth | { cell: "load"; time_s: number; voltage_V: number; power_W: number };

interface CellTruth {
  cell: number;
  time_s: number;
  voltage_V: number;
  /** The mean since the row before. */
  current_A: number;
  net_Ah: number;
  surface_degC: number;
  soc: number;
}

export interface Exchange {
  bytes: Uint8Array;
  now_s: number;
  truth: TruthRow[];
}

interface Counters {
  time_s: number;
  charge_As: number[];
  load_J?: number;
}

const WIRE_SLICE_S = 0.0005;
/** A batch ends early at this size, long before the board runs out of steps or of room for records. */
const BATCH_BYTES = 600;
/** An emulated board sets its outputs some microseconds into a frame. */
const SAME_INSTANT_S = 1e-4;
const TRUTH_PERIOD_S = 0.1;

export class Simulation {
  readonly plant: Plant;
  readonly wire: Wire;
  /** Told each time that the disconnect moves. */
  onSwitch: (closed: boolean) => void = () => {};
  #actions: { at_s: number; action: () => void }[] = [];
  #truth: TruthRow[] = [];
  #start: Counters | undefined;
  #last: Counters = { time_s: -1, charge_As: [] };
  #connected = 0;

  constructor(
    readonly spec: SimulationSpec,
    readonly rig: SimulatedRig,
    readonly machine: Machine,
  ) {
    this.plant = rig.plant;
    this.wire = new Wire(machine, spec.seed);
  }

  /** Returns after `wait_s`, or as the line falls idle after bytes for the host: if `unhurried`, after a batch of them. */
  exchange(bytes: Uint8Array, wait_s: number, unhurried = false): Exchange {
    const { plant, wire } = this;
    wire.send(bytes);
    const end_s = plant.time_s() + wait_s;
    let now_s = plant.time_s();
    const enoughBytes = (): number => (unhurried && this.#connected ? BATCH_BYTES : 1);
    do {
      const { busy } = wire;
      const until_s = Math.min(busy ? now_s + WIRE_SLICE_S : end_s, this.#actions[0]?.at_s ?? end_s);
      // At least a frame, so that time passes however short the wait.
      this.machine.run(Math.max(until_s, now_s + 1e-6), !busy);
      if (busy) wire.carry(plant.time_s() - now_s);
      now_s = plant.time_s();
      if (plant.isConnected() !== this.#connected) this.#switched();
      if (this.rig.slowTruth?.jumped() && now_s > this.#last.time_s + SAME_INSTANT_S) this.#noteTruth();
      while ((this.#actions[0]?.at_s ?? Infinity) <= now_s + 1e-9) this.#actions.shift()?.action();
    } while (now_s < end_s && (wire.busy || wire.arrivedBytes < enoughBytes()));
    return { bytes: wire.takeArrivals(), now_s, truth: this.#truth.splice(0) };
  }

  #at(at_s: number, action: () => void): void {
    this.#actions.push({ at_s, action });
    this.#actions.sort((a, b) => a.at_s - b.at_s);
  }

  #switched(): void {
    const { plant, wire, spec } = this;
    this.#connected = plant.isConnected();
    this.onSwitch(this.#connected !== 0);
    if (!this.#start && this.#connected && plant.isOnReference() === Number(spec.subject === "reference")) {
      const { period_s = TRUTH_PERIOD_S, lead_s = 0 } = this.rig.slowTruth ?? {};
      const start_s = plant.time_s() + lead_s;
      this.#start = { ...this.#counters(), time_s: start_s };
      this.#last = { ...this.#start, time_s: -1 };
      // What came before the experiment is not in its first row.
      this.rig.slowTruth?.more();
      const tick = (count: number): void => {
        this.#noteTruth();
        this.#at(start_s + (count + 1) * (spec.truth_s ?? period_s), () => tick(count + 1));
      };
      this.#at(start_s, () => tick(0));
      for (const { fault, at_s } of spec.injections) {
        const later = (delay_s: number, action: () => void): void => this.#at(start_s + at_s + delay_s, action);
        later(0, () => {
          this.#noteTruth();
          LINE_FAULTS[fault]?.(wire, spec.rig.limits.lease_s, later);
          this.rig.faults[fault]?.();
        });
      }
    }
    this.#noteTruth();
    // The run may end before the next row is due, and its last row should show the rig at rest.
    if (!this.#connected && this.rig.slowTruth) this.#at(plant.time_s() + TRUTH_PERIOD_S, () => this.#noteTruth());
  }

  #counters(): Counters {
    const time_s = this.rig.slowTruth?.stepped_s() ?? this.plant.time_s();
    const charge_As = this.spec.cells.map((_, cell) => this.plant.charge_As(cell));
    return { time_s, charge_As, load_J: this.rig.load?.().energy_J };
  }

  #noteTruth(): void {
    const { plant } = this;
    const now = this.#counters();
    if (!this.#start || now.time_s === this.#last.time_s || now.time_s < this.#start.time_s - 1e-9) return;
    const more = this.rig.slowTruth?.more();
    const time_s = roundTo(now.time_s - this.#start.time_s, 1e9);
    const load = this.rig.load?.();
    if (load) {
      const power_W = (load.energy_J - (this.#last.load_J ?? 0)) / (now.time_s - this.#last.time_s);
      this.#truth.push({ cell: "load", time_s, voltage_V: load.voltage_V, power_W });
    }
    for (const [cell, charge_As] of now.charge_As.entries()) {
      this.#truth.push({
        cell,
        time_s,
        voltage_V: plant.cell_V(cell),
        current_A: (charge_As - (this.#last.charge_As[cell] ?? 0)) / (now.time_s - this.#last.time_s),
        net_Ah: (charge_As - (this.#start.charge_As[cell] ?? 0)) / 3600,
        surface_degC: plant.surface_degC(cell),
        soc: plant.soc(cell),
        ...more,
      });
    }
    this.#last = now;
  }
}
