// Which frequencies a sweep visits, and for how long.

export interface PointPlan {
  frequency_Hz: number;
  /** The board sends its sums this often. */
  block_s: number;
  /** Passed over after the change of frequency, while the loop and the cell settle. */
  settleBlocks: number;
  /** Enough to tell the noise and the drift from the sine. */
  minBlocks: number;
}

/** Above this a block is whole periods. Below, it is a part of one, so that the drift within a period shows. */
const WHOLE_PERIODS_FROM_HZ = 1.25;
const SHORTEST_BLOCK_S = 0.1;
/** Bounds what the board's sums must hold, and what an interruption loses. */
const LONGEST_BLOCK_S = 0.5;

/** Evenly spaced in log frequency, both ends included, from the highest down: the slow points then see the least drift. */
export function sweepFrequencies(from_Hz: number, to_Hz: number, perDecade: number): number[] {
  const [low_Hz, high_Hz] = [Math.min(from_Hz, to_Hz), Math.max(from_Hz, to_Hz)];
  const steps = Math.ceil(Math.log10(high_Hz / low_Hz) * perDecade - 1e-6);
  if (steps <= 0) return [high_Hz];
  const between = Array.from(
    { length: steps - 1 },
    (_, index) => high_Hz * (low_Hz / high_Hz) ** ((index + 1) / steps),
  );
  return [high_Hz, ...between.map((frequency_Hz) => Number(frequency_Hz.toPrecision(6))), low_Hz];
}

function planPoint(frequency_Hz: number, previous_Hz: number | undefined): PointPlan {
  // A near neighbour leaves the cell close to its new steady state; a far one, or none, does not.
  const near = previous_Hz !== undefined && Math.abs(Math.log(previous_Hz / frequency_Hz)) < 0.5;
  const period_s = 1 / frequency_Hz;
  const whole = frequency_Hz >= WHOLE_PERIODS_FROM_HZ;
  const block_s = whole
    ? Math.ceil(SHORTEST_BLOCK_S / period_s) * period_s
    : period_s / Math.max(16, Math.ceil(period_s / LONGEST_BLOCK_S));
  const blocks = (duration_s: number): number => Math.ceil(duration_s / block_s - 1e-6);
  const settle_s = Math.max((near ? 0.5 : 1) * period_s, SHORTEST_BLOCK_S);
  return { frequency_Hz, block_s, settleBlocks: blocks(settle_s), minBlocks: whole ? 5 : blocks(2 * period_s) };
}

export const planPoints = (frequencies_Hz: number[]): PointPlan[] =>
  frequencies_Hz.map((frequency_Hz, index) => planPoint(frequency_Hz, frequencies_Hz[index - 1]));

/** The whole time of a point that integrates for `wanted_s`, or for its least. */
export function pointTime_s({ block_s, settleBlocks, minBlocks }: PointPlan, wanted_s = 0): number {
  return (settleBlocks + Math.max(minBlocks, Math.floor(wanted_s / block_s))) * block_s;
}
