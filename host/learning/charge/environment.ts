// A charge of a cell that differs from the model in each episode, at another ambient temperature.

import { clamp } from "../../common/numbers.ts";
import { fromNetwork, type PolicyOf, toNetwork } from "../../formats/policies/policy.ts";
import { type Model, openDfn, openModel } from "../../runner/model.ts";
import type { Environment, EpisodeStart, Outcome } from "../environment.ts";
import { Random } from "../random.ts";
import {
  ambientRange,
  type ChargeProblem,
  type ChargeReading,
  chargePolicy,
  EMPTY_SOC,
  shortest_s,
} from "./problem.ts";
import { variedCell } from "./varied-cell.ts";

/** The paper's rewards: for each step, and for each kelvin and volt past a limit. */
const STEP_REWARD = -0.1;
const REWARD_PER_K = -5;
const REWARD_PER_V = -100;
/** An episode ends at this penalty, as a rig would trip. Worse ones teach nothing, and would swamp the critic. */
const TRIP_REWARD = -5;
/** The most that a parameter is off. */
const SPREAD = 0.12;
/** RMS, of the rig's filtered readings. */
const NOISE = { degC: 0.03, V: 3e-4, A: 2e-3 };
/** An episode is cut short at this many times the shortest charge. */
const LONGEST = 3;
/** On nca-18650 it is within 0.3 mV and 0.03 K of the default, and takes a third of the time. */
const COARSE = { electrode: 6, separator: 2, radial: 10, tolerance_V: 1e-3 };

interface Episode {
  model: Model;
  random: Random;
  reading: ChargeReading;
  time_s: number;
}

export class ChargeEnvironment implements Environment<ChargeReading> {
  readonly observationSize: number;
  readonly actionSize = 1;
  readonly #policy: PolicyOf<"charge">;
  #episode: Episode | undefined;

  constructor(readonly problem: ChargeProblem) {
    this.#policy = chargePolicy(problem, []);
    this.observationSize = this.#policy.observations.length;
  }

  reset({ seed }: { seed: number }): EpisodeStart<ChargeReading> {
    const { cell, target_soc } = this.problem;
    const random = new Random(seed);
    // A part in common, as of an aged cell: parameters drawn one by one would mostly cancel.
    const wear = random.uniform(-1, 1);
    const varied = variedCell(cell, (effect) => {
      const shift = clamp(0.5 * wear + random.uniform(-0.7, 0.7), -1, 1);
      return 1 + SPREAD * (effect === "hinders" ? shift : -shift);
    });
    const ambient_degC = random.uniform(...ambientRange(this.problem));
    // Half of the charges start empty, and the rest anywhere.
    const soc = EMPTY_SOC + (target_soc - EMPTY_SOC) * Math.max(random.uniform(-0.97, 0.97), 0);
    const { dfn } = varied;
    const model = dfn
      ? openDfn({ ...varied, dfn }, soc, { ambient_degC, resolution: COARSE })
      : openModel(varied, soc, ambient_degC);
    const surface_degC = ambient_degC;
    const reading = {
      soc,
      voltage_V: model.voltage_V(0),
      surface_degC,
      surface_rise_degC: 0,
      current_A: 0,
      ambient_degC,
    };
    this.#episode = { model, random, reading, time_s: 0 };
    return this.#observe(reading);
  }

  step([action = 0]: readonly number[]): Outcome<ChargeReading> {
    const episode = this.#episode;
    if (!episode) throw new Error("Reset the environment before its first step.");
    const { cell, ceilings, target_soc } = this.problem;
    const { model, random, reading: before } = episode;
    const { actions, period_s } = this.#policy;
    const current_A = fromNetwork(actions[0], action);
    const gain = (current_A * period_s) / (3600 * cell.capacity_Ah);
    const share = gain > 0 ? Math.min((target_soc - before.soc) / gain, 1) : 1;
    model.hold(current_A, share * period_s);
    episode.time_s += period_s;

    const [voltage_V, true_degC] = [model.voltage_V(current_A), model.surface_degC()];
    const penalty =
      REWARD_PER_K * Math.max(true_degC - ceilings.max_degC, 0) +
      REWARD_PER_V * Math.max(voltage_V - ceilings.max_V, 0);
    // Only the time lost against the largest current is counted. A charge's sum differs from the paper's by a
    // constant, and each action gets its own share of it at once.
    const lost = share * (1 - current_A / ceilings.max_charge_A);
    const surface_degC = true_degC + NOISE.degC * random.normal();
    episode.reading = {
      soc: before.soc + share * gain,
      voltage_V: voltage_V + NOISE.V * random.normal(),
      surface_degC,
      surface_rise_degC: surface_degC - before.surface_degC,
      current_A: current_A + NOISE.A * random.normal(),
      ambient_degC: before.ambient_degC,
    };
    return {
      ...this.#observe(episode.reading),
      reward: STEP_REWARD * lost + Math.max(penalty, TRIP_REWARD),
      terminated: gain >= target_soc - before.soc || penalty <= TRIP_REWARD,
      truncated: episode.time_s >= LONGEST * shortest_s(this.problem),
    };
  }

  #observe(info: ChargeReading): EpisodeStart<ChargeReading> {
    return { observation: this.#policy.observations.map((span) => toNetwork(span, info[span.name])), info };
  }
}
