import { toDecimals } from "../../common/wording.ts";
import { runCycle } from "../../experiments/cycle/cycle.ts";
import type { CycleOutcome, CycleRequest } from "../../experiments/cycle/request.ts";
import type { StepResult } from "../../experiments/cycle/step-result.ts";
import { formatDuration } from "../../formats/quantity.ts";
import { governorSentence } from "../../runs/policy-log.ts";
import type { CycleFlags } from "../commands/cycle.ts";
import type { JsonFlag } from "../options/common.ts";
import { Progress } from "../output/progress.ts";
import { textTable } from "../output/text-table.ts";
import { cycleRequest } from "../parse/cycle-request.ts";
import { carryOnHint, mayCarryOn } from "../running/carry-on.ts";
import { benchOptions, conclude } from "../running/drive.ts";

const TABLE_ROWS = 20;

function stepTable(steps: StepResult[]): string {
  const shown = steps.slice(-TABLE_ROWS);
  const table = textTable(
    shown,
    [
      ["Step", ({ step }) => `${step}`],
      ["Cycle", ({ cycle }) => `${cycle}`],
      ["Time", ({ duration_s }) => formatDuration(duration_s)],
      ["Charge / Ah", ({ charge_Ah }) => toDecimals(charge_Ah, 4)],
      ["Energy / Wh", ({ energy_Wh }) => toDecimals(energy_Wh, 4)],
      ["End / V", ({ end_V }) => toDecimals(end_V, 4)],
      ["End / A", ({ end_A }) => toDecimals(end_A, 3)],
      ["Ended by", ({ ended_by }) => ended_by],
      ["", ({ text }) => text],
    ],
    2,
  );
  return shown.length < steps.length ? `${table}\nThe other steps are in steps.csv.` : table;
}

export async function cycle(file: string | undefined, flags: CycleFlags): Promise<void> {
  const options = await benchOptions(flags, "linear");
  const progress = new Progress();
  const request: CycleRequest = {
    ...(await cycleRequest(file, flags, options)),
    onProgress: ({ done_s, left_s, label }) => progress.update(done_s, left_s, label),
  };
  const outcome = await runCycle(options, request).finally(() => progress.stop());
  await concludeCycle(outcome, flags);
}

export async function concludeCycle(outcome: CycleOutcome, flags: JsonFlag): Promise<void> {
  await conclude(outcome, flags, () => {
    const socs = `Estimated SOC: from ${toDecimals(outcome.start_soc, 3)} to ${toDecimals(outcome.end_soc, 3)}.`;
    const governor = outcome.policy ? `\n${governorSentence(outcome.policy.actions, outcome.policy.governor)}` : "";
    return outcome.steps.length > 0 ? `${stepTable(outcome.steps)}\n${socs}${governor}` : "";
  });
  if (mayCarryOn(outcome)) console.error(carryOnHint(outcome.run));
}
