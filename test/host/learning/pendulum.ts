// The pendulum swing-up with the constants of Gymnasium's Pendulum-v1: a standard task to check the trainer on.
import { clamp } from "../../../host/common/numbers.ts";
import {
  type Actor,
  type Environment,
  type EpisodeStart,
  meanReturn,
  type Outcome,
} from "../../../host/learning/environment.ts";
import { Random } from "../../../host/learning/random.ts";
import type { Settings } from "../../../host/learning/settings.ts";
import type { Task } from "../../../host/learning/trainer.ts";

const GRAVITY_M_S2 = 10;
const STEP_S = 0.05;
const MOST_TORQUE_N_M = 2;
const MOST_RAD_S = 8;
const STEPS = 200;

/** A rod of 1 m and 1 kg. Its angle is from upright, and its motor is too weak to lift it in one swing. */
export class Pendulum implements Environment<{ angle_rad: number }> {
  readonly observationSize = 3;
  readonly actionSize = 1;
  #angle_rad = 0;
  #speed_rad_s = 0;
  #steps = 0;

  reset({ seed }: { seed: number }): EpisodeStart<{ angle_rad: number }> {
    const random = new Random(seed);
    this.#angle_rad = random.uniform(-Math.PI, Math.PI);
    this.#speed_rad_s = random.uniform(-1, 1);
    this.#steps = 0;
    return this.#observe();
  }

  step([action = 0]: readonly number[]): Outcome<{ angle_rad: number }> {
    const torque_N_m = MOST_TORQUE_N_M * clamp(action, -1, 1);
    const reward = -(this.#angle_rad ** 2 + 0.1 * this.#speed_rad_s ** 2 + 0.001 * torque_N_m ** 2);
    const acceleration = 1.5 * GRAVITY_M_S2 * Math.sin(this.#angle_rad) + 3 * torque_N_m;
    this.#speed_rad_s = clamp(this.#speed_rad_s + acceleration * STEP_S, -MOST_RAD_S, MOST_RAD_S);
    const angle_rad = this.#angle_rad + this.#speed_rad_s * STEP_S;
    this.#angle_rad = angle_rad - 2 * Math.PI * Math.round(angle_rad / (2 * Math.PI));
    return { ...this.#observe(), reward, terminated: false, truncated: ++this.#steps >= STEPS };
  }

  #observe(): EpisodeStart<{ angle_rad: number }> {
    const angle_rad = this.#angle_rad;
    return { observation: [Math.cos(angle_rad), Math.sin(angle_rad), this.#speed_rad_s / 4], info: { angle_rad } };
  }
}

/** Of the episodes, those in which the rod stays within 0.2 rad of upright for the last 4 s. */
export function uprightShare(actor: Actor, episodes: number): number {
  const pendulum = new Pendulum();
  const held = Array.from({ length: episodes }, (_, episode) => {
    // The score that picks an actor uses the first seeds.
    let state = pendulum.reset({ seed: 1000 + episode });
    for (let step = 0; step < STEPS; step++) {
      state = pendulum.step(actor(state.observation));
      if ((STEPS - step) * STEP_S <= 4 && Math.abs(state.info.angle_rad) > 0.2) return false;
    }
    return true;
  });
  return held.filter(Boolean).length / episodes;
}

export function pendulumTask(algorithm: Settings, seed: number, changes: Partial<Settings> = {}): Task {
  const small = { actorLayers: [32, 32], criticLayers: [48, 48], batch: 64, steps: 12_000, evaluations: 12 };
  const rates = { actorRate: 2e-3, criticRate: 3e-3, targetRate: 0.02, discount: 0.98, saturationCost: 0.1 };
  return {
    environment: new Pendulum(),
    settings: { ...algorithm, ...small, ...rates, ...changes },
    seed,
    evaluate: (actor) => meanReturn(new Pendulum(), actor, 10),
  };
}
