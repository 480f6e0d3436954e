const MOST_TRIES = 40;

/**
 * By the secant method, which backs away from where `miss` has no value. `scale` is an `x` of usual size. The root is
 * the last `x` that was tried, or NaN if none is found.
 */
export function findRoot(miss: (x: number) => number, guess: number, scale: number): number {
  let [last, lastMiss] = [guess, miss(guess)];
  let next = guess + 1e-4 * scale;
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const nextMiss = miss(next);
    if (!Number.isFinite(nextMiss)) {
      next = (last + next) / 2;
      continue;
    }
    const change = (nextMiss * (last - next)) / (nextMiss - lastMiss);
    if (nextMiss === 0 || Math.abs(change) < 1e-7 * Math.abs(next) + 1e-9 * scale) return next;
    if (!Number.isFinite(change)) break;
    [last, lastMiss, next] = [next, nextMiss, next + change];
  }
  return Number.NaN;
}
