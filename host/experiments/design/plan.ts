// An experiment, ready to be written to a file.

import { extent } from "../../common/numbers.ts";
import { ocvAt } from "../../formats/cells/cell.ts";
import type { PolicyOf } from "../../formats/policies/policy.ts";
import type { Parts } from "./coverage.ts";
import { type Draft, lengthOf, profileText } from "./draft.ts";
import { learnedDraft } from "./learned.ts";
import { randomDraft } from "./random.ts";
import type { Scope } from "./scope.ts";
import { protocolDuration, traditionalSteps } from "./traditional.ts";

export type Method = "learned" | "random" | "traditional";

export interface Plan {
  /** A profile, or for the traditional plan a protocol. */
  text: string;
  /** This and the rest are by the cell's file. */
  duration_s: number;
  /** Of a profile. */
  soc_range?: [number, number];
  coverage?: Parts;
}

/** The voltage at rest from which a profile must start. */
export const startVoltage = ({ cell, soc }: Scope): number => ocvAt(cell, soc);

export function profilePlan({ guard: { holds }, coverage }: Draft): Plan {
  const soc_range = extent(holds.map(({ soc }) => soc));
  return { text: profileText(holds), duration_s: lengthOf(holds), soc_range, coverage: coverage.parts };
}

function traditionalPlan(scope: Scope): Plan {
  const steps = traditionalSteps(scope);
  const name = scope.cell.name.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, " ");
  const heading = `# OCV, rate and pulse tests for the cell ${name}, from cellrig design`;
  return { text: `${[heading, ...steps].join("\n")}\n`, duration_s: protocolDuration(scope, steps) };
}

/** The random sequence is as long as the learned one. */
export function planOf(method: Method, scope: Scope, policy: PolicyOf<"design">, seed: number): Plan {
  if (method === "traditional") return traditionalPlan(scope);
  const learned = learnedDraft(scope, policy);
  return profilePlan(method === "learned" ? learned : randomDraft(scope, lengthOf(learned.guard.holds), seed));
}
