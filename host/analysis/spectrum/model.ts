import { addScaled } from "../../numerics/vectors.ts";
import type { Circuit, CircuitPart } from "./circuit.ts";

/** A circuit at fixed frequencies. Arrays hold real and imaginary parts in turn, and are reused by each call. */
export interface CircuitModel {
  /** Set these, then call `impedance`. */
  values: Float64Array;
  /** Derivatives of the part last evaluated: by each exponent, and by the logarithm of each other parameter. */
  slopes: Float64Array[];
  impedance(part: CircuitPart): Float64Array;
}

export function modelOf({ root, parameters }: Circuit, omegas: Float64Array): CircuitModel {
  const logOmegas = omegas.map(Math.log);
  const values = new Float64Array(parameters.length);
  const slopes = parameters.map(() => new Float64Array(2 * omegas.length));
  const evaluators = new Map<CircuitPart, () => Float64Array>();

  function compile(part: CircuitPart): () => Float64Array {
    const z = new Float64Array(2 * omegas.length);
    const own = slopes.slice(part.first, part.end);
    const p = values.subarray(part.first, part.end);
    const branches =
      part.kind === "element"
        ? []
        : part.parts.map((inner) => ({ evaluate: compile(inner), slopes: slopes.slice(inner.first, inner.end), z }));
    const evaluate = () => {
      z.fill(0);
      if (part.kind === "element") part.element.evaluate(p, logOmegas, z, own);
      for (const branch of branches) {
        branch.z = branch.evaluate() as typeof z;
        if (part.kind === "parallel") invert(branch.z);
        addScaled(z, branch.z, 1);
      }
      if (part.kind === "parallel") {
        invert(z);
        for (const branch of branches) chain(z, branch.z, branch.slopes);
      }
      return z;
    };
    evaluators.set(part, evaluate);
    return evaluate;
  }

  compile(root);
  return { values, slopes, impedance: (part) => (evaluators.get(part) as () => Float64Array)() };
}

function invert(z: Float64Array): void {
  for (let i = 0; i < z.length; i += 2) {
    const re = z[i] as number;
    const im = z[i + 1] as number;
    const scale = 1 / (re * re + im * im);
    z[i] = re * scale;
    z[i + 1] = -im * scale;
  }
}

/** A change in a branch of admittance `y` changes the parallel whole `z` by (z·y)² times as much. */
function chain(z: Float64Array, y: Float64Array, slopes: Float64Array[]): void {
  for (let i = 0; i < z.length; i += 2) {
    const a = (z[i] as number) * (y[i] as number) - (z[i + 1] as number) * (y[i + 1] as number);
    const b = (z[i] as number) * (y[i + 1] as number) + (z[i + 1] as number) * (y[i] as number);
    const re = a * a - b * b;
    const im = 2 * a * b;
    for (let k = 0; k < slopes.length; k++) {
      const slope = slopes[k] as Float64Array;
      const real = slope[i] as number;
      slope[i] = real * re - (slope[i + 1] as number) * im;
      slope[i + 1] = real * im + (slope[i + 1] as number) * re;
    }
  }
}
