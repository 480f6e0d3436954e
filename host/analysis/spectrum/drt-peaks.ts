import { extent } from "../../common/numbers.ts";
import { vertexOf } from "../../numerics/interpolate.ts";
import { leastBy } from "../../numerics/least.ts";
import { minimize } from "../../numerics/minimize.ts";
import { parseCircuit } from "./circuit.ts";
import { problemOf } from "./problem.ts";
import { informationOf, type Weighted } from "./weighted.ts";

export interface Peak {
  tau_s: number;
  frequency_Hz: number;
  /** The area under the peak and its ripples. */
  r_ohm: number;
}

type Hump = Omit<Peak, "frequency_Hz">;

const MOST_PEAKS = 6;
/** Two decades. A hump further from every peak is a process of its own, such as one beyond the sweep's end. */
const RIPPLE_REACH = Math.log(100);
/** Of the modulus at the peak's frequency. */
const LEAST_SHARE = 0.005;

/** `r_ohm` is the resistance at each time constant, and `series` holds R, L, W and 1/C. */
export function drtPeaks(data: Weighted, taus_s: number[], r_ohm: number[], series: number[]): Peak[] {
  const shareOf = (hump: Hump) => {
    const distances = data.omegas.map((omega) => Math.abs(Math.log(omega * hump.tau_s)));
    return hump.r_ohm * (data.weights[2 * distances.indexOf(extent(distances)[0])] as number);
  };
  const humps = humpsOf(taus_s, r_ohm).filter((hump) => shareOf(hump) > LEAST_SHARE);
  const largest = humps.toSorted((a, b) => shareOf(b) - shareOf(a)).slice(0, MOST_PEAKS);

  // Regularisation leaves ripples beside a broad arc. A hump is a peak only if the data need an arc of its own there.
  let best = { score: Infinity, kept: [] as Hump[] };
  for (let count = 1; count <= largest.length && count <= best.kept.length + 2; count++) {
    const kept = gathered(largest.slice(0, count), humps);
    const score = largest.length > 1 ? scoreOf(data, kept, series) : 0;
    if (score < best.score) best = { score, kept };
  }
  return best.kept
    .filter(({ tau_s }) => tau_s > (taus_s[0] as number) && tau_s < (taus_s.at(-1) as number))
    .sort((a, b) => a.tau_s - b.tau_s)
    .map(({ tau_s, r_ohm }) => ({ tau_s, frequency_Hz: 1 / (2 * Math.PI * tau_s), r_ohm }));
}

/** From valley to valley, each with its summit placed by a parabola. */
function humpsOf(taus_s: number[], r_ohm: number[]): Hump[] {
  const ratio = (taus_s[1] as number) / (taus_s[0] as number);
  const humps: Hump[] = [];
  let hump = { tau_s: 0, r_ohm: 0 };
  r_ohm.forEach((here, i) => {
    const [before, after] = [r_ohm[i - 1] ?? 0, r_ohm[i + 1] ?? 0];
    hump.r_ohm += here;
    if (here > before && here >= after) {
      const shift = i > 0 && i < r_ohm.length - 1 ? vertexOf(before, here, after) : 0;
      hump.tau_s = (taus_s[i] as number) * ratio ** shift;
      humps.push(hump);
    } else if (here <= before && here < after && hump.tau_s > 0) {
      hump.r_ohm -= here / 2;
      hump = { tau_s: 0, r_ohm: here / 2 };
    }
  });
  return humps;
}

/** Gives the area of every hump to the nearest of those that are kept, if it can be that one's ripple. */
function gathered(kept: Hump[], humps: Hump[]): Hump[] {
  const peaks = kept.map(({ tau_s }) => ({ tau_s, r_ohm: 0 }));
  for (const { tau_s, r_ohm } of humps) {
    const distance = (peak: Hump) => Math.abs(Math.log(peak.tau_s / tau_s));
    const nearest = leastBy(peaks, distance);
    if (distance(nearest) < RIPPLE_REACH) nearest.r_ohm += r_ohm;
  }
  return peaks;
}

function scoreOf(data: Weighted, peaks: Hump[], [r0 = 0, l = 0, w = 0, elastance = 0]: number[]): number {
  const circuit = parseCircuit(`R0-L0-W0-C0${peaks.map((_, i) => `-p(R${i + 1},CPE${i + 1})`).join("")}`);
  const problem = problemOf(circuit, data, {});
  const least_ohm = 1e-3 * data.typical_ohm;
  const start = [
    r0 + least_ohm,
    l + least_ohm / data.highest,
    w + least_ohm * Math.sqrt(data.lowest),
    1 / (elastance + least_ohm * data.lowest),
    ...peaks.flatMap(({ tau_s, r_ohm }) => [r_ohm, tau_s ** 0.85 / r_ohm, 0.85]),
  ];
  const { cost } = minimize(problem, problem.unknownsOf(start), 40, 1e-3);
  return informationOf(cost, data.target.length, start.length, 1e-4);
}
