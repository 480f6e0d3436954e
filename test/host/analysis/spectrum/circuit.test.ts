import Complex from "complex.js";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseCircuit } from "../../../../host/analysis/spectrum/circuit.ts";
import { ELEMENTS } from "../../../../host/analysis/spectrum/elements.ts";
import { problemOf } from "../../../../host/analysis/spectrum/problem.ts";
import { weigh } from "../../../../host/analysis/spectrum/weighted.ts";
import { InputError } from "../../../../host/common/errors.ts";
import { spectrumOf } from "./synthetic.ts";

describe("parseCircuit", () => {
  it("names parameters as impedance.py does, whatever the case, spaces and dashes", () => {
    const { text, parameters } = parseCircuit(" r_0 – P (R1-wo1, cpe1)");
    expect(text).toBe("R_0-p(R1-Wo1,CPE1)");
    expect(parameters.map(({ name }) => name)).toEqual(["R_0", "R1", "Wo1_0", "Wo1_1", "CPE1_0", "CPE1_1"]);
  });

  it.each([
    ["", "expected an element at the start"],
    ["R0-Q1", 'no element "Q"'],
    ["R0-R0", "R0 appears twice"],
    ["p(R1)", "second branch"],
    ["p(R1,C1", 'expected ")"'],
    ["R0+R1", 'found "+"'],
    ["p(".repeat(20), "nest more than"],
    ["R".repeat(3000), "longer than"],
    [Array.from({ length: 65 }, (_, i) => `R${i}`).join("-"), "more than 64 parameters"],
  ])("refuses bad text %#", (text, message) => expect(() => parseCircuit(text)).toThrow(message));

  it("refuses any text with an InputError, or reads back what it writes", () => {
    const piece = fc.oneof(
      fc.constantFrom("p(", ")", ",", "-", "-", "R1", "C2", "Wo3", "p(R4,T5)"),
      fc.string({ maxLength: 2 }),
    );
    const holds = (pieces: string[]) => {
      let circuit: ReturnType<typeof parseCircuit>;
      try {
        circuit = parseCircuit(pieces.join(""));
      } catch (error) {
        return error instanceof InputError;
      }
      return parseCircuit(circuit.text).text === circuit.text;
    };
    fc.assert(fc.property(fc.array(piece, { maxLength: 7 }), holds), { seed: 1, numRuns: 1000 });
  });
});

describe("elements", () => {
  const s = new Complex(0, 2 * Math.PI);
  const x = s.mul(0.5).sqrt();
  const g = s.mul(0.5).add(1).sqrt();
  const beta = s.mul(0.3).add(0.7).sqrt();
  const wall = s.pow(0.7).mul(0.5).inverse();
  it.each<[string, number[], Complex]>([
    ["R", [2], new Complex(2)],
    ["C", [2], s.mul(2).inverse()],
    ["L", [2], s.mul(2)],
    ["W", [2], new Complex(2, -2).div(Math.sqrt(s.im))],
    ["Wo", [2, 0.5], x.coth().div(x).mul(2)],
    ["Ws", [2, 0.5], x.tanh().div(x).mul(2)],
    ["CPE", [0.5, 0.7], wall],
    ["La", [2, 0.5], s.mul(2).sqrt()],
    ["G", [2, 0.5], g.inverse().mul(2)],
    ["Gs", [2, 0.5, 0.7], g.mul(0.7).coth().div(g).mul(2)],
    ["K", [2, 0.5], s.mul(0.5).add(1).inverse().mul(2)],
    ["Zarc", [2, 0.5, 0.5], x.add(1).inverse().mul(2)],
    ["TLMQ", [2, 0.5, 0.7], wall.mul(2).sqrt().mul(wall.inverse().mul(2).sqrt().coth())],
    ["T", [2, 0.5, 0.7, 0.3], beta.coth().mul(2).add(beta.csch().mul(0.5)).div(beta)],
  ])("%s has its closed form", (type, values, expected) => {
    const [point] = spectrumOf(`${type}1`, values, 1, 1, 2);
    expect(expected.sub(point?.re_ohm ?? 0, point?.im_ohm ?? 0).abs()).toBeLessThan(1e-12);
  });

  it.each(Object.keys(ELEMENTS))("%s has the derivatives of finite differences, from µHz to GHz", (type) => {
    const circuit = parseCircuit(`R8-p(${type}1-R7,C9)`);
    const values = [0.1, ...(ELEMENTS[type]?.start(2, 3, 0.8) ?? []), 0.2, 1e-3];
    const problem = problemOf(circuit, weigh(spectrumOf(circuit.text, values, 1e9, 1e-6, 31)), {});
    const at = problem.unknownsOf(values);
    const columns = problem.evaluate(at).columns.map((column) => column.slice());
    columns.forEach((column, i) => {
      const moved = (step: number) => problem.evaluate(at.with(i, (at[i] ?? 0) + step)).residuals.slice();
      const [up, down] = [moved(1e-5), moved(-1e-5)];
      const errors = column.map((slope, row) => Math.abs(slope - ((up[row] ?? 0) - (down[row] ?? 0)) / 2e-5));
      expect(Math.max(...errors)).toBeLessThan(1e-6);
    });
  });
});
