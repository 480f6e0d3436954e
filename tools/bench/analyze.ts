// Our fit without a guess beside one fit from a fair guess by each peer, in CPU time, on the measured cells.

import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { parseCircuit } from "../../host/analysis/spectrum/circuit.ts";
import { ELEMENTS } from "../../host/analysis/spectrum/elements.ts";
import { evaluateFit, fitCircuit } from "../../host/analysis/spectrum/fit.ts";
import { median } from "../../host/common/numbers.ts";
import { readSpectra } from "../../host/formats/spectra/spectrum-file.ts";
import type { Figure } from "../../test/figure.ts";
import { hasSharedData, sharedData } from "../../test/shared-data.ts";
import { pythonWith } from "../peers/python.ts";
import { cpuTime_s } from "./cpu-time.ts";

const CIRCUIT = "L0-R0-p(R1,CPE1)-p(R2,CPE2)-W1";
const PACKAGES = ["impedance==1.7.1", "pyimpspec==5.1.3", "pandas"];
const PEERS = ["impedance.py", "pyimpspec"] as const;
const FREQUENCIES_HZ = [0.001, 0.1, 1, 10, 1000];

interface Answer {
  fits: Record<(typeof PEERS)[number], { cpu_s: number; rms_relative: number | null }>[];
  elements: [number, number][][];
}

export async function run(): Promise<Figure[]> {
  if (!hasSharedData) {
    console.log("  Skipped: it needs the measured spectra in ../shared/data/eis/cells.");
    return [];
  }
  const names = readdirSync(sharedData("eis/cells"));
  const spectra = names.map((name) => readSpectra(sharedData(`eis/cells/${name}`), () => {})[0] ?? []);
  const elements = Object.entries(ELEMENTS).map(([type, element]) => [type, element.start(2, 3, 0.8)] as const);
  const answer: Answer = JSON.parse(
    execFileSync(pythonWith(PACKAGES), ["tools/peers/fit-spectra.py"], {
      input: JSON.stringify({ circuit: CIRCUIT, spectra, elements, frequencies_Hz: FREQUENCIES_HZ }),
      env: { ...process.env, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" },
      encoding: "utf8",
    }),
  );

  const circuit = parseCircuit(CIRCUIT);
  // The peers too have one fit to warm up.
  fitCircuit(spectra[0] ?? [], circuit);
  const ours = spectra.map((points) => {
    const start_s = cpuTime_s();
    const { rms_relative } = fitCircuit(points, circuit);
    return { cpu_s: cpuTime_s() - start_s, rms_relative };
  });
  const ours_s = median(ours.map(({ cpu_s }) => cpu_s));
  const percent = (fraction?: number | null) => (fraction ? `${(100 * fraction).toFixed(3)} %` : "failed");
  return [
    { name: "our whole fit without a guess, median", value: 1000 * ours_s, unit: "ms" },
    ...PEERS.flatMap((peer) => {
      const peer_s = median(answer.fits.map((fits) => fits[peer].cpu_s));
      return [
        { name: `one ${peer} fit from a guess, median`, value: 1000 * peer_s, unit: "ms" },
        {
          name: `our time over that of ${peer}`,
          value: ours_s / peer_s,
          unit: "",
          atMost: peer === "impedance.py" ? 0.5 : undefined,
        },
      ];
    }),
    ...ours.map(({ rms_relative }, i) => ({
      name: `${names[i]}: residual (peers ${PEERS.map((peer) => percent(answer.fits[i]?.[peer].rms_relative)).join(", ")})`,
      value: 100 * rms_relative,
      unit: "%",
    })),
    {
      name: "largest relative difference from impedance.py's elements",
      value: Math.max(...elements.flatMap(([type, values], i) => differences(type, values, answer.elements[i] ?? []))),
      unit: "",
      atMost: 1e-9,
    },
  ];
}

function differences(type: string, values: number[], theirs: [number, number][]): number[] {
  const circuit = `${type}0`;
  const parameters = Object.fromEntries(parseCircuit(circuit).parameters.map(({ name }, i) => [name, values[i] ?? 0]));
  return evaluateFit({ circuit, parameters }, FREQUENCIES_HZ).map(({ re_ohm, im_ohm }, i) => {
    const [re, im] = theirs[i] ?? [0, 0];
    return Math.hypot(re_ohm - re, im_ohm - im) / Math.hypot(re, im);
  });
}
