import { expect, test } from "vitest";
import { bandOf } from "../../../../host/experiments/design/coverage.ts";
import { Draft } from "../../../../host/experiments/design/draft.ts";
import { driveDraft, powersOf } from "../../../../host/experiments/design/drive-cycle.ts";
import { DesignEnvironment } from "../../../../host/experiments/design/environment.ts";
import { designTask } from "../../../../host/experiments/design/learned.ts";
import { scopeOf } from "../../../../host/experiments/design/scope.ts";
import { spreadAbout } from "../../../../host/experiments/design/spread.ts";
import { loadCell } from "../../../../host/experiments/load-cell.ts";
import { loadRig } from "../../../../host/formats/rigs/rigs.ts";
import { meanReturn } from "../../../../host/learning/environment.ts";
import { Trainer } from "../../../../host/learning/trainer.ts";

const rig = loadRig("linear", "linear");
const cell = loadCell("panasonic-18650pf", 0.8, () => {});
const scope = scopeOf({ cell, rig, soc: 0.8, margin: 0.1 });

test.each([
  [-1, "high"],
  [-0.4, "high"],
  [0, "middle"],
  [0.4, "low"],
  [1, "low"],
])("a hold action of %d gives pulses in the %s band, in a whole period", (hold, band) => {
  const environment = new DesignEnvironment(() => scope);
  environment.reset({ seed: 0 });
  const { info, observation } = environment.step([-0.5, 0.4, hold]);
  const [, first, second] = info.guard.holds;
  expect(bandOf(first!.duration_s)).toBe(band);
  expect(second!.current_A - first!.current_A).toBeCloseTo(0.4 * (scope.charge_A + scope.discharge_A), 3);
  expect(info.guard.time_s).toBeCloseTo(30 + 120, 9);
  expect(observation).toHaveLength(environment.observationSize);
});

test("coverage counts each bin once", () => {
  const draft = new Draft(scope);
  draft.hold(0, 240);
  const half = draft.coverage.parts.soc;
  draft.hold(0, 2400);
  // One tenth of the range, and 480 s of the 1360 s that each tenth needs.
  expect([half, draft.coverage.parts.soc]).toEqual([240, 480].map((rest_s) => expect.closeTo(rest_s / 13600, 9)));
  expect(draft.coverage.parts).toMatchObject({ reach: expect.closeTo(0, 9), current: 0 });
});

test("a drive cycle's power is the road load, and its profile peaks at nine tenths of the greatest discharge", () => {
  const speeds = { path: "", time_s: Float64Array.of(0, 10, 110, 120), speed_m_s: Float64Array.of(0, 20, 20, 0) };
  const expected_W = [300 + ((3200 + 190) * 10) / 0.9, 300 + ((150 + 160) * 20) / 0.9, 300 - 0.6 * (3200 - 190) * 10];
  expect(powersOf(speeds).map(({ power_W }) => power_W)).toEqual(expected_W.map((each) => expect.closeTo(each, 6)));
  const { holds, position } = driveDraft(scope, speeds).guard;
  expect(holds[1]!.current_A).toBeCloseTo(-0.9 * 4.85, 3);
  expect(position).toBeCloseTo(0.1, 1);
});

test("a brief training learns, on cells that it has not seen", () => {
  const small = { actorLayers: [32, 32], criticLayers: [32, 32], actorRate: 1e-3, batch: 32, stepsPerUpdate: 1 };
  const brief = { steps: 4000, warmupSteps: 500, evaluations: 4, finalRateShare: 1, discount: 0.9 };
  const task = designTask(cell, rig);
  const settings = { ...task.settings, ...small, ...brief, exploration: [0.4, 0.4] as const };
  const evaluate = (actor: any) => meanReturn(new DesignEnvironment(spreadAbout(cell, rig)), actor, 3);
  const trainer = new Trainer({ ...task, settings, seed: 1, evaluate });
  const untrained = evaluate((observation: number[]) => trainer.agent.act(observation));
  expect(trainer.run().best!.score).toBeGreaterThan(Math.max(untrained, 0) + 15);
});
