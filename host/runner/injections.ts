import type { RigKind } from "../formats/rigs/rigs.ts";
import type { Wire } from "./wire.ts";

export interface Injection {
  fault: string;
  /** From the experiment's start. */
  at_s: number;
}

/** Past the lease, so that the board must act alone; not for ever, so that the host learns what it did. */
const RETURN_AFTER_LEASE_S = 0.5;

/** `later` schedules an action that long after the fault. */
type LineFault = (wire: Wire, lease_s: number, later: (delay_s: number, action: () => void) => void) => void;

export const LINE_FAULTS: Record<string, LineFault> = {
  "host-loss": (wire, lease_s, later) => {
    wire.cut = true;
    later(lease_s + RETURN_AFTER_LEASE_S, () => {
      wire.cut = false;
    });
  },
  "link-noise": (wire) => {
    wire.corruptOneIn = 1000;
  },
};

/** The keys of each SimulatedRig's `faults`. */
const RIG_FAULTS: Record<RigKind, string[]> = {
  boost: ["short-load", "open-sensor", "overheat"],
  linear: [
    "short-load",
    "open-sensor",
    "overheat",
    "board-overheat",
    "open-thermocouple",
    "stuck-adc",
    "reversed-cell",
  ],
  buck: ["short-load", "open-sensor", "overheat", "drop-branch"],
};

export const injectableOn = (kind: RigKind): string[] => [...RIG_FAULTS[kind], ...Object.keys(LINE_FAULTS)];
