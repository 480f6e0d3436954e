// Kills the host, cuts the link and restarts the broker at seeded moments, with real processes, pseudo-terminals and
// Mosquitto. CHAOS_SEEDS=17,42 plays those rounds alone. The scheduler has its say too, so no round repeats exactly.

import { join } from "node:path";
import { sum } from "../../host/common/numbers.ts";
import { figuresOf, missed } from "../../test/chaos/figures.ts";
import { openLane } from "../../test/chaos/lane.ts";
import { playRound, type RoundResult } from "../../test/chaos/round.ts";
import type { Figure } from "../../test/figure.ts";
import { scratch } from "./command.ts";

const ROUNDS = 100;
/** A round mostly waits, since the board runs by the wall clock. */
const LANES = 6;

export async function run(): Promise<Figure[]> {
  const seeds = process.env.CHAOS_SEEDS?.split(",").map(Number) ?? Array.from({ length: ROUNDS }, (_, at) => at + 1);
  const rounds: RoundResult[] = [];
  const playLane = async (_: unknown, number: number): Promise<void> => {
    const lane = await openLane(join(scratch, `lane-${number}`), 9000 + number);
    try {
      for (let seed = seeds.shift(); seed !== undefined; seed = seeds.shift()) {
        const round = await playRound(lane, seed);
        rounds.push(round);
        for (const { name, value } of missed(figuresOf([round]))) console.error(`Round ${seed}: ${name}: ${value}`);
        if (round.failure) console.error(round.failure);
      }
    } finally {
      await lane.close();
    }
  };
  await Promise.all(Array.from({ length: Math.min(LANES, seeds.length) }, playLane));
  const struck = rounds.flatMap((round) => round.struck);
  const count = (name: string, value: number): Figure => ({ name, value, unit: "" });
  return [
    count("Rounds", rounds.length),
    ...[...new Set(struck)]
      .sort()
      .map((kind) => count(`Blows: ${kind}`, struck.filter((each) => each === kind).length)),
    count("Gaps", sum(rounds.map(({ gaps }) => gaps))),
    ...figuresOf(rounds),
  ];
}
