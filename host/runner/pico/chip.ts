// rp2040js's RP2040 behind a strict bus. Its core, NVIC, DMA, pins, SIO, clocks and serial buses are used as they are;
// the blocks where it is too forgiving are ours.
import { type BasePeripheral, type GPIOPin, RP2040 } from "rp2040js";
import { FLASH_AT } from "../../toolchain/pico/uf2.ts";
import { hex } from "../hex.ts";
import { Adc } from "./adc.ts";
import { Clock } from "./clock.ts";
import { Flash, FlashPins } from "./flash.ts";
import { ClockTree, Regulator, Resets, resetMask } from "./power.ts";
import { Pwm } from "./pwm.ts";
import { CoreRegisters, type ResetCause, Watchdog } from "./timers.ts";
import { Uart } from "./uart.ts";
import { violation } from "./violation.ts";

export const RAM_AT = 0x2000_0000;
export const RAM_BYTES = 264 * 1024;
const XIP_BYTES = 0x100_0000;
const [SIO_AT, CORE_REGISTERS_AT] = [0xd000_0000, 0xe000_e000];

interface Block {
  name: string;
  model: BasePeripheral & { reset?: () => void };
  resetBit: number;
  setsClocks: boolean;
  used: boolean;
}

export class Chip extends RP2040 {
  declare readonly clock: Clock;
  readonly words = new Uint32Array(this.sram.buffer);
  readonly halves = new Uint16Array(this.sram.buffer);
  readonly #regulator = new Regulator(this, "VREG");
  readonly #tree = new ClockTree(this, this.#regulator, this.#stock(0x4002_4000));
  readonly #resets = new Resets(this, this.#tree);
  readonly #coreRegisters = new CoreRegisters(this, "PPB");
  readonly #flash: Flash;
  readonly #blocks = new Map<number, Block>();
  readonly slices = new Pwm(this, "PWM");
  readonly converter = new Adc(this, this.#tree);
  readonly serial = new Uart(this, "UART0");
  readonly watchdog: Watchdog;

  constructor(flash: Buffer, uniqueId: Buffer, cause: ResetCause) {
    super(new Clock());
    const unmodelled = (block: string, message: string): never => violation(`${block}: ${message}`);
    this.logger = { debug: () => {}, info: () => {}, warn: unmodelled, error: unmodelled };
    // RAM does not power up as zeros.
    this.sram.fill(0xa5);
    this.updateClocks();
    this.#flash = new Flash(this, flash, uniqueId);
    this.watchdog = new Watchdog(this, this.#stock(0x4001_0000), cause);
    const blocks: [name: string, address: number, own?: BasePeripheral][] = [
      ["SSI", 0x1800_0000, this.#flash],
      ["CLOCKS", 0x4000_8000],
      ["RESETS", 0x4000_c000, this.#resets],
      ["PSM", 0x4001_0000],
      ["IO_BANK0", 0x4001_4000],
      ["IO_QSPI", 0x4001_8000, new FlashPins(this, this.#flash)],
      ["PADS_BANK0", 0x4001_c000],
      ["XOSC", 0x4002_4000],
      ["PLL_SYS", 0x4002_8000],
      ["PLL_USB", 0x4002_c000],
      ["UART0", 0x4003_4000, this.serial],
      ["SPI0", 0x4003_c000],
      ["SPI1", 0x4004_0000],
      ["I2C0", 0x4004_4000],
      ["I2C1", 0x4004_8000],
      ["ADC", 0x4004_c000, this.converter],
      ["PWM", 0x4005_0000, this.slices],
      ["WATCHDOG", 0x4005_8000, this.watchdog],
      ["VREG", 0x4006_4000, this.#regulator],
      ["DMA", 0x5000_0000],
    ];
    for (const [name, address, model = this.#stock(address)] of blocks) {
      const setsClocks = /^(CLOCKS|XOSC|PLL|VREG)/.test(name);
      this.#blocks.set(address >>> 14, { name, model, resetBit: resetMask(name), setsClocks, used: false });
    }
    this.#resets.onReset = (mask) => this.#resetBlocks(mask);
  }

  /** Stops the PWM that ours replaces. rp2040js would also fetch the vectors of a boot ROM that it lacks. */
  override reset(): void {
    this.pwm.reset();
  }

  pin(number: number): GPIOPin {
    return this.gpio[number] ?? violation(`there is no GP${number}`);
  }

  override readUint32(address: number): number {
    const at = (address - RAM_AT) >>> 0;
    return at < RAM_BYTES && (at & 3) === 0 ? (this.words[at >> 2] as number) : this.#read(address >>> 0, 4);
  }

  override readUint16(address: number): number {
    const at = (address - RAM_AT) >>> 0;
    return at < RAM_BYTES && (at & 1) === 0 ? (this.halves[at >> 1] as number) : this.#read(address >>> 0, 2);
  }

  override readUint8(address: number): number {
    const at = (address - RAM_AT) >>> 0;
    return at < RAM_BYTES ? (this.sram[at] as number) : this.#read(address >>> 0, 1);
  }

  override writeUint32(address: number, value: number): void {
    const at = (address - RAM_AT) >>> 0;
    if (at < RAM_BYTES && (at & 3) === 0) this.words[at >> 2] = value;
    else this.#write(address >>> 0, 4, value);
  }

  override writeUint16(address: number, value: number): void {
    const at = (address - RAM_AT) >>> 0;
    if (at < RAM_BYTES && (at & 1) === 0) this.halves[at >> 1] = value;
    else this.#write(address >>> 0, 2, (value & 0xffff) * 0x1_0001);
  }

  override writeUint8(address: number, value: number): void {
    const at = (address - RAM_AT) >>> 0;
    if (at < RAM_BYTES) this.sram[at] = value;
    else this.#write(address >>> 0, 1, (value & 0xff) * 0x0101_0101);
  }

  #stock(address: number): BasePeripheral {
    return this.findPeripheral(address) as BasePeripheral;
  }

  #read(address: number, bytes: number): number {
    if (address & (bytes - 1)) this.#fail(`an unaligned read of ${hex(address)}`);
    if (address >= FLASH_AT && address < FLASH_AT + XIP_BYTES) return this.#flash.fetch(address - FLASH_AT, bytes);
    const offset = address & 0xffc;
    let word: number;
    if (address >>> 12 === SIO_AT >>> 12) word = this.sio.readUint32(offset);
    else if (address >>> 12 === CORE_REGISTERS_AT >>> 12) word = this.#coreRegisters.readUint32(offset);
    else word = this.#blockAt(address).model.readUint32(offset);
    return bytes === 4 ? word : (word >>> (8 * (address & 3))) & ((1 << (8 * bytes)) - 1);
  }

  /** A narrow write reaches a register repeated across the word, as on silicon. */
  #write(address: number, bytes: number, word: number): void {
    if (address & (bytes - 1)) this.#fail(`an unaligned write to ${hex(address)}`);
    const offset = address & 0xffc;
    if (address >>> 12 === SIO_AT >>> 12) this.sio.writeUint32(offset, word);
    else if (address >>> 12 === CORE_REGISTERS_AT >>> 12) this.#coreRegisters.writeUint32(offset, word);
    else {
      const block = this.#blockAt(address);
      block.model.writeUint32Atomic(offset, word, (address >> 12) & 3);
      if (block.setsClocks) this.#tree.check();
    }
  }

  #blockAt(address: number): Block {
    const block = this.#blocks.get(address >>> 14) ?? this.#fail(`an access to ${hex(address)}, where nothing is`);
    if (block.resetBit & this.#resets.held) this.#fail(`${block.name} was used while in reset`);
    if (block.resetBit & this.#tree.unclocked) this.#fail(`${block.name} was used with no clock`);
    block.used = true;
    return block;
  }

  #resetBlocks(mask: number): void {
    for (const { name, model, resetBit, used } of this.#blocks.values()) {
      if (!(resetBit & mask && used)) continue;
      if (model.reset) model.reset();
      else this.#fail(`${name} was reset after use, which the harness does not model`);
    }
  }

  #fail(what: string): never {
    return violation(`${what}, near ${hex(this.core.PC)}`);
  }
}
