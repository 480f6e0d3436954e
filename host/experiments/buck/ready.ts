import { BranchChannel, FULL_DUTY } from "../../../assembly/sdk/balance/layout.ts";
import type { BuckRig } from "../../formats/rigs/buck-rig.ts";
import { isBalanceKernel, prepareBalancer, startBalancer } from "../balance/balancer.ts";
import type { Bench } from "../bench.ts";
import type { ReadyRig } from "../ready-rig.ts";
import { rigParameters } from "../rig-parameters.ts";
import { buckStore } from "./calibrate.ts";
import { openBuckAtRest } from "./rest.ts";
import { buckRows } from "./setup.ts";

const ROW_S = 0.1;

/** For any kernel. It gets the first branch's scales; one that is built on the balancer gets the rig and the cells. */
export async function readyBuck(bench: Bench<BuckRig>): Promise<ReadyRig> {
  const { kernel } = bench.options;
  const calibration = buckStore(bench).find() ?? null;
  const session = await openBuckAtRest(bench, kernel, "cells", calibration, ROW_S);
  const first = [BranchChannel.CellVoltage, BranchChannel.OutputCurrent];
  const channels = session.setup.channels.filter((_, index) => first.includes(index));
  await session.set(rigParameters(session, channels, { frame_cycles: FULL_DUTY }));
  const balances = isBalanceKernel(kernel);
  if (balances) await prepareBalancer(session);
  const energise = (): Promise<void> => (balances ? startBalancer(session, {}) : session.arm());
  return { session, calibration, cellRows: buckRows, energise };
}
