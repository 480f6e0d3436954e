// Finds out what is on the serial ports. A greeting changes nothing on a board of ours, but it is bytes sent to
// an unknown device, so a modem, a console or a built-in port gets none unless it is named.

import { Fault, Mode } from "../../assembly/firmware/protocol.ts";
import { BoardError, InputError, messageOf } from "../common/errors.ts";
import type { Identity } from "../link/identity.ts";
import { deviceOf } from "../link/ports.ts";
import { listPorts, SerialTransport } from "../link/serial.ts";
import { isSimulatedId } from "../runner/simulated-id.ts";
import { nameFault } from "./faults.ts";
import { helloOnce } from "./hello-once.ts";

export interface FoundBoard {
  kind: string;
  id: string;
  simulated: boolean;
  armed: boolean;
  /** The name of a latched fault. */
  fault: string | null;
  kernel_hash: string | null;
}

export interface FoundPort {
  path: string;
  /** A USB adapter's vendor and product, as 0403:6001. */
  usb: string | null;
  manufacturer: string | null;
  greeted: boolean;
  board: FoundBoard | null;
  /** Why a port that was greeted has no board. */
  problem: string | null;
}

export function foundBoard({ kind, id, mode, fault, kernelHash }: Identity): FoundBoard {
  return {
    kind,
    id,
    simulated: isSimulatedId(id),
    armed: mode === Mode.Armed,
    fault: fault === Fault.None ? null : nameFault(fault).name,
    kernel_hash: /^0+$/.test(kernelHash) ? null : kernelHash,
  };
}

async function surveyPort(path: string): Promise<Pick<FoundPort, "board" | "problem">> {
  try {
    return { board: foundBoard(await helloOnce(await SerialTransport.open(path))), problem: null };
  } catch (error) {
    if (!(error instanceof BoardError || error instanceof InputError)) throw error;
    return { board: null, problem: error.message };
  }
}

/** The system's ports and the `named` ones. Those are greeted, and USB adapters too if `greetUsb`. */
export async function surveyPorts(
  named: string[],
  greetUsb: boolean,
  warn: (message: string) => void,
): Promise<FoundPort[]> {
  const listed = await listPorts().catch((error: unknown) => {
    if (greetUsb || named.length === 0)
      warn(`The system cannot list its serial ports (${messageOf(error)}). Name them: cellrig boards PORT.`);
    return [];
  });
  const paths = new Map([...listed.map(({ path }) => path), ...named].map((path) => [deviceOf(path), path]));
  return Promise.all(
    [...paths].map(async ([device, path]) => {
      const { vendorId, productId, manufacturer = null } = listed.find((each) => deviceOf(each.path) === device) ?? {};
      // udev gives a PCI serial card a vendor too.
      const isUsb = vendorId !== undefined && !/\/ttyS\d+$/.test(device);
      const greeted = named.includes(path) || (greetUsb && isUsb);
      const answer = greeted ? await surveyPort(path) : { board: null, problem: null };
      return { path, usb: isUsb ? `${vendorId}:${productId}` : null, manufacturer, greeted, ...answer };
    }),
  );
}
