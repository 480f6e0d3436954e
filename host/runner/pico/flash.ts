// The SSI and the Pico's W25Q16JV behind it: reads through the XIP window, and the unique id.
import { BasePeripheral, type RP2040 } from "rp2040js";
import { hex } from "../hex.ts";
import { violation } from "./violation.ts";

const [CTRLR0, CTRLR1, SSIENR, BAUDR, SR, DR0, SPI_CTRLR0] = [0x0, 0x4, 0x8, 0x14, 0x28, 0x60, 0xf4];
const [TFNF, TFE, RFNE] = [2, 4, 8];
/** CTRLR0 for 8-bit frames both ways, and for 32-bit reads. */
const [BYTES_BOTH_WAYS, WORD_READS] = [0x07_0000, 0x1f_0300];
/** SPI_CTRLR0 for the 8-bit command 03h with a 24-bit address. */
const PLAIN_READ = 0x0300_0218;
const FASTEST_READ_HZ = 50e6;
const [READ_UNIQUE_ID, BYTES_BEFORE_ID] = [0x4b, 5];
const [SS_CTRL, FORCED_LOW] = [0xc, 0x200];

export class Flash extends BasePeripheral {
  /** As the boot ROM leaves them. */
  readonly #registers = new Map([
    [CTRLR0, BYTES_BOTH_WAYS],
    [CTRLR1, 0],
    [SSIENR, 1],
    [BAUDR, 6],
    [SPI_CTRLR0, 0x0300_0000],
  ]);
  #selected = false;
  #sent: number[] = [];
  #received: number[] = [];

  constructor(
    chip: RP2040,
    readonly contents: Buffer,
    readonly uniqueId: Buffer,
  ) {
    super(chip, "SSI");
  }

  /** A read through the XIP window. Erased flash is all ones. */
  fetch(offset: number, bytes: number): number {
    const registers = this.#registers;
    const mapped =
      registers.get(CTRLR0) === WORD_READS && registers.get(SPI_CTRLR0) === PLAIN_READ && !registers.get(CTRLR1);
    if (!mapped || this.#selected) violation(`flash was read at ${hex(offset)} while the SSI does not map it`);
    this.#checkClock();
    return offset < this.contents.length ? this.contents.readUIntLE(offset, bytes) : 256 ** bytes - 1;
  }

  select(selected: boolean): void {
    this.#selected = selected;
    this.#sent = [];
  }

  override readUint32(offset: number): number {
    if (offset === SR) return TFNF | TFE | (this.#received.length > 0 ? RFNE : 0);
    if (offset === DR0) return this.#received.shift() ?? violation("the SSI's empty FIFO was read");
    return this.#registers.get(offset) ?? super.readUint32(offset);
  }

  override writeUint32(offset: number, value: number): void {
    if (offset === DR0) this.#exchange(value & 0xff);
    else if (!this.#registers.has(offset)) super.writeUint32(offset, value);
    else if (offset !== SSIENR && this.#registers.get(SSIENR)) violation("the SSI ignores settings while enabled");
    else this.#registers.set(offset, value);
  }

  #checkClock(): void {
    const divider = this.#registers.get(SSIENR) ? (this.#registers.get(BAUDR) ?? 0) & ~1 : 0;
    if (divider === 0) violation("the flash was used while the SSI is off");
    const clock_Hz = this.rp2040.clkSys / divider;
    if (clock_Hz > FASTEST_READ_HZ) violation(`the flash is clocked at ${clock_Hz / 1e6} MHz, above its 50 MHz`);
  }

  #exchange(byte: number): void {
    this.#checkClock();
    const count = this.#sent.push(byte);
    if (!this.#selected || this.#registers.get(CTRLR0) !== BYTES_BOTH_WAYS || this.#sent[0] !== READ_UNIQUE_ID) {
      violation("the flash got something other than Read Unique ID, in bytes, with its chip select held");
    }
    this.#received.push(this.uniqueId[count - 1 - BYTES_BEFORE_ID] ?? 0xff);
  }
}

/** IO_QSPI, for the override of the chip select. */
export class FlashPins extends BasePeripheral {
  constructor(
    chip: RP2040,
    readonly flash: Flash,
  ) {
    super(chip, "IO_QSPI");
  }

  override writeUint32(offset: number, value: number): void {
    if (offset === SS_CTRL) this.flash.select(value === FORCED_LOW);
    else super.writeUint32(offset, value);
  }
}
