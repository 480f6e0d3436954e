import type { Profile } from "./profile.ts";

/** A step ends as soon as any of these holds. The currents are sizes, whichever way the current flows. */
export interface EndConditions {
  below_V?: number;
  above_V?: number;
  below_A?: number;
  above_A?: number;
}

interface Common {
  /** As written, without quotes or comment. */
  text: string;
  /** For messages: "ageing.txt, line 3" or "--step 2". */
  where: string;
  /** In A, V, W or Ω. Positive charges, so a load's resistance is negative: I = V / value. 0 for a rest or profile. */
  value: number;
  duration_s?: number;
  until: EndConditions;
  /** The time between logged rows, where the step asks for one. */
  period_s?: number;
}

/** One line of a protocol. A run stores it in plan.json, so its keys are part of that format. */
export type Instruction =
  | (Common & { mode: "current" | "voltage" | "power" | "resistance" | "rest" })
  /** `holdsOf(profile, duration_s)` gives its currents. */
  | (Common & { mode: "profile"; profile: Profile; duration_s: number });

/** An instruction at its place in a run. Both numbers count from 1. */
export type Step = Instruction & { number: number; cycle: number };
