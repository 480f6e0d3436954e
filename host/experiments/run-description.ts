// What run.json says of a run on a board.
import { PROTOCOL_VERSION } from "../../assembly/firmware/protocol.ts";
import { ABI_VERSION } from "../../assembly/sdk/abi.ts";
import { packageVersion } from "../common/package-path.ts";
import type { RunDescription } from "../runs/layout.ts";
import type { Session } from "./session.ts";

/** The part that the experiment gives. */
export type OwnDescription = Pick<RunDescription, "command" | "settings" | "calibration">;

export function describeRun(session: Session, { command, settings, calibration }: OwnDescription): RunDescription {
  const { options, identity, simulated, simulator } = session.bench;
  return {
    command,
    settings: { ...settings, ...(simulator && simulationSettings(session)) },
    board: { name: options.board, kind: simulator ? options.board : identity.kind, id: identity.id },
    simulated,
    kernel: { name: session.kernel.name, hash: session.kernel.hash },
    rig: options.rig,
    cells: options.cells.map((cell) => ({ ...cell })),
    calibration,
    versions: {
      cellrig: packageVersion(),
      node: process.versions.node,
      link: PROTOCOL_VERSION,
      kernel_abi: ABI_VERSION,
    },
  };
}

function simulationSettings({ bench: { options } }: Session): Record<string, unknown> {
  const inject = options.injections.map(({ fault, at_s }) => `${fault}@${at_s}`);
  return { soc: options.socs, seed: options.seed, realtime: options.realtime, inject };
}
