import type { Cell } from "../formats/cells/cell.ts";
import { NOMINAL } from "../formats/cells/cell-table.ts";
import type { DfnCell } from "../formats/cells/dfn/cell-file.ts";
import type { Dfn } from "../formats/cells/dfn/parameters.ts";
import { addDfn, type DfnBuilder, END_REASONS, type Resolution } from "./dfn.ts";
import { addCells, type CellBuilder } from "./plant.ts";
import { builtModule, instantiate } from "./wasm.ts";

const RESULTS = ["voltage_V", "soc", "surface_degC", "core_degC"] as const;

/** One value for each row of a profile: at the row's time, with the row's current just begun. */
export type ModelRows = Record<(typeof RESULTS)[number], Float64Array>;

/** A cell model with no rig. Positive current charges it. */
export interface Model {
  hold(current_A: number, duration_s: number): void;
  /** The terminal voltage now, if this current flows. It lets no time pass. */
  voltage_V(current_A: number): number;
  soc(): number;
  surface_degC(): number;
  core_degC(): number;
  /** Sets the core and the surface, for a cell that does not start at the ambient temperature. */
  heat(to_degC: number): void;
  /** From the present state. A row's current holds until the next row's time. */
  run(time_s: Float64Array, current_A: Float64Array): ModelRows;
  /** Keeps the present state, in place of any kept before, for `restore` to go back to. */
  save(): void;
  restore(): void;
  /** Why the model first failed to carry a current, if it has. While it fails, its voltage reads 0 V or 6 V. */
  end(): string | undefined;
}

export interface DfnModel extends Model {
  /** At rest, at the ambient temperature. It takes microseconds. */
  reset(soc: number): void;
  /** In the negative particles, the electrolyte or the positive particles. */
  lithium_mol(place: 0 | 1 | 2): number;
  /** The voltage of one of the `nudged` cells, counted from 1. */
  nudged_V(current_A: number, cell: number): number;
}

/** The exports of assembly/plant/cell/module.ts. */
type CellModule = Omit<DfnModel, "run" | "save" | "restore" | "end"> &
  CellBuilder &
  DfnBuilder & {
    end(): number;
    open(): void;
    batchAddress(): number;
    batchRows(): number;
    runBatch(rows: number): void;
  };

function run(module: CellModule, time_s: Float64Array, current_A: Float64Array): ModelRows {
  const size = module.batchRows();
  // A view is lost when the memory grows, so each use makes its own.
  const column = (index: number, rows: number) =>
    new Float64Array(module.memory.buffer, module.batchAddress() + 8 * size * index, rows);
  const results = Object.fromEntries(RESULTS.map((key) => [key, new Float64Array(time_s.length)])) as ModelRows;
  for (let first = 0; first < time_s.length; first += size) {
    const rows = Math.min(size, time_s.length - first);
    const held_s = column(0, rows);
    for (let row = 0; row < rows; row++) {
      const now_s = time_s[first + row] ?? 0;
      held_s[row] = (time_s[first + row + 1] ?? now_s) - now_s;
    }
    column(1, rows).set(current_A.subarray(first, first + rows));
    module.runBatch(rows);
    for (const [index, key] of RESULTS.entries()) results[key].set(column(2 + index, rows), first);
  }
  return results;
}

/** A model's whole state is in its module's memory. The batch, which is most of that memory, holds none. */
function saver(module: CellModule): Pick<Model, "save" | "restore"> {
  const start = module.batchAddress();
  const end = start + 8 * module.batchRows() * (2 + RESULTS.length);
  let saved = new Uint8Array(0);
  const copy = (from: Uint8Array, to: Uint8Array): void => {
    to.set(from.subarray(0, start));
    to.set(from.subarray(end), end);
  };
  return {
    save() {
      const memory = new Uint8Array(module.memory.buffer);
      if (saved.length !== memory.length) saved = new Uint8Array(memory.length);
      copy(memory, saved);
    },
    restore: () => copy(saved, new Uint8Array(module.memory.buffer)),
  };
}

interface DfnOptions {
  resolution?: Resolution;
  /** Cells that differ very slightly. They take the same steps, and their differences are forward sensitivities. */
  nudged?: Dfn[];
}

function open(cell: Cell, soc: number, ambient_degC: number, options: DfnOptions = {}): [Model, CellModule] {
  const module = instantiate<CellModule>(builtModule("cell"));
  addCells(module, [cell], [soc], ambient_degC);
  if (cell.dfn) addDfn(module, cell.dfn, options.resolution, options.nudged);
  module.open();
  const { hold, voltage_V, surface_degC, core_degC, heat } = module;
  const model: Model = {
    hold,
    voltage_V,
    soc: module.soc,
    surface_degC,
    core_degC,
    heat,
    ...saver(module),
    run: (...rows) => run(module, ...rows),
    end: () => (cell.dfn ? END_REASONS[module.end()] : undefined),
  };
  return [model, module];
}

const ownAmbient_degC = (cell: Cell): number => cell.thermal.ambient_degC ?? NOMINAL.degC;

/** The cell at rest, at the ambient temperature. */
export function openModel(cell: Cell, soc: number, ambient_degC = ownAmbient_degC(cell)): Model {
  return open(cell, soc, ambient_degC)[0];
}

/** The same, with what only a DFN has. */
export function openDfn(cell: DfnCell, soc: number, options: DfnOptions & { ambient_degC?: number } = {}): DfnModel {
  const [model, { reset, lithium_mol, nudged_V }] = open(
    cell,
    soc,
    options.ambient_degC ?? ownAmbient_degC(cell),
    options,
  );
  return { ...model, reset, lithium_mol, nudged_V };
}
