// With a fixed number of decimals, so that a column's digits line up.

/** Never "-0.000", which noise about zero would give. */
export const fixed = (value: number, decimals: number): string => value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "");

export const percent = (fraction: number, decimals = 2): string => `${fixed(100 * fraction, decimals)} %`;
