// The wires of I2C0 and SPI0. rp2040js has the controllers; this gives each byte its time, and takes it to a chip.
import { GPIOPinState, I2CMode, I2CSpeed } from "rp2040js";
import type { Chip } from "./chip.ts";
import { FUNCTION_I2C, FUNCTION_SPI } from "./pins.ts";
import { violation } from "./violation.ts";

export interface I2cChip {
  readonly address: number;
  /** False if it does not acknowledge. */
  begin(reading: boolean): boolean;
  write(byte: number): void;
  read(): number;
}

export interface SpiChip {
  readonly fastest_Hz: number;
  select(selected: boolean): void;
  /** Takes the bits that were sent, and gives those that it sent meanwhile, if it has an output. */
  exchange(word: number, bits: number): number | undefined;
}

const IC_FS_SPKLEN = 0xa0;
/** Fast mode's shortest low time, high time and period. */
const [LOW_NS, HIGH_NS, PERIOD_NS] = [1300, 600, 2500];

function checkPins(chip: Chip, pins: number[], wanted: number, bus: string): void {
  const wrong = pins.find((pin) => chip.pin(pin).functionSelect !== wanted);
  if (wrong !== undefined) violation(`GP${wrong} is not set up for ${bus}`);
}

/** Runs one action at a time, each after its delay. */
function delayer(chip: Chip): (delay_ns: number, action: () => void) => void {
  let next = (): void => {};
  const alarm = chip.clock.createAlarm(() => next());
  return (delay_ns, action) => {
    next = action;
    alarm.schedule(delay_ns);
  };
}

export function wireI2c(chip: Chip, pins: number[], target: I2cChip): void {
  const bus = chip.i2c[0] as Chip["i2c"][number];
  const after = delayer(chip);
  let bit_ns = 0;
  bus.onStart = () => {
    checkPins(chip, pins, FUNCTION_I2C, "I2C");
    // The controller stretches both counts, by the RP2040 datasheet's formulas.
    const [low_ns, high_ns] = [bus.sclLowPeriod + 1, bus.sclHighPeriod + bus.readUint32(IC_FS_SPKLEN) + 7].map(
      (cycles) => (1e9 * cycles) / chip.clkSys,
    ) as [number, number];
    bit_ns = low_ns + high_ns;
    if (bus.speed > I2CSpeed.FastMode || low_ns < LOW_NS || high_ns < HIGH_NS || bit_ns < PERIOD_NS)
      violation("the I2C clock is too fast for fast mode");
    after(bit_ns, () => bus.completeStart());
  };
  bus.onConnect = (address, mode) =>
    after(9 * bit_ns, () => bus.completeConnect(address === target.address && target.begin(mode === I2CMode.Read)));
  bus.onWriteByte = (byte) =>
    after(9 * bit_ns, () => {
      target.write(byte);
      bus.completeWrite(true);
    });
  bus.onReadByte = () => {
    const byte = target.read();
    after(9 * bit_ns, () => bus.completeRead(byte));
  };
  bus.onStop = () => after(bit_ns, () => bus.completeStop());
}

/** `chips` are by their select pins, each of which has a pull-up on the rig. */
export function wireSpi(chip: Chip, pins: number[], chips: Map<number, SpiChip>): void {
  const bus = chip.spi[0] as Chip["spi"][number];
  const after = delayer(chip);
  let selected: SpiChip | undefined;
  let busy = false;
  for (const [pin, target] of chips) {
    chip.pin(pin).addListener((state) => {
      const low = state === GPIOPinState.Low;
      if (low === (selected === target)) return;
      if (busy) violation(`the select pin GP${pin} moved in the middle of a word`);
      if (low && selected) violation("two SPI chips are selected at once");
      selected = low ? target : undefined;
      target.select(low);
    });
  }
  bus.onTransmit = (word) => {
    const target = selected ?? violation("an SPI word was sent with no chip selected");
    checkPins(chip, pins, FUNCTION_SPI, "SPI");
    if (!bus.enabled || bus.spiMode !== 0) violation("SPI is not enabled in mode 0");
    if (!(bus.clockFrequency > 0 && bus.clockFrequency <= target.fastest_Hz))
      violation(`SPI runs at ${bus.clockFrequency / 1e6} MHz, and this chip takes ${target.fastest_Hz / 1e6}`);
    busy = true;
    after((1e9 * bus.dataBits) / bus.clockFrequency, () => {
      busy = false;
      bus.completeTransmit(target.exchange(word, bus.dataBits) ?? 2 ** bus.dataBits - 1);
    });
  };
}
