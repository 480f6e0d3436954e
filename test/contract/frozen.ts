// What users and boards have of the first release, and the firmware's imports as they were then.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";

export const frozenPath = (name: string) => resolve("test/fixtures/contract", name);
export const frozen = (name: string) => readFileSync(frozenPath(name));

export const instanceOf = (wasm: Uint8Array, imports: any = {}): any =>
  new WebAssembly.Instance(new WebAssembly.Module(wasm), imports).exports;

/** An enum's members, without its reverse mapping. */
const membersOf = (type: object) =>
  Object.fromEntries(Object.entries(type).filter(([, value]) => typeof value === "number"));

/** Every number and enum that a module exports. */
export const numbersOf = (module: object) =>
  Object.fromEntries(
    Object.entries(module).map(([name, value]) => [name, typeof value === "number" ? value : membersOf(value)]),
  );

/** Boots a build of the firmware. `description` gives the board's 17 words; `onImage` gets each kernel that is loaded. */
export function bootFirmware(
  wasm: Uint8Array,
  board: object,
  kernel: object,
  description: () => Buffer,
  onImage: (image: Buffer) => void,
) {
  const image = Buffer.alloc(65536);
  const firmware = instanceOf(wasm, {
    env: { memory: new WebAssembly.Memory({ initial: 1 }) },
    board: { ...board, describe: (index: number) => description().readUInt32LE(4 * index) },
    kernel: {
      ...kernel,
      isLoadable: () => 1,
      beginImage: () => 1,
      writeImage: (offset: number, word: number) => image.writeInt32LE(word, offset),
      readImage: (offset: number) => image.readInt32LE(offset),
      installImage: (bytes: number) => {
        onImage(Buffer.from(image.subarray(0, bytes)));
        return 1;
      },
    },
  });
  firmware.boot(0);
  return firmware;
}

/** Runs the frozen kernel's binary or a new one of its source for 2000 frames, as the ABI says that a board does. */
export function exercise(view: DataView, step: () => void) {
  // An ADC step is -1 mA, 2 mV or 0.1 K. One cell, and outputs of up to 2220.
  for (const [index, word] of [160, -65536, 0, 131072, 8000, 6553600, 1, 3000, 66667, 2220].entries())
    view.setInt32(0x380 + 4 * index, word, true);
  view.setBigUint64(0x380 + 48, 2n ** 64n / 100n, true);
  const [duties, requests] = [[] as number[], [] as number[]];
  for (let frame = 0; frame < 2000; frame++) {
    const codes = [800 + ((frame * 37) % 301), frame === 1999 ? 0 : 1800 + (frame % 7), 750];
    for (const [channel, code] of codes.entries()) view.setInt32(0x40 + 4 * channel, code, true);
    step();
    duties.push(view.getInt32(0x140, true));
    if (view.getUint32(0x10, true) !== 0) requests.push(view.getUint32(0x10, true));
    view.setUint32(0x10, 0, true);
  }
  return {
    firstDuties: duties.slice(0, 4),
    dutySum: duties.reduce((sum, duty) => sum + duty),
    requests,
    telemetry: Array.from({ length: 20 }, (_, word) => view.getInt32(0x180 + 4 * word, true)),
  };
}

export const FROZEN_OUTPUTS = {
  firstDuties: [97, 80, 64, 47],
  dutySum: 432278,
  // The telemetry alone, with its two rows, and with the code 42 too.
  requests: [40, 80, 0x002a_0050],
  telemetry: [
    ...[2000, -1008, 0, 25000, 3, 0, -50, 1801, -3604191, -1],
    ...[2084045503, 14, -2130639352, 14, 1899872, 2078859902, 27, 2142194020, 27, 3604191],
  ],
};
