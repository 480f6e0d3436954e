// A simulated board at the far end of a real line, with its clock kept to the wall's.
import { setTimeout as sleep } from "node:timers/promises";
import { LinkLost } from "../link/board.ts";
import { NOTHING } from "../link/framing.ts";
import type { Transport } from "../link/transport.ts";
import type { Simulation } from "./simulation.ts";

/** Short, so that even a board far slower than real time looks at the line often. */
const SLICE_S = 0.002;
/** Lag beyond this is written off. Racing to make it up would spend a lease before the host could renew it. */
const MOST_LAG_S = 0.05;
/**
 * A host repeats itself by the wall clock, which can be faster than a slow board's line takes bytes.
 * What comes while this much is waiting is dropped, so that the queue cannot grow for ever.
 */
const MOST_WAITING_BYTES = 256;

/**
 * Runs until `signal` aborts, or throws LinkLost. When the line goes, the rig runs on until the board has
 * opened its disconnect by itself, and `onLost` is called at once.
 */
export async function serve(
  simulation: Simulation,
  line: Transport,
  signal: AbortSignal,
  onLost: () => void,
): Promise<void> {
  const { plant, wire } = simulation;
  let origin_s = line.now_s() - plant.time_s();
  const runSlice = async (incoming: Uint8Array): Promise<Uint8Array> => {
    origin_s = Math.max(origin_s, line.now_s() - plant.time_s() - MOST_LAG_S);
    const { bytes } = simulation.exchange(wire.waitingBytes < MOST_WAITING_BYTES ? incoming : NOTHING, SLICE_S);
    const early_s = origin_s + plant.time_s() - line.now_s();
    if (early_s > 0) await sleep(1000 * early_s);
    return bytes;
  };

  try {
    for (let outgoing: Uint8Array = NOTHING; !signal.aborted; )
      outgoing = await runSlice(await line.exchange(outgoing, 0));
  } catch (error) {
    if (!(error instanceof LinkLost)) throw error;
    onLost();
    while (plant.isConnected() && !signal.aborted) await Promise.all([runSlice(NOTHING), sleep(0)]);
    throw error;
  }
}
