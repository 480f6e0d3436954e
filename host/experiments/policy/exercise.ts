// Gives the policy kernel its dearest work, so that its steps can be timed.
import { MOST_UNITS } from "../../../assembly/control/network-layout.ts";
import type { Cell } from "../../formats/cells/cell.ts";
import type { Layer } from "../../formats/policies/network.ts";
import type { ChargePolicy } from "../../formats/policies/policy.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import { Cycler } from "../linear/cycler.ts";
import type { Session } from "../session.ts";
import { Actor } from "./actor.ts";
import { policyStep } from "./program.ts";

/** Each of these has the most inputs that a unit can, and so takes a frame to itself. */
const WIDE_UNITS = 2;

function layerOf(inputs: number, length: number): Layer {
  const row = (unit: number): number[] => Array.from({ length: inputs }, (_, at) => Math.sin(unit + at) / inputs);
  return { activation: "gelu", biases: Array(length).fill(1), weights: Array.from({ length }, (_, unit) => row(unit)) };
}

/** Arms the session, and returns at the network's first action. */
export async function exercisePolicy(session: Session<LinearRig>): Promise<void> {
  const policy: ChargePolicy = {
    format: 1,
    kind: "charge",
    period_s: 1,
    limits: {},
    observations: [{ name: "soc", low: 0, high: 1 }],
    actions: [{ name: "current_A", low: 0, high: 1 }],
    layers: [layerOf(1, MOST_UNITS), layerOf(MOST_UNITS, WIDE_UNITS), layerOf(WIDE_UNITS, 1)],
  };
  const actor = new Actor(policy, (session.bench.options.cells[0] as Cell).limits);
  const step = policyStep({ name: "", policy, governed: true }, actor, session, { soc: 0.5, calibration: null });
  let acted = false;
  const cycler = new Cycler(session, [step], ({ fields }) => {
    acted = Boolean(fields.actions);
  });
  await cycler.start();
  await cycler.run(() => acted, true);
}
