// A simulated rig's time. It counts whole cycles of the board's clock, so that sums stay exact.

export let clock_Hz: f64 = 0;
export let cycles: f64 = 0;
/** Where the runner wants control back. */
export let deadlineCycles: f64 = 0;

export function startClock(rate_Hz: f64): void {
  clock_Hz = rate_Hz;
}

export function moveClockTo(laterCycles: f64): void {
  cycles = laterCycles;
}

export function setDeadline(time_s: f64): void {
  deadlineCycles = Math.round(time_s * clock_Hz);
}

/** So that the runner sees the very frame in which something happened. */
export function handBack(): void {
  deadlineCycles = 0;
}

export function time_s(): f64 {
  return cycles / clock_Hz;
}

/** The board's, of which one thread needs none. */
export function fence(): void {}
