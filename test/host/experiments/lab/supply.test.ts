import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { boardStep } from "../../../../host/experiments/cycle/board-steps.ts";
import { StepQueue } from "../../../../host/experiments/lab/step-queue.ts";
import { type Share, Supply } from "../../../../host/experiments/lab/supply.ts";
import { readProtocol } from "../../../../host/formats/protocols/protocol.ts";
import { fileWith } from "../../../files.ts";
import { fullCell } from "../../../rigs.ts";

describe("a supply", () => {
  it("never grants more than its budget, and makes none wait for those that asked later", () => {
    const action = fc.oneof(
      fc.record({ ask: fc.integer({ min: 1, max: 10 }) }),
      fc.record({ which: fc.nat(), to: fc.constantFrom(0, 0, 0, 1, 3) }),
    );
    const property = fc.property(fc.array(action, { maxLength: 60, size: "max" }), (actions) => {
      const supply = new Supply("s", 10);
      let shares: Share[] = [];
      for (const action of actions) {
        if ("ask" in action) shares.push(supply.ask(action.ask));
        else shares[action.which % shares.length]?.shrinkTo(action.to);
        shares = shares.filter(({ current_A }) => current_A > 0);
        const held = (some: Share[]) => some.reduce((sum, share) => sum + (share.granted ? share.current_A : 0), 0);
        expect(held(shares)).toBeLessThanOrEqual(10);
        for (const [at, share] of shares.entries())
          if (!share.granted) expect(held(shares.slice(at)) + share.current_A).toBeLessThanOrEqual(10);
        const first = shares.find(({ granted }) => !granted);
        if (first) expect(held(shares) + first.current_A).toBeGreaterThan(10);
      }
    });
    fc.assert(property, { seed: 9, numRuns: 150 });
  });

  it("lets a small request use what a large one cannot, and no more", () => {
    const supply = new Supply("s", 5);
    const [running, large, small, another] = [2, 4, 1, 1].map((current_A) => supply.ask(current_A));
    expect([large, small, another].map((share) => share!.granted)).toEqual([false, true, false]);
    running!.shrinkTo(0);
    expect([large!.granted, another!.granted]).toEqual([true, false]);
  });
});

describe("what steps need of a supply", () => {
  const cell = fullCell();
  const queue = (steps: string[], repeat = 1) => {
    const protocol = readProtocol({ steps, repeat }, 3, () => {});
    const boardSteps = function* () {
      for (const step of protocol.steps()) yield boardStep(step);
    };
    return new StepQueue(boardSteps(), cell, 4);
  };

  it.each([
    [
      ["Charge at 1 A until 4.1 V", "Hold at 4.1 V until C/20"],
      [1, 1],
    ],
    [
      ["Charge at 1 A until 4 V", "Hold at 4.1 V until C/20"],
      [1, 4],
    ],
    [
      ["Discharge at 1 A until 3 V", "Hold at 3 V until C/20"],
      [0, 0],
    ],
    [
      ["Hold at 4 V for 1 s", "Rest for 1 s", "Discharge at 2 Ohm for 1 s", "Discharge at 3 W for 1 s"],
      [4, 0, 0, 0],
    ],
    [["Charge at 5 W for 1 s"], [5 / cell.limits.min_V]],
    [[`Run ${fileWith("Test Time / s,Current / A\n0,-3\n1,1.5\n2,0\n")}`], [1.5]],
  ])("%j", (steps, needs_A) => {
    expect(queue(steps).steps.map(({ need_A }) => need_A)).toEqual(needs_A);
  });

  it("joins pulses into one charge, and looks only so far ahead", () => {
    const pulse = "Charge at 1 A for 10 s";
    const { steps } = queue([pulse, "Rest for 40 s", pulse, "Rest for 40 s", "Discharge at 1 A for 30 s", pulse]);
    expect(steps.filter(({ need_A }) => need_A > 0).map(({ charge }) => charge)).toEqual([1, 1, 2]);
    expect(queue([pulse], 1e6).steps).toHaveLength(1000);
  });
});
