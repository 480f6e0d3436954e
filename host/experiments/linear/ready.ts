import { Input } from "../../../assembly/sdk/cycler/codes.ts";
import type { LinearRig } from "../../formats/rigs/linear-rig.ts";
import type { Bench } from "../bench.ts";
import type { ReadyRig } from "../ready-rig.ts";
import { rigParameters } from "../rig-parameters.ts";
import { linearStore } from "./calibrate.ts";
import { cyclerParameters } from "./cycler-parameters.ts";
import { openLinearAtRest } from "./rest.ts";
import { nominalCorrections } from "./scales.ts";
import { linearRows } from "./setup.ts";

/** For any kernel. It gets those of the cycler's parameters that it declares: the two currents' scales are among them. */
export async function readyLinear(bench: Bench<LinearRig>): Promise<ReadyRig> {
  const calibration = linearStore(bench).find() ?? null;
  const corrections = calibration ?? nominalCorrections(bench.options.rig);
  const session = await openLinearAtRest(bench, bench.options.kernel, "cells", corrections);
  const cellChannels = session.setup.channels.filter((_, input) => input === Input.Voltage || input === Input.Surface);
  await session.set(rigParameters(session, cellChannels, cyclerParameters(session, corrections)));
  return { session, calibration, cellRows: linearRows, energise: () => session.arm() };
}
