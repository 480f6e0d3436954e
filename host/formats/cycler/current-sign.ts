// Which way the current flows. The format, a state column or the user says; the voltage only serves as a check.
import { InputError } from "../../common/errors.ts";
import type { LogColumns } from "./columns.ts";
import type { Reading } from "./readings.ts";

export function signSurvey(path: string, { current, state, counters }: LogColumns) {
  let before: Reading | undefined;
  /** Sums of the current's size, by what the state column says and the sign as written. */
  const discharging = { positive: 0, negative: 0 };
  const charging = { positive: 0, negative: 0 };
  const other = { line: 0, largest_A: 0 };
  /** The voltage's jumps at steps of the current, and rises of the discharge counter. */
  const jumps = { with_V: 0, against_V: 0 };
  const drawn = { positive: 0, negative: 0 };
  let peak_A = 0;

  function add(now: Reading): void {
    const last = before ?? now;
    before = now;
    const size_A = Math.abs(now.current_A);
    const side = now.current_A > 0 ? "positive" : "negative";
    peak_A = Math.max(peak_A, size_A);
    if (now.direction) (now.direction > 0 ? charging : discharging)[side] += size_A;
    else if (size_A > other.largest_A) Object.assign(other, { line: now.line, largest_A: size_A });

    const change_A = now.current_A - last.current_A;
    const jump_V = (now.voltage_V - last.voltage_V) * Math.sign(change_A);
    if (Math.abs(change_A) > 0.2 * peak_A && Math.abs(jump_V) > 0.002)
      jumps[jump_V > 0 ? "with_V" : "against_V"] += Math.abs(jump_V);
    const out_Ah = (now.counters_Ah[1] ?? 0) - (last.counters_Ah[1] ?? 0);
    if (out_Ah > 0 && now.current_A * last.current_A > 0) drawn[side] += out_Ah;
  }

  /** `stated` is the sign that the format or the user gives to a charge, if either does. */
  function settle(stated: number | undefined, isUsers: boolean, warn: (message: string) => void) {
    // A drive cycle may run under either word, with both signs, so only one sign throughout is evidence.
    const isUnsigned = discharging.positive > 20 * discharging.negative;
    const isReversed = stated === undefined && charging.negative > 20 * charging.positive;
    if (state && (isUnsigned || isReversed) && stated !== -1) {
      const what = isReversed ? "is negative when charging" : "has no sign";
      warn(`${path}: ${current.label} ${what}, so its direction was taken from ${state.label}.`);
      if (isReversed) return { isKnown: true, peak_A, sign: 1, signer: () => (now: Reading) => 0 - now.current_A };
      if (other.largest_A > 0.01 * peak_A) {
        warn(
          `${path}, line ${other.line}: current flows, but ${state.label} gives no direction. Such rows keep the one before.`,
        );
      }
      const signer = () => {
        let direction = 1;
        return (now: Reading): number => {
          direction = now.direction || direction;
          return now.current_A < 0 ? now.current_A : direction * now.current_A + 0;
        };
      };
      return { isKnown: true, peak_A, sign: 1, signer };
    }

    const sign = stated ?? 1;
    const remedy = `If positive current discharges the cell, add --columns ${current.index + 1}=-current/A, with its unit.`;
    if (!isUsers && drawn.positive > 2 * drawn.negative && drawn.positive > peak_A / 3600) {
      throw new InputError(
        `${path}: ${current.label} is positive while ${counters[1]?.label} rises. If it has no sign, export the ` +
          `state column too. ${remedy}`,
      );
    }
    const byState = charging.positive + discharging.negative > 0;
    const [with_V, against_V] = sign > 0 ? [jumps.with_V, jumps.against_V] : [jumps.against_V, jumps.with_V];
    if (against_V > 4 * with_V && !byState) {
      warn(
        `${path}: the voltage falls where the current steps towards charging, so its sign seems wrong. It was read as given. ${sign > 0 ? remedy : ""}`.trim(),
      );
    }
    const signer = () => (now: Reading) => sign * now.current_A + 0;
    return {
      isKnown: stated !== undefined || byState || peak_A === 0 || against_V > 4 * with_V,
      peak_A,
      sign: state ? 1 : sign,
      signer,
    };
  }

  return { add, settle };
}
