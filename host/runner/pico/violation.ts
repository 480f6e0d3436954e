/** The firmware did what silicon would not forgive, or what the harness cannot vouch for. Always a bug of ours. */
export function violation(what: string): never {
  throw new Error(`The emulated Pico stopped: ${what}.`);
}
