// Resets, core voltage and the rules of the clock tree. rp2040js works the frequencies out, and checks nothing.
import { BasePeripheral, type RP2040 } from "rp2040js";
import { violation } from "./violation.ts";

/** In the order of their bits in RESETS. */
const RESET_BITS = [
  ...["ADC", "BUSCTRL", "DMA", "I2C0", "I2C1", "IO_BANK0", "IO_QSPI", "JTAG", "PADS_BANK0", "PADS_QSPI", "PIO0"],
  ...["PIO1", "PLL_SYS", "PLL_USB", "PWM", "RTC", "SPI0", "SPI1", "SYSCFG", "SYSINFO", "TBMAN", "TIMER", "UART0"],
  ...["UART1", "USBCTRL"],
];
export const resetMask = (...names: string[]): number =>
  names.reduce((mask, name) => (RESET_BITS.includes(name) ? mask | (1 << RESET_BITS.indexOf(name)) : mask), 0);

const [RESET, RESET_DONE] = [0x0, 0x8];
const ALL_BLOCKS = 2 ** RESET_BITS.length - 1;
const ON_CLK_PERI = resetMask("UART0", "UART1", "SPI0", "SPI1");
const ON_CLK_ADC = resetMask("ADC");

export class Resets extends BasePeripheral {
  /** Blocks in reset, or released and not yet seen in RESET_DONE. The boot ROM has released three. */
  held = ALL_BLOCKS & ~resetMask("IO_QSPI", "PADS_QSPI", "TIMER");
  #asserted = this.held;
  onReset: (blocks: number) => void = () => {};

  constructor(
    chip: RP2040,
    readonly tree: ClockTree,
  ) {
    super(chip, "RESETS");
  }

  override readUint32(offset: number): number {
    if (offset === RESET) return this.#asserted;
    if (offset !== RESET_DONE) return super.readUint32(offset);
    const waiting = this.held & ~this.#asserted & this.tree.unclocked;
    if (waiting) violation(`${RESET_BITS[31 - Math.clz32(waiting)]} cannot leave reset, because it has no clock`);
    this.held = this.#asserted;
    return ALL_BLOCKS & ~this.held;
  }

  override writeUint32(offset: number, value: number): void {
    if (offset !== RESET) super.writeUint32(offset, value);
    this.onReset(value & ~this.held);
    this.#asserted = value & ALL_BLOCKS;
    this.held |= this.#asserted;
  }
}

const VSEL_1_15_V = 12;
const SETTLING_NS = 1e6;

export class Regulator extends BasePeripheral {
  #vreg = 0xb1;
  #changed_ns = 0;

  /** The rating at 1.10 V is 133 MHz. */
  get fastest_Hz(): number {
    const settled = this.rp2040.clock.nanos - this.#changed_ns >= SETTLING_NS;
    return this.#vreg >> 4 >= VSEL_1_15_V && settled ? 200e6 : 133e6;
  }

  override readUint32(offset: number): number {
    return offset === 0 ? this.#vreg : super.readUint32(offset);
  }

  override writeUint32(offset: number, value: number): void {
    if (offset !== 0) super.writeUint32(offset, value);
    if ((value & 3) !== 1) violation("the core's regulator was turned off");
    this.#vreg = value & 0xff;
    this.#changed_ns = this.rp2040.clock.nanos;
  }
}

const ENABLE = 1 << 11;
/** PD, POSTDIVPD and VCOPD. */
const PLL_POWERED_DOWN = 0x29;
const [PLL_PWR, XOSC_STATUS, STABLE] = [0x4, 0x4, 1 << 31];
const auxiliarySource = (control: number): number => (control >> 5) & 7;

export class ClockTree {
  /** Blocks that have no clock, as bits of RESETS. */
  unclocked = ON_CLK_PERI | ON_CLK_ADC;
  adc_Hz = 0;

  constructor(
    readonly chip: RP2040,
    readonly regulator: Regulator,
    readonly crystal: BasePeripheral,
  ) {}

  /** Call it after each write to the clocks, a PLL, the crystal or the regulator. */
  check(): void {
    const { clocks, pllSys, pllUsb } = this.chip;
    const source = (control: number, plls: (RP2040["pllSys"] | undefined)[]): number | undefined => {
      const pll = plls[auxiliarySource(control)];
      return pll && this.#checkPll(pll);
    };
    if ((clocks.refCtrl & 3) === 2) this.#checkCrystal("clk_ref");
    if (clocks.sysCtrl & 1) source(clocks.sysCtrl, [pllSys, pllUsb]);
    if (clocks.periCtrl & ENABLE) source(clocks.periCtrl, [undefined, pllSys, pllUsb]);
    const adcSource_Hz = clocks.adcCtrl & ENABLE ? source(clocks.adcCtrl, [pllUsb, pllSys]) : 0;
    this.adc_Hz = (adcSource_Hz ?? 0) / (clocks.adcDiv >> 8);
    this.unclocked = (clocks.periFreq ? 0 : ON_CLK_PERI) | (this.adc_Hz ? 0 : ON_CLK_ADC);
    if (clocks.sysFreq > this.regulator.fastest_Hz) {
      violation(`the core runs at ${clocks.sysFreq / 1e6} MHz, and 200 MHz is the most, after 1 ms at 1.15 V`);
    }
  }

  #checkCrystal(user: string): void {
    if (!(this.crystal.readUint32(XOSC_STATUS) & STABLE)) violation(`${user} runs from the crystal, which is off`);
  }

  #checkPll(pll: RP2040["pllSys"]): number {
    this.#checkCrystal(pll.name);
    if (pll.readUint32(PLL_PWR) & PLL_POWERED_DOWN) violation(`a clock runs from ${pll.name}, which is powered down`);
    const vco_Hz = (this.chip.xoscFreq / pll.refdiv) * pll.fbdiv;
    if (vco_Hz < 750e6 || vco_Hz > 1600e6) violation(`${pll.name} cannot lock at ${vco_Hz / 1e6} MHz`);
    return pll.frequency;
  }
}
