import { describe, expect, test } from "vitest";
import { loadCell } from "../../../../host/experiments/load-cell.ts";
import { loadPolicy } from "../../../../host/formats/policies/policy.ts";
import { loadRig } from "../../../../host/formats/rigs/rigs.ts";
import { offCell } from "../../../../host/learning/charge/comparison.ts";
import { limitRider, policyCharger } from "../../../../host/learning/charge/controllers.ts";
import { ChargeEnvironment } from "../../../../host/learning/charge/environment.ts";
import { chargePolicy, chargeProblem } from "../../../../host/learning/charge/problem.ts";
import { chargeTask } from "../../../../host/learning/charge/task.ts";
import { chargeTrial, scoreCharge } from "../../../../host/learning/charge/trial.ts";
import { Trainer } from "../../../../host/learning/trainer.ts";
import { openModel } from "../../../../host/runner/model.ts";

const problemOf = (name: string) => chargeProblem(loadCell(name, 0, console.error), loadRig("linear", "linear"));
const problem = problemOf("nca-18650");
const riding = chargeTrial(problem, limitRider(problem, { per_K: 4, approach_s: 30 }));
const rider_s = scoreCharge(riding, problem).time_s ?? 0;

describe("the baselines on nca-18650", () => {
  test("CC-CV reaches 35 °C when it does in Table II of Park, Moura and Lee, and is within a fifth of the rest", () => {
    const rows = chargeTrial(problem, limitRider(problem));
    const { time_s, hot_s, peak_V, within_limits } = scoreCharge(rows, problem);
    const off = (value: number | null | undefined, published: number) => Math.abs((value ?? 0) / published - 1);
    expect(rows[0]?.voltage_V).toBeCloseTo(2.8, 1);
    expect(off(rows.find(({ surface_degC }) => surface_degC >= 35)?.time_s, 648)).toBeLessThan(0.01);
    expect(off(rows.find(({ voltage_V }) => voltage_V >= 4.198)?.time_s, 1410)).toBeLessThan(0.1);
    expect(off(time_s, 1942)).toBeLessThan(0.12);
    expect(off(hot_s, 1294)).toBeLessThan(0.2);
    expect([peak_V <= 4.2, within_limits]).toEqual([true, false]);
  });

  test("the rider keeps every limit, and is at one of them all but while it eases into the heat", () => {
    expect(scoreCharge(riding, problem).within_limits).toBe(true);
    const slack = riding.filter((row) => row.current_A < 5 && row.voltage_V < 4.198 && row.surface_degC < 34.95);
    expect(slack.length).toBeLessThan(0.04 * riding.length);
  });
});

describe("the environment", () => {
  function play(seed: number, action: number, environment = new ChargeEnvironment(problem)) {
    const start = environment.reset({ seed });
    const steps = [environment.step([action])];
    while (!steps.at(-1)?.terminated && !steps.at(-1)?.truncated) steps.push(environment.step([action]));
    return { start: start.info, steps, sum: steps.reduce((sum, { reward }) => sum + reward, 0) };
  }

  test("within the limits, a charge's rewards are -0.1 for each 30 s beyond the shortest charge", () => {
    const { start, steps, sum } = play(2, -0.2);
    const shortest_s = ((0.8 - start.soc) * 3600 * problem.cell.capacity_Ah) / problem.ceilings.max_charge_A;
    expect(steps.at(-1)).toMatchObject({ terminated: true, info: { soc: expect.closeTo(0.8, 9) } });
    expect(sum).toBeCloseTo((-0.1 * (shortest_s / 0.4 - shortest_s)) / 30, 5);
  });

  test("the largest current loses 5 a kelvin and 100 a volt, until the episode trips", () => {
    const steps = [0, 1, 2, 3, 4, 5].flatMap((seed) => play(seed, 1).steps);
    const { max_degC, max_V } = problem.ceilings;
    for (const { reward, info } of steps) {
      const penalty = 5 * Math.max(info.surface_degC - max_degC, 0) + 100 * Math.max(info.voltage_V - max_V, 0);
      // The readings are noisy, and the reward is not.
      expect(Math.abs(reward + Math.min(penalty, 5))).toBeLessThan(0.5);
    }
    expect(steps.filter(({ reward }) => reward < -4.999).map(({ terminated }) => terminated)).toContain(true);
    expect(steps.some(({ info }) => info.voltage_V > 4.21)).toBe(true);
  });

  test("an episode depends on its seed alone, and one that gets nowhere is cut short", () => {
    const used = new ChargeEnvironment(problem);
    expect(play(7, -1, used).steps.at(-1)).toMatchObject({ terminated: false, truncated: true });
    expect(play(8, 0.3, used)).toEqual(play(8, 0.3));
    expect(play(9, 0.3).start.ambient_degC).not.toBe(play(8, 0.3).start.ambient_degC);
  });
});

test("a circuit whose parameters are off by 10 % has that much more resistance and less capacity, tables and all", () => {
  const circuit = problemOf("panasonic-18650pf");
  const [own, off] = [circuit.cell, offCell(circuit, 0.1)].map((cell) => {
    const model = openModel(cell, 0.3, 25);
    const step_V = model.voltage_V(2) - model.voltage_V(0);
    model.hold(2, 1);
    return { step_V, gain: model.soc() - 0.3 };
  });
  expect((off?.step_V ?? 0) / (own?.step_V ?? 0)).toBeCloseTo(1.1, 4);
  expect((own?.gain ?? 0) / (off?.gain ?? 0)).toBeCloseTo(0.9, 4);
});

test("a brief training learns to start fast and to ease off for the heat", () => {
  const task = chargeTask(problem);
  const settings = { ...task.settings, steps: 5000, warmupSteps: 1000, evaluations: 1, finalRateShare: 0.3 };
  const { layers } = new Trainer({ ...task, seed: 1, settings }).run();
  const rows = chargeTrial(problem, policyCharger(chargePolicy(problem, layers)));
  const { time_s, peak_degC } = scoreCharge(rows, problem);
  expect(rows[1]?.current_A).toBeGreaterThan(4.5);
  // CC-CV reaches 39.9 °C, and the untrained actor takes 3400 s.
  expect(peak_degC).toBeLessThan(35.5);
  expect(time_s).toBeLessThan(1.2 * rider_s);
});

test("the built-in policy needs no governor to keep the limits, within 3 % of the rider or with parameters 10 % off", () => {
  const charger = policyCharger(loadPolicy("fast-charge", "charge"));
  const scores = [0, 0.1, -0.1].map((share) =>
    scoreCharge(chargeTrial(problem, charger, { cell: offCell(problem, share) }), problem),
  );
  expect(scores).toMatchObject(Array(3).fill({ within_limits: true, time_s: expect.any(Number) }));
  expect(scores[0]?.time_s).toBeLessThan(1.03 * rider_s);
});
