import { SerialTransport } from "../../link/serial.ts";
import { serve } from "../../runner/serve.ts";
import { simulate } from "../../runner/simulate.ts";
import { isSimulatedBoard, SIMULATED_BOARDS } from "../../runner/simulated-boards.ts";
import { firmwareFor } from "../../toolchain/image.ts";
import type { EmulateFlags } from "../commands/emulate.ts";
import { EXIT_STATUS } from "../exit-status.ts";
import { warn } from "../output/print.ts";
import { notAChoice } from "../parse/choice.ts";
import { rigOptions } from "../parse/rig-options.ts";
import { stopSignal } from "../running/stop-signal.ts";

export async function emulate(flags: EmulateFlags): Promise<void> {
  const { board, port } = flags;
  if (!isSimulatedBoard(board))
    throw notAChoice(board, "--board", "a simulated board (a device goes in --port)", Object.keys(SIMULATED_BOARDS));
  const options = await rigOptions(flags, warn);
  const simulation = simulate({
    ...options,
    ...(await firmwareFor(board, options.kernel, options.rig)),
    subject: "cells",
  });
  const { plant } = simulation;
  const log = (message: string): void => console.error(`${plant.time_s().toFixed(3)} s: ${message}`);
  simulation.onSwitch = (closed) =>
    log(
      closed
        ? `disconnect closed, on the ${plant.isOnReference() ? "reference resistor" : "cells"}`
        : "disconnect open",
    );

  const signal = stopSignal();
  const line = await SerialTransport.open(port);
  try {
    log(`ready on ${port}: ${SIMULATED_BOARDS[board]} with the simulated rig ${options.rig.name}. Ctrl-C stops it.`);
    await serve(simulation, line, signal, () => log(`lost ${port}`));
    process.exitCode = EXIT_STATUS.interrupted;
  } finally {
    await line.close();
  }
}
