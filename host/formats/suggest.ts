// Suggestions for a misspelt command, option, key or name. The command line loads this at start-up, so it needs no zod.
import { distance } from "fastest-levenshtein";

const LONGEST_NAME = 100;

/** Letters added, dropped or changed. Two swapped neighbours are one slip too, which the library counts as two. */
function slips(typed: string, name: string): number {
  let fewest = distance(typed, name);
  for (let at = 1; at < typed.length && fewest > 1; at++) {
    const swapped = typed.slice(0, at - 1) + typed[at] + typed[at - 1] + typed.slice(at + 1);
    fewest = Math.min(fewest, 1 + distance(swapped, name));
  }
  return fewest;
}

/** "capacity" of "capacity_ah", and "thickness" of "thickness [m]". */
const withoutUnit = (name: string): string => name.replace(/ ?[[(].*$|_[^_]*$/, "");

/** The known name that `name` is probably a misspelling of. Of two as likely, the first. */
export function likelyMeant(name: string, known: readonly string[]): string | undefined {
  if (name.length > LONGEST_NAME) return undefined;
  const typed = name.toLowerCase();
  const lower = known.map((each) => each.toLowerCase());
  const counts = lower.map((each) => slips(typed, each));
  const fewest = Math.min(...counts);
  if (fewest <= Math.max(1, Math.round(typed.length / 4))) return known[counts.indexOf(fewest)];
  // The unit was left off, or another was written: "capacity" or "r0_milliohm".
  return known[lower.findIndex((each) => [typed, withoutUnit(typed)].includes(withoutUnit(each)))];
}

/** "Did you mean x? ", to go before a remedy; or "". */
export function didYouMean(name: string, known: readonly string[]): string {
  const meant = likelyMeant(name, known);
  return meant === undefined ? "" : `Did you mean ${meant}? `;
}
