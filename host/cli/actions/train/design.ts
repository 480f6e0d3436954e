import { lengthOf } from "../../../experiments/design/draft.ts";
import { designTask, learnedDraft, policyOf } from "../../../experiments/design/learned.ts";
import { randomDraft } from "../../../experiments/design/random.ts";
import { DEFAULT_MARGIN, scopeOf, USUAL_SOC } from "../../../experiments/design/scope.ts";
import { loadCell } from "../../../experiments/load-cell.ts";
import { formatDuration, formatQuantity } from "../../../formats/quantity.ts";
import { loadRig } from "../../../formats/rigs/rigs.ts";
import { designTrainingReport } from "../../../ui/reports/design-training.ts";
import type { TrainFlags } from "../../commands/train.ts";
import { warn } from "../../output/print.ts";
import { commandOf, runTraining } from "./driver.ts";

export async function trainDesign(flags: TrainFlags): Promise<void> {
  const [cell, rig] = [loadCell(flags.cell, USUAL_SOC, warn), loadRig("linear", "linear")];
  const scope = scopeOf({ cell, rig, soc: USUAL_SOC, margin: DEFAULT_MARGIN });
  await runTraining(flags, designTask(cell, rig), { cell }, (trainer) => {
    const command = commandOf("design", flags);
    const policy = policyOf(trainer.layers, cell.name, command);
    const { guard, coverage } = learnedDraft(scope, policy);
    const duration_s = lengthOf(guard.holds);
    const profiles = [
      { name: "Learned", coverage: coverage.parts },
      { name: "Random", coverage: randomDraft(scope, duration_s, 1).coverage.parts },
    ];
    const covered = formatQuantity(coverage.total, "fraction", 2);
    return {
      policy,
      report: designTrainingReport(trainer, { cell: cell.name, command, duration_s, profiles, holds: guard.holds }),
      summary: `On the model of ${cell.name}, the policy reaches a coverage of ${covered} in ${formatDuration(duration_s)}.`,
      json: { duration_s, coverage: coverage.parts },
    };
  });
}
