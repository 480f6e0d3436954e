// The BeagleBone's PRU subsystem as Linux, the firmware and the simulator all see it. docs/pru.md has the map.

export const PRU_CODE_BYTES = 8192;
export const PRU_DATA_BYTES = 8192;
/** The ADC's. */
export const PRU_INPUTS = 8;

/** The shared RAM, for a PRU and for the ARM core. */
export const SHARED_AT = 0x1_0000;
export const SHARED_PHYSICAL_AT = 0x4a31_0000;
export const SHARED_BYTES = 0x3000;

/** Offsets into the shared RAM. Its first page is all that Linux needs to map. */
export const LINK_BYTES = 0x1000;

/** The firmware sets this word last as it starts, to READY, when the rings are empty and its frames run. */
export const READY_AT = 0;
/** "PRU1" in ASCII. Raise the digit when this layout changes. */
export const READY = 0x3155_5250;

/** `head` and `tail` are words that hold a place in `data`. Each has one writer, and one byte always stays free. */
export interface RingLayout {
  head: number;
  tail: number;
  data: number;
  bytes: number;
}

export const TO_BOARD: RingLayout = { head: 4, tail: 8, data: 0x400, bytes: 0x400 };
export const TO_HOST: RingLayout = { head: 12, tail: 16, data: 0x800, bytes: 0x800 };

/** What each core runs. The cores' numbers are the chip's: remoteproc names them 4a334000.pru and 4a338000.pru. */
export interface PruImages {
  /** For PRU 0: the supervisor and the link, the same for every kernel. */
  firmware: Uint8Array;
  /** For PRU 1. */
  kernel: Uint8Array;
}

export interface SimulatedPru extends PruImages {
  /** The GNU simulator, as a Node addon. */
  simulator: Uint8Array;
}
