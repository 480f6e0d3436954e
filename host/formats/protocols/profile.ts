import { InputError, quoted } from "../../common/errors.ts";
import { extent } from "../../common/numbers.ts";
import { LABEL } from "../bdf.ts";
import { collectLog, openLogTable, surveyLog } from "../cycler/log.ts";
import { vendorOf } from "../cycler/vendors.ts";
import { formatQuantity } from "../quantity.ts";
import { didYouMean } from "../suggest.ts";

/** What a positive current in a file does to the cell. */
export type ProfileSign = "charge" | "discharge";

/**
 * Every row of a file. A row's current holds from its time until the next row's, so a row whose time is repeated
 * below it holds for no time, and the last row only marks the end.
 */
export interface Profile {
  path: string;
  /** The file's first time stamp, which `time_s` counts from. */
  start_s: number;
  time_s: Float64Array;
  /** Positive charges the cell. */
  current_A: Float64Array;
  /** A cycler's own count of the charge, where the file has one. */
  net_Ah?: Float64Array;
  length_s: number;
  /** Of the rows that hold for some time. */
  lowest_A: number;
  highest_A: number;
}

const EXAMPLE = `"${LABEL.time_s},${LABEL.current_A}"`;

export function parseProfileSign(text: string | undefined): ProfileSign | undefined {
  const sign = text?.trim().toLowerCase();
  if (sign === undefined || sign === "charge" || sign === "discharge") return sign;
  throw new InputError(
    `--profile-sign: ${quoted(sign)} is not charge or discharge. ${didYouMean(sign, ["charge", "discharge"])}Say which a positive current in the profile does.`,
  );
}

/** Reads a cycler's log or a table of time and current, and multiplies the current by `scale`. */
export function readProfile(
  path: string,
  { sign, scale = 1, columns }: { sign?: ProfileSign; scale?: number; columns?: string },
  warn: (message: string) => void,
): Profile {
  const table = openLogTable(path, true);
  const vendor = vendorOf(table);
  if (vendor && sign === "discharge") throw contradiction(path, vendor);
  const notes: string[] = [];
  const given = sign && (sign === "charge" ? 1 : -1);
  const found = surveyLog(table, { isProfile: true, columns, sign: given }, (message) => notes.push(message));
  if (!found.isSignKnown) throw ambiguity(path);
  for (const message of notes) warn(message);
  const log = collectLog(path, found);

  const start_s = log.time_s[0] ?? 0;
  const time_s = log.time_s.map((stamp_s) => stamp_s - start_s);
  // Adding zero turns -0 into 0.
  const current_A = log.current_A.map((value_A) => value_A * scale + 0);
  const net_Ah = log.net_Ah?.map((value_Ah) => value_Ah * scale);
  const held_A = current_A.filter((_, row) => (time_s[row + 1] ?? 0) > (time_s[row] ?? 0));
  const [lowest_A, highest_A] = extent(held_A);

  const last_A = current_A.at(-1) ?? 0;
  const noticeable_A = 0.01 * Math.max(-lowest_A, highest_A);
  if (Math.abs(last_A) > noticeable_A && Math.abs(last_A - (held_A.at(-1) ?? 0)) > noticeable_A) {
    warn(
      `${path}, line ${found.lastLine}: the last row marks the end, so its ${formatQuantity(Math.abs(last_A), "A")} ` +
        "is never applied. To apply it, add a row with the time at which it stops.",
    );
  }
  return { path, start_s, time_s, current_A, net_Ah, length_s: time_s.at(-1) ?? 0, lowest_A, highest_A };
}

function contradiction(path: string, vendor: string): InputError {
  return new InputError(
    `${path}: its header is that of ${vendor === "BDF" ? "the Battery Data Format" : vendor}, where positive current ` +
      'charges, but the sign was given as "discharge". Leave out --profile-sign, or if the header is wrong, change it ' +
      'to "time_s,current_A".',
  );
}

function ambiguity(path: string): InputError {
  return new InputError(
    `${path}: the sign of its current is ambiguous. Add --profile-sign charge if positive current charges the ` +
      "cell, or --profile-sign discharge if it discharges it, as in PyBaMM's drive cycles. A file with the " +
      `Battery Data Format (BDF) header ${EXAMPLE} needs no option: there, positive charges.`,
  );
}

/** A stretch of constant current, timed from the start of its step. */
export interface Hold {
  start_s: number;
  end_s: number;
  current_A: number;
}

/** The profile cut off, or started again, to fill `duration_s`. Each hold starts where the one before ends. */
export function* holdsOf({ time_s, current_A, length_s }: Profile, duration_s: number): Generator<Hold> {
  let start_s = 0;
  for (let pass = 0; ; pass++) {
    for (let row = 1; row < time_s.length; row++) {
      const end_s = Math.min(duration_s, pass * length_s + (time_s[row] ?? 0));
      if (time_s[row] === time_s[row - 1] || end_s <= start_s) continue;
      yield { start_s, end_s, current_A: current_A[row - 1] ?? 0 };
      if (end_s === duration_s) return;
      start_s = end_s;
    }
  }
}
