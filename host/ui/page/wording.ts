// Numbers and words as pages show them.
import { toDecimals } from "../../common/wording.ts";

export const withMinus = (text: string): string => text.replaceAll("-", "−");

/** For a table: a value in units of `scale`, with no sign if it rounds to zero. */
export const fixed = (value: number | undefined, scale: number, decimals: number): string =>
  value === undefined || Number.isNaN(value) ? "" : withMinus(toDecimals(value / scale, decimals));

/** "0:20:05", "40 d 3:12:00", "0:00:01.25". */
export function clockTime(time_s: number, decimals = 0): string {
  const [whole = "0", fraction] = Math.max(0, time_s).toFixed(decimals).split(".");
  const seconds = Number(whole);
  const two = (count: number): string => String(Math.floor(count) % 60).padStart(2, "0");
  const clock = `${Math.floor(seconds / 3600) % 24}:${two(seconds / 60)}:${two(seconds)}${fraction ? `.${fraction}` : ""}`;
  return seconds >= 86_400 ? `${Math.floor(seconds / 86_400)} d ${clock}` : clock;
}

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** The start that all the paths share, up to a separator. The rest of each tells it from the others. */
export function sharedFolder([first = "", ...others]: string[]): string {
  let length = first.length;
  for (const path of others) while (!path.startsWith(first.slice(0, length))) length--;
  return first.slice(0, length).replace(/[^\\/]*$/, "");
}
