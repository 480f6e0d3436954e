// The targets that rounds are held to, by the benchmark and by the tests alike.
import { sum } from "../../host/common/numbers.ts";
import { FRAME_S } from "../../host/experiments/linear/scales.ts";
import { type Figure, isMet } from "../figure.ts";
import type { RoundResult } from "./round.ts";
import { chargeAt_As, LEASE_S, MOST_A } from "./script.ts";

/** An arming's first frame passes no current, its loops take two more to settle, and the truth lags by one. */
const PER_ARMING_As = 4 * FRAME_S * MOST_A;
/** A board that loses power takes with it what it had not sent: a lease's worth at most, and the row in progress. */
const PER_POWER_CUT_S = LEASE_S + 1;

export function figuresOf(rounds: RoundResult[]): Figure[] {
  const none = (name: string, of: (round: RoundResult) => number): Figure => {
    return { name, value: sum(rounds.map(of)), unit: "", atMost: 0 };
  };
  const worst = (some: RoundResult[], of: (round: RoundResult) => number): number => Math.max(0, ...some.map(of));
  const cutsOf = ({ struck }: RoundResult): number => struck.filter((kind) => kind === "power cut").length;
  const [powered, cut] = [rounds.filter((round) => !cutsOf(round)), rounds.filter(cutsOf)];
  const miscount_As = (round: RoundResult): number => Math.abs(round.net_As - round.truth.net_As);
  const stepError_s = ({ script, steps_s }: RoundResult): number =>
    Math.max(...script.steps_s.map((step_s, at) => Math.abs((steps_s[at] ?? 0) - step_s)));
  const shortfall_As = ({ script, truth }: RoundResult): number =>
    Math.abs(truth.net_As - chargeAt_As(script, Infinity));
  const perArming = (name: string, of: (round: RoundResult) => number): Figure => {
    const value = 1000 * worst(powered, (round) => of(round) / round.truth.armings);
    return { name: `${name}, worst for each arming`, value, unit: "mAs", atMost: 1000 * PER_ARMING_As };
  };
  return [
    none("Runs that were not completed", ({ failure }) => Number(failure !== undefined)),
    none("Saved rows lost", ({ lostRows }) => lostRows),
    none("Rows repeated, or out of order", ({ repeatedRows }) => repeatedRows),
    none("Holes in the log that are not marked as gaps", ({ holes }) => holes),
    none("Gaps that lack their event", ({ unmarkedGaps }) => Math.abs(unmarkedGaps)),
    none("Times that a folder did not open", ({ unreadable }) => unreadable),
    none("Files that differ behind the broker", ({ unmirrored }) => unmirrored),
    {
      name: `Longest that an output stayed on with no host (lease ${LEASE_S} s)`,
      value: worst(rounds, ({ truth }) => truth.worstUnattended_s),
      unit: "s",
      // A packet takes up to a frame to cross the line, and the board acts at the end of one.
      atMost: LEASE_S + 2 * FRAME_S,
    },
    { name: "Worst error in a step's length", value: 1000 * worst(rounds, stepError_s), unit: "ms", atMost: 5 },
    perArming("Counted against true charge", miscount_As),
    perArming("True charge against the protocol's, at the end", shortfall_As),
    perArming("True charge against the protocol's, at any moment", ({ stray_As }) => stray_As),
    {
      name: "Counted against true charge, worst for each power cut of the board",
      value: worst(cut, (round) => miscount_As(round) / cutsOf(round)),
      unit: "As",
      atMost: PER_POWER_CUT_S * MOST_A,
    },
  ];
}

export const missed = (figures: Figure[]): Figure[] => figures.filter((figure) => !isMet(figure));
