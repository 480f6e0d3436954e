// An ideal source on the model. Where the current depends on the voltage, each short stretch holds the current that
// meets the law half-way through. That is of second order, and stable however fast an RC pair is.
import type { Instruction } from "../../formats/protocols/step.ts";
import { findRoot } from "../../numerics/root.ts";
import type { Undoable } from "./undoable.ts";

export interface Terminals {
  current_A: number;
  voltage_V: number;
}

export interface Source {
  /** What flows at this instant. NaN if nothing meets the law, as when a power is more than the cell has. */
  now(): Terminals;
  /** Makes one hold, which can be undone, and returns its current. */
  pass(duration_s: number): number;
}

/** Zero where the law is met. */
type Law = (current_A: number, voltage_V: number) => number;

export function constantSource(cell: Undoable, current_A: number): Source {
  return {
    now: () => ({ current_A, voltage_V: cell.model.voltage_V(current_A) }),
    pass(duration_s) {
      cell.hold(current_A, duration_s);
      return current_A;
    },
  };
}

function lawOf({ mode, value }: Instruction): Law {
  if (mode === "voltage") return (_, voltage_V) => voltage_V - value;
  if (mode === "resistance") return (current_A, voltage_V) => current_A - voltage_V / value;
  return (current_A, voltage_V) => (voltage_V > 0 ? current_A * voltage_V - value : Number.NaN);
}

/** For a step that holds a voltage, a power or a resistance. `scale_A` is a current of usual size. */
export function feedbackSource(cell: Undoable, step: Instruction, scale_A: number): Source {
  const { model } = cell;
  const law = lawOf(step);
  let latest_A = 0;
  return {
    now() {
      const current_A = findRoot((try_A) => law(try_A, model.voltage_V(try_A)), latest_A, scale_A);
      if (Number.isNaN(current_A)) return { current_A, voltage_V: Number.NaN };
      latest_A = current_A;
      return { current_A, voltage_V: model.voltage_V(current_A) };
    },
    pass(duration_s) {
      let isHeld = false;
      const miss = (try_A: number): number => {
        if (isHeld) cell.undo();
        cell.hold(try_A, duration_s / 2);
        isHeld = true;
        return law(try_A, model.voltage_V(try_A));
      };
      const current_A = findRoot(miss, latest_A, scale_A);
      if (!Number.isNaN(current_A)) cell.double();
      return current_A;
    },
  };
}
