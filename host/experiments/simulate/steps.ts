// A protocol on the model alone.

import { quoted } from "../../common/errors.ts";
import { roundTo } from "../../common/numbers.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import { holdsOf } from "../../formats/protocols/profile.ts";
import type { EndConditions, Step } from "../../formats/protocols/step.ts";
import { formatQuantity } from "../../formats/quantity.ts";
import type { Model } from "../../runner/model.ts";
import { limitWatch, rounded, type SimulatedRow } from "./rows.ts";
import { constantSource, feedbackSource } from "./source.ts";
import { type Margin, Stretch } from "./stretch.ts";
import { Undoable } from "./undoable.ts";

const PERIOD_S = 1;
const LONGEST_STEP_S = 10 * 365 * 86400;
/** A rest or a held voltage that has come no nearer to its end in this time never will. */
const PATIENCE_S = 3600;

function marginOf({
  below_V = -Infinity,
  above_V = Infinity,
  below_A = -Infinity,
  above_A = Infinity,
}: EndConditions): Margin {
  return ({ voltage_V, current_A }) => {
    const size_A = Math.abs(current_A);
    return Math.min(voltage_V - below_V, above_V - voltage_V, size_A - below_A, above_A - size_A);
  };
}

/** The voltage limit that a step drives towards ends it, unless it has a voltage of its own there. */
function endsOf({ mode, value, until }: Step, { limits }: Cell): EndConditions {
  if (mode === "voltage" || value === 0) return until;
  return value > 0
    ? { ...until, above_V: until.above_V ?? limits.max_V }
    : { ...until, below_V: until.below_V ?? limits.min_V };
}

/** Each step has a row at its start, one every period or at each row of its profile, and one at its end. */
export function* simulateSteps(
  model: Model,
  cell: Cell,
  steps: Iterable<Step>,
  warn: (message: string) => void,
): Generator<SimulatedRow> {
  const undoable = new Undoable(model);
  const watch = limitWatch(model, cell, warn);
  const warned = new Set<string>();
  /** At the start of the present stretch. */
  let [time_s, net_Ah] = [0, 0];

  function rowOf(step: Step, { now, elapsed_s, charge_Ah }: Stretch): SimulatedRow {
    const row = {
      time_s: rounded(time_s + elapsed_s),
      voltage_V: rounded(now.voltage_V),
      current_A: step.mode === "current" ? now.current_A : rounded(now.current_A),
      net_Ah: rounded(net_Ah + charge_Ah),
      surface_degC: rounded(model.surface_degC()),
      core_degC: rounded(model.core_degC()),
      soc: rounded(model.soc()),
      step: step.number,
      cycle: step.cycle,
    };
    watch(row);
    return row;
  }

  /** Once for each line of the protocol, however often it is repeated. */
  function sayCutShort({ where, text }: Step, { elapsed_s }: Stretch, cause: string): void {
    if (warned.has(where + text)) return;
    warned.add(where + text);
    warn(`${where}: ${quoted(text, 120)} ended after ${roundTo(elapsed_s, 1e3)} s: ${cause}.`);
  }

  function close(step: Step, stretch: Stretch): void {
    if (stretch.outcome === "failed") sayCutShort(step, stretch, "the cell's model cannot supply it any longer");
    else if (stretch.outcome && marginOf(step.until)(stretch.now) > 0) {
      const key = step.value > 0 ? "max_V" : "min_V";
      sayCutShort(step, stretch, `the cell reached its limits.${key} of ${formatQuantity(cell.limits[key], "V", 4)}`);
    }
    time_s += stretch.elapsed_s;
    net_Ah += stretch.charge_Ah;
  }

  function* follow(step: Step & { mode: "profile" }): Generator<SimulatedRow> {
    const margin = marginOf(step.until);
    for (const { start_s, end_s, current_A } of holdsOf(step.profile, step.duration_s)) {
      const stretch = new Stretch(undoable, constantSource(undoable, current_A), margin);
      yield rowOf(step, stretch);
      stretch.runTo(end_s - start_s);
      if (stretch.elapsed_s > 0 && (stretch.outcome || end_s === step.duration_s)) yield rowOf(step, stretch);
      close(step, stretch);
      if (stretch.outcome) return;
    }
  }

  function* hold(step: Step): Generator<SimulatedRow> {
    const { mode, duration_s = LONGEST_STEP_S, period_s = PERIOD_S } = step;
    const margin = marginOf(endsOf(step, cell));
    const stretch =
      mode === "current" || mode === "rest"
        ? new Stretch(undoable, constantSource(undoable, step.value), margin)
        : new Stretch(undoable, feedbackSource(undoable, step, cell.capacity_Ah), margin, 1e-7 * cell.capacity_Ah);
    if (stretch.outcome !== "failed") yield rowOf(step, stretch);
    const maySettle = step.duration_s === undefined && (mode === "rest" || mode === "voltage");
    let nearest = { margin: margin(stretch.now), at_s: 0 };
    for (let count = 1; !stretch.outcome && stretch.elapsed_s < duration_s; count++) {
      // A last period that only rounding leaves over gets no row of its own.
      stretch.runTo(count * period_s < duration_s * (1 - 1e-12) ? count * period_s : duration_s);
      yield rowOf(step, stretch);
      const left = margin(stretch.now);
      if (left < nearest.margin - 1e-7) nearest = { margin: left, at_s: stretch.elapsed_s };
      if (maySettle && !stretch.outcome && stretch.elapsed_s - nearest.at_s >= PATIENCE_S) {
        sayCutShort(step, stretch, "the cell has settled short of its end");
        break;
      }
    }
    close(step, stretch);
  }

  for (const step of steps) yield* step.mode === "profile" ? follow(step) : hold(step);
}
