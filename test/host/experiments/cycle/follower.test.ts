import { describe, expect, it } from "vitest";
import type { Answer, Measurement } from "../../../../host/experiments/cycle/set-points.ts";
import { column, cycle, I, T, trueMean_A } from "../../../cycling.ts";
import { fullCell } from "../../../rigs.ts";

function controller(period_s: number, answer: (measurement: Measurement) => Answer | Promise<Answer>) {
  const source = {
    period_s,
    seen: [] as Measurement[],
    closings: 0,
    async next(measurement: Measurement) {
      source.seen.push(measurement);
      return answer(measurement);
    },
    close: async () => void source.closings++,
  };
  return source;
}

describe("a controller", () => {
  it("is asked in every period of 20 ms, and followed from time 0", async () => {
    const source = controller(0.02, ({ time_s }) => (time_s < 2 ? { current_A: time_s < 1 ? 1 : -2 } : { done: true }));
    const { status, steps, truth, warnings } = await cycle(source);
    expect([status, steps[0]!.ended_by, source.closings, warnings]).toEqual(["complete", "controller", 1, []]);
    expect(column(source.seen, "time_s")).toEqual(Array.from({ length: 101 }, (_, tick) => tick / 50));
    expect(trueMean_A(truth, 0, 1)).toBeCloseTo(1, 2);
    // The answer to a measurement acts two frames later.
    expect(trueMean_A(truth, 1.01, 2)).toBeCloseTo(-2, 1);
    expect(source.seen[51]!.current_A).toBeCloseTo(-2, 1);
    expect(source.seen[0]!.soc).toBeCloseTo(0.8, 2);
  });

  it("is held to the current's limit and the voltage's", async () => {
    const cells = [fullCell({ capacity_Ah: 1 })];
    const source = controller(0.5, () => ({ current_A: 100 }));
    const { status, truth, warnings } = await cycle(source, { cells, socs: [0.99] }, { duration_s: 60 });
    expect([status, warnings]).toEqual([
      "complete",
      [expect.stringMatching(/100 A.*gets 1 A/), expect.stringContaining("cut back")],
    ]);
    expect(Math.max(...column(truth, I))).toBeCloseTo(1, 2);
    expect(Math.max(...column(truth, "Highest Voltage / V"))).toSatisfy(
      (peak_V: number) => peak_V > 4.245 && peak_V < 4.25,
    );
  });

  it("loses its set-point three periods after it hangs, while the log goes on", async () => {
    const source = controller(0.1, ({ time_s }) => (time_s < 0.25 ? { current_A: -1 } : new Promise(() => {})));
    const { status, truth, log, warnings } = await cycle(source, {}, { duration_s: 1 });
    expect([status, log.length, source.seen.length]).toEqual(["complete", 11, 4]);
    expect(truth.findLast((row) => row[I] !== 0)[T]).toBeCloseTo(0.21 + 0.3, 6);
    expect(warnings).toEqual([expect.stringContaining("expired")]);
  });

  it.each([0, 1])("ends the run safe if it fails at %i s", async (at_s) => {
    const source = controller(1, ({ time_s }) =>
      time_s < at_s ? { current_A: 1 } : Promise.reject(new Error("It broke.")),
    );
    const { fault, truth } = await cycle(source);
    expect(fault).toMatchObject({ name: "controller-failed", message: "It broke." });
    expect([truth.at(-1)?.[I] ?? 0, source.closings]).toEqual([0, 1]);
  });

  it("has not failed if what stops the run stops it too", async () => {
    const stop = new AbortController();
    const source = controller(1, ({ time_s }) => {
      if (time_s < 1) return { current_A: 1 };
      stop.abort();
      throw new Error("It was ended by SIGTERM.");
    });
    const { status, fault, truth } = await cycle(source, { signal: stop.signal });
    expect([status, fault, truth.at(-1)[I]]).toEqual(["interrupted", null, 0]);
  });

  it.each([0.01, 0.033, Number.NaN])("is closed when its period of %f s is refused", async (period_s) => {
    const source = controller(period_s, () => ({ done: true }));
    await expect(cycle(source)).rejects.toThrow(/^--period/);
    expect(source.closings).toBe(1);
  });
});
