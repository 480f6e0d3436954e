// The updates of DDPG and TD3. DDPG is TD3 with one critic, no delay and no smoothing.

import { clamp } from "../common/numbers.ts";
import { Arena } from "./arena.ts";
import type { Environment } from "./environment.ts";
import { Learner } from "./learner.ts";
import type { Network } from "./network.ts";
import type { Random } from "./random.ts";
import { Replay } from "./replay.ts";
import type { Settings } from "./settings.ts";

/** Before the tanh. Beyond it the slope is under a fourteenth of its largest. */
const SATURATED = 2;

export class Agent {
  readonly actor: Learner;
  readonly critics: [Learner, ...Learner[]];
  readonly replay: Replay;
  updates = 0;
  readonly #observed: number;
  readonly #acted: number;
  /** Of each row of the batch: where it is in the replay, and the value that the critics should give it. */
  readonly #starts: Int32Array;
  readonly #goals: Float32Array;

  constructor(
    { observationSize, actionSize }: Pick<Environment, "observationSize" | "actionSize">,
    readonly settings: Settings,
    readonly random: Random,
  ) {
    const { batch, actorLayers, criticLayers, twinCritics, replaySteps, steps } = settings;
    const arena = new Arena();
    const critic = () => new Learner(arena, [observationSize + actionSize, ...criticLayers, 1], batch, random);
    this.actor = new Learner(arena, [observationSize, ...actorLayers, actionSize], batch, random);
    this.critics = twinCritics ? [critic(), critic()] : [critic()];
    this.replay = new Replay(Math.min(replaySteps, steps), observationSize, actionSize);
    this.#observed = observationSize;
    this.#acted = actionSize;
    this.#starts = new Int32Array(batch);
    this.#goals = new Float32Array(batch);
  }

  act(observation: readonly number[]): number[] {
    const { online } = this.actor;
    online.input.set(observation);
    online.forward(1);
    return Array.from(online.output.subarray(0, this.#acted), Math.tanh);
  }

  /** One batch from the replay, at this share of the learning rates. */
  update(rateShare = 1): void {
    const { actorDelay, actorRate, criticRate, targetRate } = this.settings;
    this.updates++;
    this.replay.sample(this.random, this.#starts);
    this.#setGoals();
    for (const critic of this.critics) {
      this.#setCriticSlopes(critic.online);
      critic.descend(criticRate * rateShare, this.updates);
    }
    if (this.updates % actorDelay !== 0) return;
    this.#setActorSlopes();
    this.actor.descend(actorRate * rateShare, this.updates / actorDelay);
    for (const learner of [this.actor, ...this.critics]) learner.follow(targetRate);
  }

  /** Copies `count` columns of the batch, from `first`, to the start of each row of a network's input. */
  #feed({ input, inputStride }: Network, first: number, count: number): void {
    const { values } = this.replay;
    for (let row = 0; row < this.#starts.length; row++) {
      const from = (this.#starts[row] ?? 0) + first;
      for (let at = 0; at < count; at++) input[row * inputStride + at] = values[from + at] ?? 0;
    }
  }

  /** Gives a critic the batch's observations from column `first`, with the actions that `actor` takes on them. */
  #feedActions(critic: Network, actor: Network, first: number, [spread, bound]: readonly [number, number]): void {
    this.#feed(actor, first, this.#observed);
    actor.forward();
    this.#feed(critic, first, this.#observed);
    const [{ input, inputStride }, { output, outputStride }] = [critic, actor];
    for (let row = 0; row < actor.rows; row++) {
      for (let at = 0; at < this.#acted; at++) {
        const noise = spread > 0 ? clamp(spread * this.random.normal(), -bound, bound) : 0;
        input[row * inputStride + this.#observed + at] = clamp(
          Math.tanh(output[row * outputStride + at] ?? 0) + noise,
          -1,
          1,
        );
      }
    }
  }

  #setGoals(): void {
    const { values, rewardAt, goesOnAt, nextAt } = this.replay;
    const first = this.critics[0].target;
    this.#feedActions(first, this.actor.target, nextAt, this.settings.smoothing);
    const goals = this.#goals.fill(Number.POSITIVE_INFINITY);
    for (const { target } of this.critics) {
      if (target !== first) target.input.set(first.input);
      target.forward();
      const { output, outputStride } = target;
      for (let row = 0; row < goals.length; row++) {
        const start = this.#starts[row] ?? 0;
        const later = this.settings.discount * (values[start + goesOnAt] ?? 0) * (output[row * outputStride] ?? 0);
        goals[row] = Math.min(goals[row] ?? 0, (values[start + rewardAt] ?? 0) + later);
      }
    }
  }

  /** Of the mean of Huber's loss: the squared error, up to its bound. */
  #setCriticSlopes(critic: Network): void {
    this.#feed(critic, 0, this.#observed + this.#acted);
    critic.forward();
    const { output, outputSlopes, outputStride, rows } = critic;
    const { errorBound } = this.settings;
    for (let row = 0; row < rows; row++) {
      const error = (output[row * outputStride] ?? 0) - (this.#goals[row] ?? 0);
      outputSlopes[row * outputStride] = (2 * clamp(error, -errorBound, errorBound)) / rows;
    }
  }

  /** Of the mean of the saturation's cost less the first critic's value. */
  #setActorSlopes(): void {
    const [actor, critic] = [this.actor.online, this.critics[0].online];
    this.#feedActions(critic, actor, 0, [0, 0]);
    critic.forward();
    const valueSlopes = critic.outputSlopes;
    for (let row = 0; row < critic.rows; row++) valueSlopes[row * critic.outputStride] = -1 / critic.rows;
    critic.backward("input");
    const [{ input, inputSlopes, inputStride }, { output, outputSlopes, outputStride, rows }] = [critic, actor];
    const cost = (2 * this.settings.saturationCost) / rows;
    for (let row = 0; row < rows; row++) {
      for (let at = 0; at < this.#acted; at++) {
        const [fed, own] = [row * inputStride + this.#observed + at, row * outputStride + at];
        const [action, raw] = [input[fed] ?? 0, output[own] ?? 0];
        outputSlopes[own] =
          (inputSlopes[fed] ?? 0) * (1 - action * action) + cost * (raw - clamp(raw, -SATURATED, SATURATED));
      }
    }
  }
}
