// The linear rig's wires to the Pico, as docs/linear-rig.md draws them. Nothing else passes between chip and plant.
import { GPIOPinState } from "rp2040js";
import { Wiring } from "../../../assembly/firmware/protocol.ts";
import { FRAME_US, Input } from "../../../assembly/sdk/cycler/codes.ts";
import type { LinearPlant } from "../linear-plant.ts";
import { CLOCK_HZ } from "../plant.ts";
import { Ads1115 } from "./ads1115.ts";
import { type SpiChip, wireI2c, wireSpi } from "./buses.ts";
import type { Chip } from "./chip.ts";
import type { CircuitEvents } from "./machine.ts";
import { DISCONNECT_PIN, REFERENCE_PIN } from "./pins.ts";
import { Max31855, Mcp4921 } from "./spi-chips.ts";
import { violation } from "./violation.ts";

const THERMOCOUPLE_PIN = 17;
const I2C_PINS = [8, 9];
const SPI_PINS = [16, 18, 19];
/** The charger's, then the discharger's. */
const LOOP_PINS = [
  { gate: 6, select: 20 },
  { gate: 7, select: 21 },
];
/** The plant steps whenever a chip looks at it or moves it, and at least this often. */
const LONGEST_STEP_NS = 1e6;
/** A frame's writes to both loops fall within this. */
const WRITES_NS = 20_000;

export function wireLinear(plant: LinearPlant, chip: Chip, events: CircuitEvents): void {
  const { clock } = chip;
  // The chip's clock starts again at a reset, and the plant's does not.
  const origin_s = plant.time_s();
  const catchUp = (): void => plant.stepTo(origin_s + clock.nanos / 1e9);
  const step = (): void => {
    catchUp();
    events.stepped();
  };
  const deadline = clock.createAlarm(step);
  const idle = clock.createAlarm(() => {
    step();
    idle.schedule(LONGEST_STEP_NS);
  });
  idle.schedule(0);
  const written = clock.createAlarm(() => {
    if (plant.noteJump()) events.switched();
  });
  const onPin = (pin: number, action: (high: boolean) => void): void => {
    let wasHigh = false;
    chip.pin(pin).addListener((state) => {
      if (wasHigh === (state === GPIOPinState.High)) return;
      wasHigh = !wasHigh;
      catchUp();
      action(wasHigh);
    });
  };

  const loops = LOOP_PINS.map(() => ({ code: -1, on: false }));
  const spiChips = new Map<number, SpiChip>([[THERMOCOUPLE_PIN, new Max31855(clock, plant.convertThermocouple)]]);
  for (const [output, { gate, select }] of LOOP_PINS.entries()) {
    const loop = loops[output] as (typeof loops)[number];
    const set = (change: Partial<typeof loop>): void => {
      catchUp();
      Object.assign(loop, change);
      if (loop.on && loop.code < 0) violation("a loop was let go before its DAC was set");
      if (loops.every(({ on }) => on)) violation("both loops are let go at once");
      plant.setLoop(output, loop.code, Number(loop.on));
      if (!written.pending) written.schedule(WRITES_NS);
    };
    spiChips.set(select, new Mcp4921((code) => set({ code })));
    onPin(gate, (on) => set({ on }));
  }
  wireSpi(chip, SPI_PINS, spiChips);

  const convert = (input: number, range_V: number): number => {
    if (input > Input.Voltage) violation(`input ${input} of the ADS1115 is wired to nothing`);
    catchUp();
    return plant.convertAds(input, range_V);
  };
  wireI2c(chip, I2C_PINS, new Ads1115(clock, convert, () => plant.isAdsStuck() !== 0));
  chip.converter.sample = (input) =>
    input === 0 ? plant.convertBoard() : violation(`ADC input ${input} is wired to nothing`);

  const selectReference = (on: boolean): void => {
    if (plant.isConnected()) violation("the reference relay moved while the disconnect is closed");
    plant.setup(Wiring.Linear, (FRAME_US * CLOCK_HZ) / 1e6, 0, 0, Number(on));
  };
  onPin(REFERENCE_PIN, selectReference);
  onPin(DISCONNECT_PIN, (closed) => {
    plant.connect(Number(closed));
    events.switched();
  });
  plant.connect(0);
  selectReference(false);
  events.onDeadline((until_s) => deadline.schedule(Math.max(1e9 * (until_s - origin_s) - clock.nanos, 0)));
}
