// UART0 on GP0 and GP1, with both FIFOs and the time that each byte takes. rp2040js's has neither.
import { BasePeripheral } from "rp2040js";
import { BAUD } from "../../../assembly/firmware/protocol.ts";
import { FUNCTION_UART } from "./pins.ts";
import { violation } from "./violation.ts";

const [DR, IBRD, FBRD, LCR_H, CR, DMACR] = [0x0, 0x24, 0x28, 0x2c, 0x30, 0x48];
/** Eight bits, no parity, one stop bit, FIFOs on. */
const LINE_8N1 = 0x70;
/** UARTEN, TXE and RXE. */
const RUNNING = 0x301;
const [RXDMAE, TXDMAE] = [1, 2];
const [DREQ_TX, DREQ_RX] = [20, 21];
const [TX_PIN, RX_PIN] = [0, 1];
const FIFO_BYTES = 32;
const BAUD_TOLERANCE = 0.02;
const HOST_BYTE_NS = 10e9 / BAUD;

export class Uart extends BasePeripheral {
  /** Bytes that have left the TX pin. */
  readonly sent: number[] = [];
  readonly #registers = new Map([IBRD, FBRD, LCR_H, CR, DMACR].map((offset) => [offset, 0]));
  #divisor = 0;
  readonly #onLine: number[] = [];
  readonly #rx: number[] = [];
  readonly #tx: number[] = [];
  readonly #arrival = this.rp2040.clock.createAlarm(() => this.#arrive());
  readonly #departure = this.rp2040.clock.createAlarm(() => this.#depart());

  get sending(): boolean {
    return this.#tx.length > 0;
  }

  /** Puts a byte on the RX line, after those that are on it. */
  feed(byte: number): void {
    if (this.#onLine.push(byte) === 1) this.#arrival.schedule(HOST_BYTE_NS);
  }

  override readUint32(offset: number): number {
    if (offset !== DR) return this.#registers.get(offset) ?? super.readUint32(offset);
    const byte = this.#rx.shift() ?? violation("the UART's empty receive FIFO was read");
    this.#request();
    return byte;
  }

  override writeUint32(offset: number, value: number): void {
    const registers = this.#registers;
    if (offset === DR) {
      if (registers.get(CR) !== RUNNING) violation("a byte was written while the UART is off");
      const count = this.#tx.push(value & 0xff);
      if (count > FIFO_BYTES) violation("the UART's transmit FIFO overflowed");
      if (count === 1) this.#departure.schedule(this.#byte_ns(TX_PIN));
    } else if (registers.has(offset)) registers.set(offset, value);
    else super.writeUint32(offset, value);
    // As on silicon, a new divisor waits for this.
    if (offset === LCR_H) this.#divisor = (registers.get(IBRD) ?? 0) + (registers.get(FBRD) ?? 0) / 64;
    this.#request();
  }

  /** Of a byte that is about to cross `pin`, once it is sure to get across. */
  #byte_ns(pin: number): number {
    const gpio = this.rp2040.gpio[pin];
    if (gpio?.functionSelect !== FUNCTION_UART || (pin === RX_PIN ? !gpio.inputEnable : gpio.outputDisable)) {
      violation(`GP${pin} is not set up for the UART`);
    }
    if (this.#registers.get(LCR_H) !== LINE_8N1) violation("the UART is not set to 8N1 with its FIFOs");
    const baud = this.rp2040.clocks.periFreq / (16 * this.#divisor);
    if (!(Math.abs(baud / BAUD - 1) <= BAUD_TOLERANCE)) {
      violation(`the UART runs at ${Math.round(baud)} baud, and the host at ${BAUD}`);
    }
    return 10e9 / baud;
  }

  #arrive(): void {
    const byte = this.#onLine.shift() ?? 0;
    if (this.#onLine.length > 0) this.#arrival.schedule(HOST_BYTE_NS);
    // What comes while the board is starting is lost.
    if (this.#registers.get(CR) !== RUNNING) return;
    this.#byte_ns(RX_PIN);
    if (this.#rx.push(byte) > FIFO_BYTES) violation("the UART's receive FIFO overflowed");
    this.#request();
  }

  #depart(): void {
    this.sent.push(this.#tx.shift() ?? 0);
    if (this.sending) this.#departure.schedule(this.#byte_ns(TX_PIN));
    this.#request();
  }

  #request(): void {
    const { dma } = this.rp2040;
    const enabled = this.#registers.get(DMACR) ?? 0;
    if (enabled & RXDMAE && this.#rx.length > 0) dma.setDREQ(DREQ_RX);
    else dma.clearDREQ(DREQ_RX);
    if (enabled & TXDMAE && this.#tx.length < FIFO_BYTES) dma.setDREQ(DREQ_TX);
    else dma.clearDREQ(DREQ_TX);
  }
}
