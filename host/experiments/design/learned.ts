// The agent: how it is trained, its policy file, and the profile that a policy writes.

import { InputError, quoted } from "../../common/errors.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import type { Layer } from "../../formats/policies/network.ts";
import { evaluatePolicy, loadPolicy, type PolicyOf } from "../../formats/policies/policy.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import { meanReturn } from "../../learning/environment.ts";
import { type Settings, TD3 } from "../../learning/settings.ts";
import type { Task } from "../../learning/trainer.ts";
import type { Draft } from "./draft.ts";
import { ACTIONS, DesignEnvironment, OBSERVATIONS } from "./environment.ts";
import { PERIOD_S, type Scope } from "./scope.ts";
import { spreadAbout } from "./spread.ts";

export const BUILT_IN_POLICY = "design";
const LAYERS = [128, 128, 64, 64];
const SCORED_CELLS = 12;

const SETTINGS: Settings = {
  ...TD3,
  actorLayers: LAYERS,
  criticLayers: LAYERS,
  steps: 140_000,
  warmupSteps: 3000,
  stepsPerUpdate: 2,
  batch: 64,
  discount: 0.975,
  actorRate: 3e-4,
  criticRate: 1e-3,
  finalRateShare: 0.1,
  targetRate: 0.01,
  exploration: [0.3, 0.1],
  smoothing: [0.1, 0.25],
  saturationCost: 0.1,
  evaluations: 20,
};

export function designTask(cell: Cell, rig: LinearRig): Omit<Task, "seed"> {
  const spread = spreadAbout(cell, rig);
  const evaluate: Task["evaluate"] = (actor) => meanReturn(new DesignEnvironment(spread), actor, SCORED_CELLS);
  return { environment: new DesignEnvironment(spread), settings: SETTINGS, evaluate };
}

export function policyOf(layers: Layer[], cell: string, command: string): PolicyOf<"design"> {
  return {
    format: 1,
    kind: "design",
    description: `Writes an identification experiment. Trained on simulated circuits drawn at random about ${cell}.`,
    command,
    cell,
    period_s: PERIOD_S,
    limits: {},
    observations: OBSERVATIONS.map((name) => ({ name, low: 0, high: 1 })),
    actions: ACTIONS.map((name) => ({ name, low: -1, high: 1 })),
    layers,
  };
}

export function loadDesigner(nameOrPath: string): PolicyOf<"design"> {
  const policy = loadPolicy(nameOrPath, "design");
  const refusal = (problem: string) =>
    new InputError(
      `--policy: ${nameOrPath} ${problem}. Make one with \`cellrig train design\`, or see docs/design-agent.md.`,
    );
  const unknown = policy.observations.find(({ name }) => !OBSERVATIONS.includes(name));
  if (unknown) throw refusal(`observes ${quoted(unknown.name)}, which is not known here`);
  if (policy.actions.map(({ name }) => name).join() !== ACTIONS.join())
    throw refusal(`must have the actions ${ACTIONS.join(", ")}, in that order`);
  if (policy.period_s !== PERIOD_S) throw refusal(`has a period_s of ${policy.period_s}, and must have ${PERIOD_S}`);
  return policy;
}

/** A policy that cannot finish stops once it has all but this much of what it will ever cover. */
const LAST_GAIN = 0.01;

export function learnedDraft(scope: Scope, policy: PolicyOf<"design">, mostPeriods = Infinity): Draft {
  const environment = new DesignEnvironment(() => scope);
  let { observation } = environment.reset({ seed: 0 });
  const covered: number[] = [];
  for (;;) {
    const observed = Object.fromEntries(OBSERVATIONS.map((name, at) => [name, ((observation[at] ?? 0) + 1) / 2]));
    const { terminated, truncated, info: draft, ...outcome } = environment.step(evaluatePolicy(policy, observed));
    // The ends count most, as they set the fitted cell's range.
    const latest = draft.coverage.total + draft.coverage.parts.reach;
    if (covered.push(latest) >= mostPeriods || terminated) return draft;
    if (truncated) return learnedDraft(scope, policy, 1 + covered.findIndex((then) => then >= latest - LAST_GAIN));
    observation = outcome.observation;
  }
}
