// The chargers that a policy is compared with. Each sees the same readings as the policy.

import { clamp } from "../../common/numbers.ts";
import { resistanceAfter } from "../../formats/cells/cell.ts";
import { evaluatePolicy, type PolicyOf } from "../../formats/policies/policy.ts";
import { actionPeriod_s, type ChargeProblem, type ChargeReading } from "./problem.ts";

export interface Charger {
  period_s: number;
  /** Called once a period, in order, for one charge. */
  current_A(reading: ChargeReading): number;
}

/** Of the temperature loop. */
export interface RiderGains {
  /** The change of current for a kelvin of rise, as a share of the largest current. */
  per_K: number;
  /** The time constant with which the surface may approach its limit. */
  approach_s: number;
}

/** So many times as often as a policy: once a second in the paper's problem. */
const ACTIONS_A_PERIOD = 30;
/** How far below its limit each loop aims, for its own lag. */
const AIM = { V: 0.0015, K: 0.01 };

export function policyCharger(policy: PolicyOf<"charge">): Charger {
  return { period_s: policy.period_s, current_A: (reading) => evaluatePolicy(policy, reading)[0] ?? 0 };
}

/**
 * The largest current that all three limits allow. Two loops each propose a change of current and the lower is taken,
 * so neither winds up. With no gains it ignores the temperature, and is CC-CV.
 */
export function limitRider(problem: ChargeProblem, gains?: RiderGains): Charger {
  const { max_charge_A, max_V, max_degC } = problem.limits;
  const resistance_ohm = Math.max(resistanceAfter(problem.cell), 1e-6);
  const period_s = actionPeriod_s(problem) / ACTIONS_A_PERIOD;
  let set_A: number | undefined;
  return {
    period_s,
    current_A({ voltage_V, surface_degC, surface_rise_degC }) {
      let change_A = (max_V - AIM.V - voltage_V) / resistance_ohm;
      if (gains && set_A !== undefined) {
        const allowed_K = ((max_degC - AIM.K - surface_degC) * period_s) / gains.approach_s;
        change_A = Math.min(change_A, max_charge_A * gains.per_K * (allowed_K - surface_rise_degC));
      }
      set_A = clamp((set_A ?? 0) + change_A, 0, max_charge_A);
      return set_A;
    },
  };
}
