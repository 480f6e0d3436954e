import type { BoostRig } from "../../formats/rigs/boost-rig.ts";
import type { Bench } from "../bench.ts";
import type { ReadyRig } from "../ready-rig.ts";
import { boostStore } from "./calibrate.ts";
import { openBoostAtRest } from "./rest.ts";
import { boostRows, energise } from "./setup.ts";

/** For any kernel. */
export async function readyBoost(bench: Bench<BoostRig>): Promise<ReadyRig> {
  const { kernel, cells } = bench.options;
  const calibration = boostStore(bench).find() ?? null;
  const session = await openBoostAtRest(bench, kernel, "cells", calibration);
  return { session, calibration, cellRows: boostRows(cells.length), energise: () => energise(session) };
}
