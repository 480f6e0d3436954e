// The two cores and their RAM, which boards/beaglebone/simulator/cores.c runs on the GNU simulator's processor.
import { readPruElf } from "../../formats/pru/elf.ts";
import { PRU_CODE_BYTES, PRU_DATA_BYTES, SHARED_BYTES } from "../../formats/pru/pru-memory.ts";
import { loadAddon } from "../../toolchain/load-addon.ts";
import { CoreEvent, MACHINE_BYTES } from "../../toolchain/pru/simulator.ts";
import { hex } from "../hex.ts";
import type { Bus } from "./bus.ts";
import { violation } from "./violation.ts";

// The doubles that `struct machine` starts with. Those from NOW to R31 are one for each core.
const [UNTIL, NOW, RUNNING, START_AT, R31] = [0, 1, 3, 5, 7];
const [EVENT, CORE, PC, ADDRESS, BYTES, VALUE] = [9, 10, 11, 12, 13, 14];
const [KNOWN_ADDRESS, KNOWN_VALUE, KNOWN_CYCLES, KNOWN_UNTIL, FIELDS] = [15, 16, 17, 18, 19];
/** What RAM holds before anything is put there: no program may count on zeros. */
const STALE = 0xa5;

type Run = (machine: ArrayBuffer) => void;
const addons = new WeakMap<Uint8Array, Run>();

function open(addon: Uint8Array): Run {
  const run = loadAddon<Run>(addon);
  addons.set(addon, run);
  return run;
}

export class Cores {
  readonly #machine = new ArrayBuffer(MACHINE_BYTES);
  readonly #fields = new Float64Array(this.#machine, 0, FIELDS);
  readonly #ram = new Uint8Array(this.#machine, 8 * FIELDS, 2 * (PRU_CODE_BYTES + PRU_DATA_BYTES) + SHARED_BYTES);
  readonly shared: Uint8Array = this.#ram.subarray(-SHARED_BYTES);
  readonly #run: Run;
  /** The cycle of the access that is being served, or else the one that both cores have reached. */
  now = 0;

  constructor(addon: Uint8Array) {
    this.#run = addons.get(addon) ?? open(addon);
    this.#ram.fill(STALE);
    this.#fields.fill(-1, START_AT, START_AT + 2);
  }

  code(core: number): Uint8Array {
    return this.#ram.subarray(core * PRU_CODE_BYTES).subarray(0, PRU_CODE_BYTES);
  }

  data(core: number): Uint8Array {
    return this.#ram.subarray(2 * PRU_CODE_BYTES + core * PRU_DATA_BYTES).subarray(0, PRU_DATA_BYTES);
  }

  /** As remoteproc does: loads a file, and starts the core at its entry. */
  boot(core: number, elf: Uint8Array): void {
    const { entry, segments } = readPruElf(elf, `PRU ${core}'s program`);
    for (const { memory, offset, contents } of segments) {
      if (memory === "data") this.data(core ^ Number(offset >= PRU_DATA_BYTES)).set(contents, offset % PRU_DATA_BYTES);
      else (memory === "code" ? this.code(core) : this.shared).set(contents, offset);
    }
    this.reset(core, entry / 4);
    this.enable(core, true);
  }

  /** `word` is an address in the code, in words. */
  reset(core: number, word: number): void {
    this.#fields[START_AT + core] = word;
  }

  /** A core that is enabled again goes on from where it stopped. */
  enable(core: number, enabled: boolean): void {
    if (!this.#fields[RUNNING + core]) this.#fields[NOW + core] = this.now;
    this.#fields[RUNNING + core] = Number(enabled);
  }

  setInputPins(core: number, pins: number): void {
    this.#fields[R31 + core] = pins;
  }

  /** Runs up to the cycle `until`, or to the next access of `bus`, which it serves. */
  step(until: number, bus: Bus): void {
    const fields = this.#fields;
    fields[UNTIL] = until;
    this.#run(this.#machine);
    const [event, core] = [fields[EVENT] as CoreEvent, fields[CORE] as number];
    const [address, bytes] = [fields[ADDRESS] as number, fields[BYTES] as number];
    this.now = event === CoreEvent.None ? until : (fields[NOW + core] as number);
    fields[KNOWN_UNTIL] = 0;
    if (event === CoreEvent.Read) {
      const register = bus.find(address, bytes, this.now);
      fields[KNOWN_ADDRESS] = address;
      fields[KNOWN_VALUE] = register.read?.(this.now) ?? violation(`a read of ${hex(address)} is not modelled`);
      fields[KNOWN_CYCLES] = register.readCycles;
      fields[KNOWN_UNTIL] = register.steadyUntil?.() ?? this.now + 1;
    } else if (event === CoreEvent.Write) {
      const register = bus.find(address, bytes, this.now);
      if (!register.write) violation(`a write to ${hex(address)} is not modelled`);
      register.write(fields[VALUE] as number, this.now);
    } else if (event === CoreEvent.Halt) this.enable(core, false);
    else if (event === CoreEvent.Burst) violation(`PRU ${core} moved ${bytes} bytes at ${hex(address)}`);
    else if (event === CoreEvent.Illegal) violation(`PRU ${core} has no instruction at word ${fields[PC]}`);
  }
}
