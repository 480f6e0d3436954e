import type { DesktopKernel } from "../../host/runner/desktop-kernel.ts";

/** Reaches a guarded kernel as the desktop's firmware does. */
export function portOf({ memory, guarded }: DesktopKernel) {
  const view = new DataView(memory.buffer);
  return {
    peek: (address: number) => view.getInt32(guarded.shift + address, true),
    poke: (address: number, value: number) => view.setInt32(guarded.shift + address, value, true),
    step() {
      view.setUint32(0, guarded.fuelPerStep, true);
      guarded.step();
    },
  };
}
