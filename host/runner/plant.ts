import { Quantity } from "../../assembly/plant/cell/quantity.ts";
import type { Column } from "../formats/bdf.ts";
import type { Cell } from "../formats/cells/cell.ts";
import type { CellTable } from "../formats/cells/cell-table.ts";
import type { Rig } from "../formats/rigs/rigs.ts";
import type { BoardDescription } from "../link/identity.ts";

/** The PRU's, and the Pico's. */
export const CLOCK_HZ = 200e6;

/** What a simulated rig is made of. */
export interface PlantSpec<R extends Rig = Rig> {
  rig: R;
  cells: Cell[];
  /** One for each cell. */
  socs: number[];
  seed: number;
}

/** What every plant module exports once it is built, beside the imports of firmware/board.ts. Booleans are 0 and 1. */
export interface Plant {
  setup(wiring: number, frameCycles: number, inputs: number, outputs: number, reference: number): number;
  advance(): void;
  setDeadline(time_s: number): void;
  input(channel: number): number;
  alarm(): number;
  drive(output: number, counts: number): void;
  connect(closed: number): void;

  time_s(): number;
  isConnected(): number;
  isOnReference(): number;
  charge_As(cell: number): number;
  cell_V(cell: number): number;
  soc(cell: number): number;
  surface_degC(cell: number): number;
}

/** A plant, and what the desktop runner says of a board that is wired to it. */
export interface SimulatedRig<P extends Plant = Plant> {
  plant: P;
  abilities: Pick<BoardDescription, "adcCodes" | "spacing_s" | "wirings">;
  /** What each `--inject` fault does to this rig. The faults of the line are the same for all. */
  faults: Record<string, () => void>;
  /** For a rig whose load is what it holds: its voltage, and the energy that it has taken. */
  load?(): { voltage_V: number; energy_J: number };
  /** For a rig whose frames are long, and whose runs are. Others give true values every 0.1 s. */
  slowTruth?: SlowTruth;
}

export interface SlowTruth {
  period_s: number;
  /** From the closing of the disconnect to the first outputs, where the experiment's time starts. */
  lead_s: number;
  /** The plant's clock may be ahead of its true values, which are of this time. */
  stepped_s(): number;
  /** Whether the current was told to jump since the last call. The plant hands control back when it is. */
  jumped(): boolean;
  /** More columns, for the time since the last call. */
  more(): Partial<Record<Column, number>>;
}

/** The exports of assembly/plant/cell/parts.ts. */
export type CellBuilder = Record<"addCell" | "addOcvPoint" | "addRcPair" | "addToTable", (...values: number[]) => void>;

export function addCells(plant: CellBuilder, cells: Cell[], socs: number[], ambient_degC: number): void {
  for (const [index, { capacity_Ah, l_H, r0_ohm, thermal, ocv, rc, tables }] of cells.entries()) {
    plant.addCell(
      socs[index] ?? 0,
      capacity_Ah,
      l_H,
      r0_ohm,
      ambient_degC,
      thermal.core_J_per_K,
      thermal.surface_J_per_K,
      thermal.core_to_surface_K_per_W,
      thermal.surface_to_ambient_K_per_W,
    );
    for (const [point, soc] of ocv.soc.entries()) plant.addOcvPoint(index, soc, ocv.V[point] ?? 0);
    for (const { r_ohm, tau_s } of rc) plant.addRcPair(index, r_ohm, tau_s);
    const addTable = (quantity: number, table: CellTable | undefined): void => {
      if (!table) return;
      for (const [list, numbers] of [table.soc, table.degC, table.current_A, table.values].entries()) {
        for (const value of numbers) plant.addToTable(index, quantity, list, value);
      }
    };
    addTable(Quantity.Capacity, tables?.capacity_Ah);
    addTable(Quantity.OcvShift, tables?.ocv_shift_V);
    addTable(Quantity.R0, tables?.r0_ohm);
    for (const [pair, { r_ohm, tau_s }] of tables?.rc.entries() ?? []) {
      addTable(Quantity.Pairs + 2 * pair, r_ohm);
      addTable(Quantity.Pairs + 2 * pair + 1, tau_s);
    }
  }
}
