import { builtModule, instantiate } from "../runner/wasm.ts";

/** The exports of assembly/numerics/main.ts. */
interface Numerics {
  memory: WebAssembly.Memory;
  freeAddress(): number;
  multiply(
    c: number,
    a: number,
    b: number,
    bias: number,
    rows: number,
    terms: number,
    columns: number,
    down: number,
    along: number,
  ): void;
  transpose(to: number, from: number, rows: number, columns: number): void;
  rectify(values: number, count: number): void;
  gate(slopes: number, outputs: number, count: number): void;
  blend(target: number, source: number, count: number, share: number): void;
  adam(values: number, gradient: number, moments: number, count: number, rate: number, step: number): void;
}

const PAGE_BYTES = 65536;
const LINE_BYTES = 64;

/** Floats in the module's memory, which start at zero. */
export interface Floats {
  address: number;
  count: number;
}

/** One instance of the numerics module and its memory. Nothing is freed until the whole of it is. */
export class Arena {
  readonly loops: Numerics = instantiate<Numerics>(builtModule("numerics"));
  #free = this.loops.freeAddress();

  allocate(count: number): Floats {
    const { memory } = this.loops;
    const address = Math.ceil(this.#free / LINE_BYTES) * LINE_BYTES;
    this.#free = address + 4 * count;
    const missing = this.#free - memory.buffer.byteLength;
    if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
    return { address, count };
  }

  /** Good until the next allocation. */
  view({ address, count }: Floats): Float32Array {
    return new Float32Array(this.loops.memory.buffer, address, count);
  }
}
