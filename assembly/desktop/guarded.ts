// A kernel as the desktop runner gives it to the firmware. host/toolchain/wasm/guard.ts explains the fuel and the shift.

export declare function step(): void;

/** Where the kernel's address 0 lies in its page. */
export declare const shift: u32;

export declare const fuelPerStep: u32;
