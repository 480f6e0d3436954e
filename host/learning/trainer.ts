// The loop of training. It pauses only between episodes, so a checkpoint needs nothing of the environment.

import { clamp } from "../common/numbers.ts";
import type { Layer } from "../formats/policies/network.ts";
import { Agent } from "./agent.ts";
import type { Actor, Environment } from "./environment.ts";
import { Random } from "./random.ts";
import type { Settings } from "./settings.ts";

export interface Task {
  environment: Environment;
  settings: Settings;
  seed: number;
  /** Scores an actor with no noise, the same way each time. Higher is better. */
  evaluate(actor: Actor): number;
}

/** A point of the learning curve. */
export interface Evaluation {
  step: number;
  episodes: number;
  /** The mean return of the noisy episodes since the point before. */
  training_return: number;
  score: number;
}

/** All of a trainer's state but its arrays. */
export interface Counters {
  steps: number;
  episodes: number;
  updates: number;
  random: number[];
  /** The sum of the returns since the last evaluation. */
  returns: number;
  curve: Evaluation[];
}

/** Seeds below this are left for evaluation. */
const FIRST_SEED = 2 ** 20;

export class Trainer {
  readonly agent: Agent;
  curve: Evaluation[] = [];
  episodes = 0;
  #returns = 0;
  readonly #bestParameters: Float32Array;

  constructor(readonly task: Task) {
    this.agent = new Agent(task.environment, task.settings, new Random(task.seed));
    this.#bestParameters = this.#parameters.slice();
  }

  get steps(): number {
    return this.agent.replay.added;
  }

  get done(): boolean {
    return this.steps >= this.task.settings.steps;
  }

  /** The latest of the best scores so far. */
  get best(): Evaluation | undefined {
    const highest = Math.max(...this.curve.map(({ score }) => score));
    return this.curve.findLast(({ score }) => score === highest);
  }

  /** The actor that scored best, as a policy file holds it. */
  get layers(): Layer[] {
    const layers = this.agent.actor.online.layers(this.#bestParameters);
    return layers.map((layer) => (layer === layers.at(-1) ? { ...layer, activation: "tanh" } : layer));
  }

  /** Plays and learns from one episode, then scores the actor if that is due. */
  episode(): void {
    const { environment, settings } = this.task;
    const { agent } = this;
    const due = (): number => Math.floor((this.steps * settings.evaluations) / settings.steps);
    const before = due();
    let { observation } = environment.reset({ seed: agent.random.integer(FIRST_SEED, 2 ** 31 - 1) });
    for (let ended = false; !ended; ) {
      const share = Math.min(this.steps / settings.steps, 1);
      const action = this.#explore(observation, share);
      const outcome = environment.step(action);
      agent.replay.add(observation, action, outcome);
      if (this.steps > settings.warmupSteps && this.steps % settings.stepsPerUpdate === 0) {
        agent.update(1 + (settings.finalRateShare - 1) * share);
      }
      this.#returns += outcome.reward;
      observation = outcome.observation;
      ended = outcome.terminated || outcome.truncated;
    }
    this.episodes++;
    if (due() > before) this.#evaluate();
  }

  /** To the end, without a pause. */
  run(): this {
    while (!this.done) this.episode();
    return this;
  }

  get counters(): Counters {
    const { steps, episodes, curve, agent } = this;
    return { steps, episodes, updates: agent.updates, random: agent.random.state, returns: this.#returns, curve };
  }

  set counters(saved: Counters) {
    this.agent.replay.added = saved.steps;
    this.agent.updates = saved.updates;
    this.agent.random.state = saved.random;
    this.episodes = saved.episodes;
    this.#returns = saved.returns;
    this.curve = saved.curve;
  }

  /** Views of the rest of the state. Their lengths follow from the task and the counters. */
  get arrays(): Float32Array[] {
    const { actor, critics, replay } = this.agent;
    return [...[actor, ...critics].flatMap(({ arrays }) => arrays), this.#bestParameters, replay.filled];
  }

  get #parameters(): Float32Array {
    const { arena, online } = this.agent.actor;
    return arena.view(online.parameters);
  }

  #explore(observation: readonly number[], share: number): number[] {
    const { random } = this.agent;
    const { warmupSteps, exploration } = this.task.settings;
    const spread = exploration[0] + (exploration[1] - exploration[0]) * share;
    return this.agent
      .act(observation)
      .map((part) =>
        this.steps < warmupSteps ? random.uniform(-1, 1) : clamp(part + spread * random.normal(), -1, 1),
      );
  }

  #evaluate(): void {
    const { steps, episodes } = this;
    const score = this.task.evaluate((observation) => this.agent.act(observation));
    const training_return = this.#returns / (episodes - (this.curve.at(-1)?.episodes ?? 0));
    const point = { step: steps, episodes, training_return, score };
    this.#returns = 0;
    this.curve.push(point);
    if (this.best === point) this.#bestParameters.set(this.#parameters);
  }
}
