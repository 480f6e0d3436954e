/** Indices of up to `most` points that stand for the curve: each round adds the furthest from the lines so far. */
export function thinCurve(x: number[], y: number[], most: number, tolerance: number): number[] {
  const kept = [0, x.length - 1];
  while (kept.length < most) {
    let worst = { error: tolerance, index: -1, place: 0 };
    for (let place = 1; place < kept.length; place++) {
      const [from = 0, to = 0] = kept.slice(place - 1, place + 1);
      const [x0 = 0, y0 = 0, x1 = 0, y1 = 0] = [x[from], y[from], x[to], y[to]];
      for (let index = from + 1; index < to; index++) {
        const error = Math.abs(y0 + ((y1 - y0) * ((x[index] ?? 0) - x0)) / (x1 - x0) - (y[index] ?? 0));
        if (error > worst.error) worst = { error, index, place };
      }
    }
    if (worst.index < 0) break;
    kept.splice(worst.place, 0, worst.index);
  }
  return kept;
}
