import { BoardError, InputError } from "../../common/errors.ts";
import { isBeagleBone } from "../../link/beaglebone/system.ts";
import { type FoundPort, foundBoard } from "../survey.ts";
import { BeagleBone } from "./open.ts";

/** Null on any other computer. It starts and stops nothing. */
export async function surveyBeagleBone(): Promise<Pick<FoundPort, "board" | "problem"> | null> {
  if (!isBeagleBone()) return null;
  let taken: BeagleBone | undefined;
  try {
    taken = await BeagleBone.take();
    if (taken.hasStarted) return { board: foundBoard(await taken.hello()), problem: null };
    const next = taken.cores.areInstalled ? "The next run starts them." : "Run `cellrig flash eis --board beaglebone`.";
    return { board: null, problem: `The PRUs are stopped. ${next}` };
  } catch (error) {
    if (!(error instanceof BoardError || error instanceof InputError)) throw error;
    return { board: null, problem: error.message };
  } finally {
    await taken?.transport.close();
  }
}
