/** On one line, with no terminal control codes. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, " ");

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** As `toFixed`, but never "-0.00". */
export const toDecimals = (value: number, decimals: number): string =>
  value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "");

/** With a fixed number of decimals, so that a column's digits line up. */
export const percent = (fraction: number, decimals = 2): string => `${toDecimals(100 * fraction, decimals)} %`;
