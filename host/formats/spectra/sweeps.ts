import { extent, type Range } from "../../common/numbers.ts";
import type { SpectrumPoint } from "./spectrum.ts";

const FEWEST_POINTS = 3;

/** A new sweep starts where the frequency turns back over ground already covered. Points in no order are one sweep. */
export function splitSweeps(points: SpectrumPoint[]): SpectrumPoint[][] {
  const runs = monotonicRuns(points);
  const short = runs.slice(0, -1).filter((run) => run.length <= FEWEST_POINTS);
  const repeatsStart = runs.every((run) => isSame(run[0], points[0]));
  if (short.length > runs.length / 4 && !repeatsStart) return [points];

  const sweeps: SpectrumPoint[][] = [];
  for (const [index, run] of runs.entries()) {
    const sweep = sweeps.at(-1);
    const before = runs[index - 1];
    if (!sweep || !before || isSame(run[0], sweep[0]) || (run.length >= FEWEST_POINTS && overlap(run, before) > 0.5)) {
      sweeps.push([...run]);
    } else {
      // A further range of the same sweep, or a few points measured again.
      for (const point of run) sweep.push(point);
    }
  }
  return sweeps;
}

// Instruments log the frequency that they reached, which differs a little from sweep to sweep.
function isSame(a: SpectrumPoint | undefined, b: SpectrumPoint | undefined): boolean {
  return a !== undefined && b !== undefined && Math.abs(a.frequency_Hz / b.frequency_Hz - 1) < 0.001;
}

function monotonicRuns(points: SpectrumPoint[]): SpectrumPoint[][] {
  let run: SpectrumPoint[] = [];
  const runs = [run];
  let direction = 0;
  for (const point of points) {
    const last = run.at(-1);
    const step = !last || isSame(point, last) ? 0 : Math.sign(point.frequency_Hz - last.frequency_Hz);
    if (step * direction < 0) {
      // Down and then up again measures the turning frequency twice, once for each sweep.
      const turns = isSame(last, run.at(-2)) && !isSame(point, run[0]);
      run = turns ? run.splice(-1) : [];
      runs.push(run);
      direction = turns ? step : 0;
    } else {
      direction ||= step;
    }
    run.push(point);
  }
  return runs;
}

/** The share of the narrower run's decades that the other covers too. */
function overlap(a: SpectrumPoint[], b: SpectrumPoint[]): number {
  const [[lowA, highA], [lowB, highB]] = [decadesOf(a), decadesOf(b)];
  return (Math.min(highA, highB) - Math.max(lowA, lowB)) / Math.min(highA - lowA, highB - lowB);
}

const decadesOf = (run: SpectrumPoint[]): Range =>
  extent([run[0], run.at(-1)].map((point) => Math.log10(point?.frequency_Hz ?? 1)));
