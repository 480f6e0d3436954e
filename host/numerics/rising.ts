/** The nearest values that never fall, by pooling neighbours that do. */
export function rising(values: number[]): number[] {
  const pools: { sum: number; count: number }[] = [];
  for (const value of values) {
    const pool = { sum: value, count: 1 };
    for (let last = pools.at(-1); last && last.sum / last.count > pool.sum / pool.count; last = pools.at(-1)) {
      pool.sum += last.sum;
      pool.count += last.count;
      pools.pop();
    }
    pools.push(pool);
  }
  return pools.flatMap(({ sum, count }) => Array<number>(count).fill(sum / count));
}
