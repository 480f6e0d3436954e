// What a seed makes of a round: a protocol whose currents are known in closed form, and what befalls its run.

import { uniformInt } from "pure-rand/distribution/uniformInt";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { clamp, sum } from "../../host/common/numbers.ts";

export const LEASE_S = 1;
export const MOST_A = 2;

const HOST_BLOWS = ["kill", "kill", "kill", "kill and tear", "interrupt", "freeze"] as const;
const LINK_BLOWS = ["silence", "silence", "unplug", "unplug", "rename", "power cut"] as const;

export interface Blow {
  kind: (typeof HOST_BLOWS)[number] | (typeof LINK_BLOWS)[number] | "broker";
  /** It falls when the rig has been on for this long, and then `delay_s` by the wall clock. */
  on_s: number;
  delay_s: number;
  lasts_s: number;
}

export interface Script {
  protocol: string;
  profile: string;
  /** Each stretch of constant current, in order. */
  holds: { current_A: number; duration_s: number }[];
  steps_s: number[];
  blows: Blow[];
}

export function scriptOf(seed: number): Script {
  const random = xoroshiro128plus(seed);
  random.jump();
  const between = (low: number, high: number, step: number): number =>
    Number((low + step * uniformInt(random, 0, Math.round((high - low) / step))).toFixed(3));
  const oneOf = <T>(choices: readonly T[]): T => choices[uniformInt(random, 0, choices.length - 1)] as T;

  const out = { current_A: -between(1, MOST_A, 0.1), duration_s: between(0.8, 1.6, 0.1) };
  const back = { current_A: between(0.5, MOST_A, 0.1), duration_s: between(0.5, 1.2, 0.1) };
  const rows = Array.from({ length: 8 }, () => ({ current_A: between(-MOST_A, MOST_A, 0.1), duration_s: 0.25 }));
  const sparse = { current_A: -between(1, MOST_A, 0.1), duration_s: between(2, 2.5, 0.1) };
  const protocol = [
    "Repeat 2 times:",
    `  Discharge at ${-out.current_A} A for ${out.duration_s} s`,
    `  Charge at ${back.current_A} A for ${back.duration_s} s`,
    "Run drive.csv",
    `Discharge at ${-sparse.current_A} A for ${sparse.duration_s} s (1 minute period)`,
  ];
  const profile = [...rows, { current_A: 0 }].map(({ current_A }, row) => `${row / 4},${current_A}\n`);
  const steps_s = [...[out, back, out, back].map(({ duration_s }) => duration_s), 2, sparse.duration_s];

  // One of each sort at least. Some fall together, so that they strike a host that is still recovering.
  const kinds = [oneOf(HOST_BLOWS.slice(0, 4)), oneOf(LINK_BLOWS), "broker" as const];
  kinds.push(oneOf([...HOST_BLOWS, ...LINK_BLOWS]));
  const total_s = sum(steps_s);
  const moments_s = [0, 1, 2].map(() => between(0.005, total_s - 0.2, 0.005));
  const blows = kinds.map((kind, index) => ({
    kind,
    on_s: moments_s[index] ?? oneOf(moments_s),
    delay_s: index < moments_s.length ? 0 : between(0, 4, 0.01),
    lasts_s: between(0.1, kind === "silence" ? 4.5 : 2.5, 0.01),
  }));
  return {
    protocol: `${protocol.join("\n")}\n`,
    profile: `Test Time / s,Current / A\n${profile.join("")}`,
    holds: [out, back, out, back, ...rows, sparse],
    steps_s,
    blows,
  };
}

/** The charge that the protocol has passed after the rig has been on for `on_s`. */
export function chargeAt_As({ holds }: Script, on_s: number): number {
  let [left_s, charge_As] = [on_s, 0];
  for (const { current_A, duration_s } of holds) {
    charge_As += current_A * clamp(left_s, 0, duration_s);
    left_s -= duration_s;
  }
  return charge_As;
}
