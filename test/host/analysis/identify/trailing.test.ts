import { expect, test } from "vitest";
import { trialOf } from "../../../../host/analysis/identify/trial.ts";
import { findStart, score } from "../../../../host/experiments/identify/replay.ts";
import type { CyclerLog } from "../../../../host/formats/cycler/log.ts";
import { driving, logOf, NMC } from "./logs.ts";

const leading = logOf(NMC, 0.75, driving(0.1, 3), { noise_V: 0 });
/** The same run, read just before each change of current. */
const current_A = leading.current_A.map((_, row) => leading.current_A[row - 1] ?? 0);
const trailing: CyclerLog = {
  ...leading,
  current_A,
  voltage_V: leading.voltage_V.map((at_V, row) => at_V + NMC.r0_ohm * (current_A[row]! - leading.current_A[row]!)),
};

test.each([
  [leading, false],
  [trailing, true],
])("the true cell has no error, whichever way the log's currents hold", (log, isTrailing) => {
  const trial = trialOf("log", log);
  expect(trial.isTrailing).toBe(isTrailing);
  expect(score(NMC, trial, 0.75, "validate").max_error_V).toBeLessThan(1e-6);
  expect(findStart(NMC, trial)).toBe(0.75);
});

test("with no counter, currents hold forwards", () => {
  expect(trialOf("log", { ...trailing, net_Ah: undefined }).isTrailing).toBe(false);
});
