import { weightedMean } from "../../numerics/vectors.ts";
import type { CircuitPart } from "./circuit.ts";
import { modelOf } from "./model.ts";
import type { CircuitProblem } from "./problem.ts";

/** The same text for parts that differ only in their names and in the order they are written. */
function formOf(part: CircuitPart): string {
  return part.kind === "element" ? part.type : `${part.kind}(${part.parts.map(formOf).sort()})`;
}

/** Parameter indices, in an order that matches between parts of one form. */
function slotsOf(part: CircuitPart): number[] {
  if (part.kind === "element") return part.element.units.map((_, i) => part.first + i);
  return part.parts.toSorted((a, b) => Number(formOf(a) > formOf(b)) - Number(formOf(a) < formOf(b))).flatMap(slotsOf);
}

/** Swaps the values of like parts in series so that the fastest comes first. Parts with a `pinned` name stay. */
export function orderArcs(problem: CircuitProblem, x: Float64Array, pinned: string[]): void {
  const { circuit, data } = problem;
  const centre = Math.sqrt(data.lowest * data.highest);
  const omegas = new Float64Array(161).map((_, i) => centre * 10 ** ((i - 80) / 4));
  const wide = modelOf(circuit, omegas);

  /** The centre of the reactance over log frequency, which is 1/τ for an arc. */
  function speedOf(part: CircuitPart): number {
    problem.costAt(x);
    wide.values.set(problem.model.values);
    const z = wide.impedance(part);
    const heights = omegas.map((_, i) => (z[2 * i + 1] as number) ** 2);
    return weightedMean(heights, (i) => i);
  }

  function visit(part: CircuitPart): void {
    if (part.kind === "element") return;
    part.parts.forEach(visit);
    if (part.kind === "parallel") return;
    const movable = part.parts.filter(
      ({ first, end }) =>
        end - first > 1 && !circuit.parameters.slice(first, end).some(({ name }) => pinned.includes(name)),
    );
    for (const form of new Set(movable.map(formOf))) {
      const alike = movable.filter((inner) => formOf(inner) === form);
      if (alike.length < 2) continue;
      const sorted = alike
        .map((inner) => ({ speed: speedOf(inner), values: slotsOf(inner).map((slot) => x[slot] as number) }))
        .sort((a, b) => b.speed - a.speed)
        .flatMap(({ values }) => values);
      for (const [i, slot] of alike.flatMap(slotsOf).entries()) x[slot] = sorted[i] as number;
    }
  }
  visit(circuit.root);
}
