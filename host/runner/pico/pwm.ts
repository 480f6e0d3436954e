// The PWM block, period by period: a plant averages over each one, so no edge is an event.
import { BasePeripheral, type RP2040 } from "rp2040js";
import { FUNCTION_PWM } from "./pins.ts";
import { violation } from "./violation.ts";

const [CSR, DIV, CTR, CC, TOP, SLICE_BYTES] = [0x0, 0x4, 0x8, 0xc, 0x10, 0x14];
const [EN, INTR, INTE] = [0xa0, 0xa4, 0xa8];
const [CSR_EN, A_INV, B_INV] = [1, 4, 8];
const PWM_IRQ_WRAP = 4;
const DREQ_PWM_WRAP0 = 24;
const [FORCED_LOW, FORCED_HIGH] = [2, 3];

class Slice {
  csr = 0;
  div = 0x10;
  counter = 0;
  cc = 0;
  top = 0xffff;
  /** This period's, latched at its start. */
  activeCc = 0;
  counts = 0;
  count_ns = 0;
  start_ns = 0;
  onPeriod: () => void = () => {};
  readonly #wrap;

  constructor(
    readonly chip: RP2040,
    wrapped: () => void,
  ) {
    this.#wrap = chip.clock.createAlarm(() => {
      this.#begin(0);
      wrapped();
    });
  }

  get running(): boolean {
    return (this.csr & CSR_EN) !== 0;
  }

  control(csr: number): void {
    if (csr & ~(CSR_EN | A_INV | B_INV)) violation("a PWM mode is set that the harness does not model");
    const starts = csr & ~this.csr & CSR_EN;
    this.csr = csr;
    if (starts) this.#begin(this.counter);
    else if (!this.running) this.#wrap.cancel();
  }

  #begin(counter: number): void {
    this.activeCc = this.cc;
    this.counts = this.top + 1;
    this.count_ns = (1e9 / this.chip.clkSys) * (this.div / 16);
    this.start_ns = this.chip.clock.nanos - counter * this.count_ns;
    this.#wrap.schedule((this.counts - counter) * this.count_ns);
    this.onPeriod();
  }
}

export class Pwm extends BasePeripheral {
  readonly slices = Array.from({ length: 8 }, (_, index) => new Slice(this.rp2040, () => this.#wrapped(index)));
  #raised = 0;
  #enabled = 0;

  reset(): void {
    for (const slice of this.slices) {
      slice.control(0);
      Object.assign(slice, { div: 0x10, counter: 0, cc: 0, top: 0xffff });
    }
    this.writeUint32(INTE, 0);
    this.#raised = 0;
  }

  sliceOf(pin: number): Slice {
    return this.slices[(pin >> 1) & 7] as Slice;
  }

  /** The share of the present period in which a pin is high, whatever drives it. */
  duty(pin: number): number {
    const gpio = this.rp2040.gpio[pin];
    if (gpio?.functionSelect !== FUNCTION_PWM) return Number(gpio?.outputEnable && gpio.outputValue);
    const override = gpio.outputOverride;
    if (gpio.outputDisable || override === FORCED_LOW) return 0;
    if (override === FORCED_HIGH) return 1;
    const { activeCc, counts, csr, running } = this.sliceOf(pin);
    const below = running ? Math.min(((activeCc >>> (pin & 1 ? 16 : 0)) & 0xffff) / counts, 1) : 0;
    return Number((csr & (pin & 1 ? B_INV : A_INV)) !== 0) ^ override ? 1 - below : below;
  }

  override readUint32(offset: number): number {
    if (offset === INTR) return this.#raised;
    if (offset === EN) return this.slices.reduce((bits, { csr }, index) => bits | ((csr & CSR_EN) << index), 0);
    return super.readUint32(offset);
  }

  override writeUint32(offset: number, value: number): void {
    const slice = this.slices[Math.floor(offset / SLICE_BYTES)];
    if (slice) this.#writeSlice(slice, offset % SLICE_BYTES, value);
    else if (offset === INTR) this.#raised &= ~value;
    else if (offset === INTE) this.#enabled = value;
    else if (offset !== EN) super.writeUint32(offset, value);
    else for (const [index, each] of this.slices.entries()) each.control((each.csr & ~CSR_EN) | ((value >> index) & 1));
    this.#interrupt();
  }

  #writeSlice(slice: Slice, register: number, value: number): void {
    if (register === CC) slice.cc = value;
    else if (register === TOP) slice.top = value & 0xffff;
    else if (register === CSR) slice.control(value);
    else if (slice.running) violation("a running PWM slice's counter or divider was set, which is not modelled");
    else if (register === DIV) slice.div = value & 0xfff;
    else if (register === CTR) slice.counter = value & 0xffff;
  }

  #wrapped(index: number): void {
    this.#raised |= 1 << index;
    this.#interrupt();
    // A pulse. rp2040js's own PWM leaves the request up, and its DMA then never waits again.
    this.rp2040.dma.setDREQ(DREQ_PWM_WRAP0 + index);
    this.rp2040.dma.clearDREQ(DREQ_PWM_WRAP0 + index);
  }

  #interrupt(): void {
    this.rp2040.setInterrupt(PWM_IRQ_WRAP, (this.#raised & this.#enabled) !== 0);
  }
}
