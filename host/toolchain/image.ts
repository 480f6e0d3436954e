import { BoardError, InputError, quoted } from "../common/errors.ts";
import type { SimulatedPru } from "../formats/pru/pru-memory.ts";
import type { Rig } from "../formats/rigs/rigs.ts";
import type { Kernel } from "./kernel.ts";

/** What the link's Load commands carry to a board whose Identity gives this kind. */
export async function kernelImage(kernel: Kernel, boardKind: string): Promise<Uint8Array> {
  if (boardKind === "sim") return kernel.wasm;
  if (boardKind === "pico") return (await import("./pico/build.ts")).picoImage(kernel);
  if (boardKind === "beaglebone") {
    throw new InputError(
      "A PRU takes no kernel over the link. On the BeagleBone, run `cellrig flash KERNEL --board beaglebone`.",
    );
  }
  throw new BoardError(`This cellrig cannot build kernels for a board of the kind ${quoted(boardKind)}. Update it.`);
}

/** What makes a simulated board a microcontroller. With neither, it is the desktop runner. */
export interface Firmware {
  /** The flash of an emulated Pico. */
  uf2?: Uint8Array;
  pru?: SimulatedPru;
}

const unsuited = ({ kind }: Rig): string | undefined =>
  kind === "boost" ? undefined : `a BeagleBone drives only a boost rig, and this is a ${kind} rig.`;

/** Why a board whose firmware has been built still cannot be simulated on this rig, if so. */
export async function simulatorProblem(board: string, rig: Rig): Promise<string | undefined> {
  if (board !== "pru-sim") return undefined;
  return unsuited(rig) ?? (await import("./pru/simulator.ts")).pruSimulatorProblem();
}

async function simulatedPru(kernel: Kernel, rig: Rig): Promise<SimulatedPru> {
  const problem = unsuited(rig);
  if (problem) throw new InputError(`--board: ${problem} Use sim or pico-emu.`);
  const [{ buildPru }, { pruSimulator }] = await Promise.all([import("./pru/build.ts"), import("./pru/simulator.ts")]);
  const images = await buildPru(kernel);
  return { firmware: images.firmware, kernel: images.kernel, simulator: await pruSimulator() };
}

/** What the simulated board of this name starts with. */
export async function firmwareFor(board: string, kernel: Kernel, rig: Rig): Promise<Firmware> {
  if (board === "pru-sim") return { pru: await simulatedPru(kernel, rig) };
  return board === "pico-emu" ? { uf2: await (await import("./pico/build.ts")).buildUf2(kernel) } : {};
}
