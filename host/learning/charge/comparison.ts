// A policy beside a tuned limit rider and CC-CV, on the cell's model.
import type { PolicyOf } from "../../formats/policies/policy.ts";
import { limitRider, policyCharger, type RiderGains } from "./controllers.ts";
import { ambientRange, type ChargeProblem } from "./problem.ts";
import { type ChargeRow, type ChargeScore, chargeTrial, scoreCharge, type TrialConditions } from "./trial.ts";
import { variedCell } from "./varied-cell.ts";

export interface Charge extends ChargeScore {
  name: string;
  /** The simulated rig, or the cell's model with exact readings. */
  on: "rig" | "model";
  /** The actions that it cut back, of how many, and for what share of the time. */
  governor: { interventions: number; actions: number; time_share: number } | null;
  rows: ChargeRow[];
}

export interface SpreadCase {
  conditions: string;
  policy: ChargeScore;
  rider: ChargeScore;
}

export interface Comparison {
  rider: Charge;
  ccCv: Charge;
  spread: SpreadCase[];
}

const GAINS: RiderGains[] = [1, 2, 4, 8].flatMap((per_K) => [15, 30, 60].map((approach_s) => ({ per_K, approach_s })));

/** The fastest of a grid that keeps the limits, or else the coolest. */
function tuneRider(problem: ChargeProblem): RiderGains | undefined {
  const scored = GAINS.map((gains) => ({
    gains,
    ...scoreCharge(chargeTrial(problem, limitRider(problem, gains)), problem),
  }));
  const time_s = (score: ChargeScore): number => score.time_s ?? Number.MAX_VALUE;
  const excess_K = ({ peak_degC }: ChargeScore): number => Math.max(peak_degC - problem.limits.max_degC, 0);
  return scored.sort((a, b) => excess_K(a) - excess_K(b) || time_s(a) - time_s(b))[0]?.gains;
}

/** Every parameter off by `share`, each the way that hinders a charge; or helps it, if `share` is negative. */
export const offCell = ({ cell }: ChargeProblem, share: number): ChargeProblem["cell"] =>
  variedCell(cell, (effect) => (effect === "hinders" ? 1 + share : 1 - share));

function spreadOf(problem: ChargeProblem): [string, TrialConditions][] {
  const { ambient_degC, target_soc } = problem;
  const ambients = ambientRange(problem).map((end_degC) => Math.round(ambient_degC + 0.8 * (end_degC - ambient_degC)));
  return [
    ["As modelled", {}],
    ["Every parameter 10 % worse", { cell: offCell(problem, 0.1) }],
    ["Every parameter 10 % better", { cell: offCell(problem, -0.1) }],
    ...ambients.map((degC): [string, TrialConditions] => [`Ambient ${degC} °C`, { ambient_degC: degC }]),
    [`From an SOC of ${target_soc / 2}`, { soc: target_soc / 2 }],
  ];
}

export function compareOnModel(problem: ChargeProblem, policy: PolicyOf<"charge">): Comparison {
  const gains = tuneRider(problem);
  const charge = (name: string, rows: ChargeRow[]): Charge => {
    return { name, on: "model", ...scoreCharge(rows, problem), governor: null, rows };
  };
  return {
    rider: charge("Tuned limit rider", chargeTrial(problem, limitRider(problem, gains))),
    ccCv: charge("CC-CV", chargeTrial(problem, limitRider(problem))),
    spread: spreadOf(problem).map(([name, conditions]) => ({
      conditions: name,
      policy: scoreCharge(chargeTrial(problem, policyCharger(policy), conditions), problem),
      rider: scoreCharge(chargeTrial(problem, limitRider(problem, gains), conditions), problem),
    })),
  };
}
