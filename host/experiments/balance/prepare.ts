// What every experiment on the balance kernel does before it energises the rig.

import type { BuckCalibration } from "../../formats/rigs/buck-calibration.ts";
import type { BuckRig } from "../../formats/rigs/buck-rig.ts";
import { Bench, type BenchOptions } from "../bench.ts";
import { buckCalibrationFor } from "../buck/calibrate.ts";
import { openBuckAtRest } from "../buck/rest.ts";
import { warnOfDelicateCell } from "../rest-check.ts";
import type { Session } from "../session.ts";
import { checkBalanceKernel, prepareBalancer } from "./balancer.ts";
import { checkCells } from "./feasibility.ts";

const ROWS_S = [0.1, 0.2, 0.5, 1, 2, 5];
const MOST_ROWS = 5000;

/** The time between rows for a run of about this length. */
export const rowFor = (expected_s: number): number =>
  ROWS_S.findLast((row_s) => row_s <= expected_s / MOST_ROWS) ?? 0.1;

export interface Preparation<Plan> {
  row_s: number;
  calibrationFile: string | undefined;
  /** Throws InputError for a request that cannot be met. */
  plan(session: Session<BuckRig>): Plan;
}

export function withBalancer<Plan, Outcome>(
  options: BenchOptions<BuckRig>,
  { row_s, calibrationFile, plan }: Preparation<Plan>,
  use: (session: Session<BuckRig>, calibration: BuckCalibration | null, plan: Plan) => Promise<Outcome>,
): Promise<Outcome> {
  const { kernel, rig, cells } = options;
  checkBalanceKernel(kernel);
  checkCells(rig, cells);
  return Bench.with({ ...options, truth_s: row_s }, "cells", async (bench) => {
    const calibration = await buckCalibrationFor(bench, calibrationFile);
    bench.lengthenExchanges();
    const session = await openBuckAtRest(bench, kernel, "cells", calibration, row_s);
    const planned = plan(session);
    await prepareBalancer(session);
    warnOfDelicateCell(options, rig.limits.switch_degC);
    return use(session, calibration, planned);
  });
}
