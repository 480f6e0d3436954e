// What every `train` task shares: its options, the progress bar, checkpoints, and the files that it leaves.

import { existsSync, rmSync } from "node:fs";
import { basename } from "node:path";
import { setImmediate } from "node:timers/promises";
import { InputError, quoted } from "../../../common/errors.ts";
import { clamp } from "../../../common/numbers.ts";
import type { Parts } from "../../../experiments/design/coverage.ts";
import { type Policy, policyText } from "../../../formats/policies/policy.ts";
import type { Charge, SpreadCase } from "../../../learning/charge/comparison.ts";
import type { ChargeProblem } from "../../../learning/charge/problem.ts";
import { checkpointOf, restore } from "../../../learning/checkpoint.ts";
import { DDPG, type Settings } from "../../../learning/settings.ts";
import { type Task, Trainer } from "../../../learning/trainer.ts";
import type { TrainFlags } from "../../commands/train.ts";
import { EXIT_STATUS } from "../../exit-status.ts";
import { checkOutput, writeOutput } from "../../output/file.ts";
import { printJson } from "../../output/print.ts";
import { Progress } from "../../output/progress.ts";
import { shellWords } from "../../output/shell-words.ts";
import { parseInteger, parseSeed } from "../../parse/values.ts";
import { stopSignal } from "../../running/stop-signal.ts";

const CHECKPOINT_MS = 15_000;
const MOST_STEPS = 1e8;

/** What a task makes of its finished trainer. */
export interface Product {
  policy: Policy;
  /** A whole page. */
  report: string;
  /** For the terminal, and for `--json`. */
  summary: string;
  json:
    | { duration_s: number; coverage: Parts }
    | (Pick<ChargeProblem, "limits" | "target_soc"> & {
        charges: Omit<Charge, "rows">[];
        spread: SpreadCase[];
      });
}

/** The task's own settings, which are TD3's, as the options change them. */
function chosen({ seed, steps, algorithm }: TrainFlags, own: Settings): Pick<Task, "seed" | "settings"> {
  const { twinCritics, actorDelay, smoothing } = algorithm === "ddpg" ? DDPG : own;
  const count = steps === undefined ? own.steps : parseInteger(steps, "--steps", 100, MOST_STEPS);
  const warmupSteps = Math.min(own.warmupSteps, Math.floor(count / 4));
  // Scoring takes time too, so a short training has less of it.
  const evaluations = clamp(Math.round((own.evaluations * count) / own.steps), 2, own.evaluations);
  return {
    seed: parseSeed(seed),
    settings: { ...own, twinCritics, actorDelay, smoothing, steps: count, warmupSteps, evaluations },
  };
}

/** The command that makes the same policy again, for its file. `own` are the task's further options, as given. */
export function commandOf(name: string, flags: TrainFlags, own: Record<string, string | undefined> = {}): string {
  const { cell, seed = "1", steps, algorithm } = flags;
  const options = { cell, seed, steps, algorithm: algorithm === "td3" ? undefined : algorithm, ...own };
  const words = Object.entries(options).flatMap(([key, text]) => (text === undefined ? [] : [`--${key}`, text]));
  return shellWords(["cellrig", "train", name, ...words, "--out", basename(flags.out)]);
}

function checkFiles({ out, cell, force, resume }: TrainFlags, report: string, checkpoint: string): void {
  for (const path of [out, report]) checkOutput("--out", path, { force: force === true, others: [cell] });
  if (resume && !existsSync(checkpoint)) {
    throw new InputError(`--resume: there is no ${quoted(checkpoint, 200)}. Give the --out of the stopped training.`);
  }
  if (!resume && !force && existsSync(checkpoint)) {
    throw new InputError(
      `--out: ${quoted(checkpoint, 200)} holds a stopped training. Add --resume to carry it on, or --force to start again.`,
    );
  }
}

async function trainUntilStopped(trainer: Trainer, save: () => void): Promise<void> {
  const [stop, progress, first] = [stopSignal(), new Progress(), trainer.steps];
  const { steps } = trainer.task.settings;
  // At once, so that a disk that cannot take it costs no time.
  save();
  try {
    for (let saved_ms = performance.now(); !trainer.done && !stop.aborted; await setImmediate()) {
      trainer.episode();
      const best = trainer.best ? `, best score ${trainer.best.score.toPrecision(4)}` : "";
      progress.update(trainer.steps - first, Math.max(steps - trainer.steps, 0), `episode ${trainer.episodes}${best}`);
      if (performance.now() - saved_ms < CHECKPOINT_MS) continue;
      save();
      saved_ms = performance.now();
    }
  } finally {
    progress.stop();
  }
  save();
}

/**
 * Trains, and writes what `finish` makes of the result. `subject` holds, by name, what the environment was made from,
 * such as `{ cell }`: a checkpoint of another is refused.
 */
export async function runTraining(
  flags: TrainFlags,
  task: Omit<Task, "seed">,
  subject: object,
  finish: (trainer: Trainer) => Product | Promise<Product>,
): Promise<void> {
  const { out } = flags;
  const stem = out.replace(/\.json$/i, "");
  const [report, checkpoint] = [`${stem}.html`, `${stem}.checkpoint`];
  const trainer = new Trainer({ ...task, ...chosen(flags, task.settings) });
  checkFiles(flags, report, checkpoint);
  if (flags.resume) restore(trainer, subject, checkpoint);
  await trainUntilStopped(trainer, () => writeOutput(checkpoint, checkpointOf(trainer, subject), true));
  const { steps, episodes, curve } = trainer;
  if (!trainer.done) {
    console.error(`Stopped at step ${steps}, which ${checkpoint} keeps. Repeat the command with --resume to carry on.`);
    if (flags.json) printJson({ status: "interrupted" as const, checkpoint, steps, episodes, curve });
    process.exitCode = EXIT_STATUS.interrupted;
    return;
  }
  const product = await finish(trainer);
  writeOutput(out, policyText(product.policy), flags.force);
  writeOutput(report, product.report, flags.force);
  rmSync(checkpoint, { force: true });
  if (flags.json)
    printJson({ status: "complete" as const, file: out, report, steps, episodes, ...product.json, curve });
  else console.log(`${product.summary}\nPolicy: ${out}\nReport: ${report}`);
}
