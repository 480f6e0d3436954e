import type { SpectrumPoint } from "../../formats/spectra/spectrum.ts";
import type { Circuit } from "./circuit.ts";
import { type Drt, findDrt } from "./drt.ts";
import { type CircuitFit, chooseCircuit, fitCircuit } from "./fit.ts";
import { type KramersKronig, testKramersKronig } from "./kramers-kronig.ts";
import { type Constraints, checkConstraints } from "./problem.ts";

export interface AnalysisOptions extends Constraints {
  /** Without one, the best of the usual battery circuits is chosen. */
  circuit?: Circuit;
}

export interface SpectrumAnalysis {
  kk: KramersKronig | null;
  fit: CircuitFit | null;
  drt: Drt | null;
  /** Why a part is null, and which points were left out. */
  warnings: string[];
}

const FEWEST = { kk: 6, drt: 8, choice: 4 };
const isUsual = (value: number) => value > 1e-15 && value < 1e15;

/** The Kramers-Kronig test, a circuit fit and the distribution of relaxation times of one sweep. */
export function analyzeSpectrum(spectrum: SpectrumPoint[], options: AnalysisOptions = {}): SpectrumAnalysis {
  const { circuit, fixed = {} } = options;
  checkConstraints(circuit, options);
  const points = spectrum.filter(
    (point) => isUsual(point.frequency_Hz) && isUsual(Math.hypot(point.re_ohm, point.im_ohm)),
  );
  const warnings: string[] = [];
  if (points.length < spectrum.length) {
    warnings.push(
      `Left out ${spectrum.length - points.length} of ${spectrum.length} points, whose frequency or modulus is not between 1e-15 and 1e15.`,
    );
  }
  const count = new Set(points.map(({ frequency_Hz }) => frequency_Hz)).size;
  function given<Part>(fewest: number, name: string, compute: () => Part): Part | null {
    if (count >= fewest) return compute();
    warnings.push(`${name} needs at least ${fewest} frequencies, and this spectrum has ${count}.`);
    return null;
  }
  const unknowns = (circuit?.parameters.length ?? 0) - Object.keys(fixed).length;
  return {
    kk: given(FEWEST.kk, "The Kramers-Kronig test", () => testKramersKronig(points)),
    fit: circuit
      ? given(Math.floor(unknowns / 2) + 1, `A fit of ${circuit.text}`, () => fitCircuit(points, circuit, options))
      : given(FEWEST.choice, "Choosing a circuit", () => chooseCircuit(points)),
    drt: given(FEWEST.drt, "The DRT", () => findDrt(points)),
    warnings,
  };
}
