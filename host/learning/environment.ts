// A task to learn, in the shape of Gymnasium's `Env`.

export interface EpisodeStart<Info> {
  observation: number[];
  info: Info;
}

export interface Outcome<Info> extends EpisodeStart<Info> {
  reward: number;
  /** The task itself has ended, so no reward follows. */
  terminated: boolean;
  /** The episode was cut short. The learner still counts what would have followed. */
  truncated: boolean;
}

/** Observations should be of the order of 1, and each part of an action is from -1 to 1. Every episode must end. */
export interface Environment<Info = unknown> {
  readonly observationSize: number;
  readonly actionSize: number;
  /** An episode must depend on its seed and its actions alone, or a resumed training would differ. */
  reset(options: { seed: number }): EpisodeStart<Info>;
  step(action: readonly number[]): Outcome<Info>;
}

export type Actor = (observation: readonly number[]) => number[];

/** The sum of one episode's rewards. */
function episodeReturn(environment: Environment, actor: Actor, seed: number): number {
  let { observation } = environment.reset({ seed });
  for (let sum = 0; ; ) {
    const outcome = environment.step(actor(observation));
    sum += outcome.reward;
    if (outcome.terminated || outcome.truncated) return sum;
    observation = outcome.observation;
  }
}

/** Over the episodes of seeds 0 to `episodes` - 1, which training does not use. */
export function meanReturn(environment: Environment, actor: Actor, episodes: number): number {
  let sum = 0;
  for (let seed = 0; seed < episodes; seed++) sum += episodeReturn(environment, actor, seed);
  return sum / episodes;
}
