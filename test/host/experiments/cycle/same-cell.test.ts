import { expect, test } from "vitest";
import { CellHistory, restingRange } from "../../../../host/experiments/cycle/same-cell.ts";
import { loadCell } from "../../../../host/experiments/load-cell.ts";
import { ocvAt, socAt } from "../../../../host/formats/cells/cell.ts";
import { readCyclerLog } from "../../../../host/formats/cycler/log.ts";
import { hasSharedData, sharedData } from "../../../shared-data.ts";

const cell = loadCell("panasonic-18650pf", 0.5, () => {});

function rangeAfter(voltage_V: number, current_A: number, soc: number, rested_s = 0) {
  const history = new CellHistory();
  history.see(0, voltage_V, current_A);
  history.see(rested_s, voltage_V, 0);
  return restingRange(cell, history, soc);
}

test.each([
  ["a discharge to empty, by a count that is 30 points out", 2.5, -2.9, 0.3, 3.3],
  ["a discharge to empty of a larger cell", 2.5, -2.9, -0.2, 3.3],
  ["a charge of an old cell, of three times the resistance", 4.2, 2.9, 0.75, 3.85],
  ["an LFP cell under another's file", 3.25, -1, 0.02, 3.3],
])("takes the cell back after %s", (_, last_V, current_A, soc, rest_V) => {
  const [low_V, high_V] = rangeAfter(last_V, current_A, soc);
  expect(rest_V).toSatisfy((value_V: number) => value_V > low_V && value_V < high_V);
});

test.each([
  [-1, 0, [0.3, 0.8]],
  [1, 0, [0.15, 0.6]],
  [-2.9, 4 * 3600, [0.4, 0.6]],
])("at half charge, after %d A and %d s of rest, refuses cells at %j", (current_A, rested_s, socs) => {
  const last_V = ocvAt(cell, 0.5) + (rested_s > 0 ? 0 : 0.04 * current_A);
  const [low_V, high_V] = rangeAfter(last_V, current_A, 0.5, rested_s);
  expect([ocvAt(cell, socs[0]!) < low_V, ocvAt(cell, socs[1]!) > high_V]).toEqual([true, true]);
});

test.skipIf(!hasSharedData).each(["hppc-25c", "1c-discharge-25c", "us06-25c"])(
  "takes the measured cell back at every moment of each rest in %s, with no help from the count",
  (name) => {
    const log = readCyclerLog(sharedData(`cells/panasonic-18650pf/${name}.csv`), {}, () => {});
    const history = new CellHistory();
    let [range, rests, worst_V] = [[0, 5], 0, -Infinity];
    for (const [row, time_s] of log.time_s.entries()) {
      const [voltage_V, current_A] = [log.voltage_V![row]!, log.current_A[row]!];
      // The log leaves out what was done between its sets of pulses.
      if (time_s - log.time_s[row - 1]! > 60) range = [0, 5];
      if (current_A !== 0) {
        history.see(time_s, voltage_V, current_A);
        if (log.current_A[row + 1] === 0) range = restingRange(cell, history, socAt(cell, voltage_V));
        continue;
      }
      rests += Number(log.current_A[row - 1] !== 0);
      worst_V = Math.max(worst_V, range[0]! - voltage_V, voltage_V - range[1]!);
    }
    expect([rests > 0, worst_V]).toEqual([true, expect.toSatisfy((value_V: number) => value_V < 0)]);
  },
);
