// The harness must stop at each mistake that silicon would not forgive. These tests play the firmware's part.
import { describe, expect, it } from "vitest";
import { loadRig } from "../../../../host/formats/rigs/rigs.ts";
import { buildBoost } from "../../../../host/runner/boost-plant.ts";
import { wireBoost } from "../../../../host/runner/pico/boost-circuit.ts";
import { flashFromUf2 } from "../../../../host/runner/pico/boot-rom.ts";
import { Chip } from "../../../../host/runner/pico/chip.ts";
import { Processor } from "../../../../host/runner/pico/processor.ts";
import { AFTER_FLASHING } from "../../../../host/runner/pico/timers.ts";
import { boot2Crc, encodeUf2 } from "../../../../host/toolchain/pico/uf2.ts";
import { fullCell } from "../../../rigs.ts";

/** A write, a read, or anything else. */
type Act = [address: number, value: number] | [address: number] | ((chip: Chip) => void);

const wait =
  (ns: number): Act =>
  ({ clock }) => {
    clock.nanos += ns;
    clock.catchUp();
  };
const feed =
  (count: number): Act =>
  ({ serial }) => {
    for (let index = 0; index < count; index++) serial.feed(index);
  };
/** By bx r0 or blx r0. */
const jump =
  (instruction: number): Act =>
  (chip) => {
    chip.halves[0] = instruction;
    chip.core.PC = chip.core.registers[0] = 0x20000000;
    new Processor(chip).run();
  };
const release = (bits: number): Act[] => [[0x4000f000, bits], [0x4000c008]];
const [ADC, IO_BANK0, PADS_BANK0, PLLS, PWM, UART0] = [1, 1 << 5, 1 << 8, 3 << 12, 1 << 14, 1 << 22];
const control = (pin: number, value: number): Act => [0x40014004 + 8 * pin, value];
const pad = (pin: number, value: number): Act => [0x4001c004 + 4 * pin, value];
const pll = (base: number, dividers: number, multiplier = 100): Act[] => [
  [base + 8, multiplier],
  [base + 12, dividers],
  [base + 4, 4],
];

const CRYSTAL: Act = [0x40024000, 0xfabaa0];
const VOLTAGE: Act[] = [[0x40064000, 0xc1], wait(1e6)];
const TO_PLL: Act = [0x4000803c, 1];
const PLL_200_MHZ: Act[] = [CRYSTAL, ...release(PLLS), ...pll(0x40028000, 0x61000)];
const CLOCKS: Act[] = [
  ...[...PLL_200_MHZ, ...VOLTAGE, TO_PLL, ...pll(0x4002c000, 0x55000)],
  [0x40008048, 0x840],
  [0x40008060, 0x800],
  ...release(ADC | IO_BANK0 | PADS_BANK0 | PWM | UART0),
];
const LINE_CONTROL: Act = [0x4003402c, 0x70];
const SERIAL: Act[] = [
  ...CLOCKS,
  [0x40034024, 3],
  [0x40034028, 16],
  ...[LINE_CONTROL, control(0, 2), control(1, 2), pad(1, 0x4a)],
  [0x40034030, 0x301],
];
const SEND: Act = [0x40034000, 65];
const CONVERTER: Act[] = [...CLOCKS, pad(26, 0x80), [0x4004c000, 1], [0x4004c008, 0x1000009]];
const CONVERT: Act = [0x4004c000, 5];
const RIG: Act[] = [...CLOCKS, control(2, 4), control(3, 5), pad(5, 0x4a), [0xd0000024, 8]];
const CLOSE: Act = [0xd0000014, 8];
const HALF_DUTY: Act[] = [
  [0x40050024, 2999],
  [0x40050020, 1500],
  [0x400500a0, 2],
];
const WATCHDOG: Act[] = [
  [0x4005802c, 0x20c],
  [0x40058004, 2000],
  [0x40058000, 1 << 30],
];

function play(acts: Act[]) {
  const chip = new Chip(Buffer.alloc(256), Buffer.alloc(8), AFTER_FLASHING);
  const { plant } = buildBoost({ rig: loadRig("boost-pico", "boost"), cells: [fullCell()], socs: [0.8], seed: 1 });
  wireBoost(plant, chip, { stepped() {}, switched() {} });
  for (const act of acts) {
    if (typeof act === "function") act(chip);
    else if (act.length === 1) chip.readUint32(act[0]);
    else chip.writeUint32(...act);
  }
  return { chip, plant };
}

describe("the emulated Pico", () => {
  it.each<[RegExp, Act[]]>([
    [/PWM was used while in reset/, [[0x400500a0]]],
    [/PWM was used while in reset/, [[0x4000f000, PWM], [0x400500a0]]],
    [/UART0 cannot leave reset, because it has no clock/, release(UART0)],
    [/ADC was used with no clock/, [...CLOCKS, [0x40008060, 0], [0x4004c000]]],
    [/UART0 was used with no clock/, [...SERIAL, [0x40008048, 0x40], SEND]],
    [/runs at 200 MHz/, [...PLL_200_MHZ, TO_PLL]],
    [/runs at 200 MHz/, [...PLL_200_MHZ, [0x40064000, 0xc1], wait(0.9e6), TO_PLL]],
    [/runs at 200 MHz/, [...CLOCKS, [0x40064000, 0xb1]]],
    [/runs at 240 MHz/, [...CLOCKS, [0x4002800c, 0x51000]]],
    [/crystal, which is off/, [[0x40008030, 2]]],
    [/powered down/, [CRYSTAL, TO_PLL]],
    [/cannot lock at 480 MHz/, [...PLL_200_MHZ, ...pll(0x40028000, 0x61000, 40), TO_PLL]],
    [/unaligned read/, [[0x20000002]]],
    [/unaligned write/, [(chip) => chip.writeUint16(0x20000001, 0)]],
    [/lacks the Thumb bit/, [jump(0x4700)]],
    [/lacks the Thumb bit/, [jump(0x4780)]],
    [/where nothing is/, [[0x20042000]]],
    [/where nothing is/, [[0x10000100, 0]]],
    [/SSI does not map it/, [[0x10000100]]],
    [/SSI ignores settings/, [[0x18000014, 4]]],
    [/Unimplemented/, [...CLOCKS, [0x4004c010, 239]]],
    [/GP0 is not set up for the UART/, [...SERIAL, control(0, 5), SEND]],
    [/GP1 is not set up for the UART/, [...SERIAL, pad(1, 0x0a), feed(1), wait(20e3)]],
    [/1000000 baud/, [...SERIAL, [0x40034028, 0], LINE_CONTROL, SEND]],
    [/3846154 baud/, [...SERIAL, [0x40008048, 0x800], SEND]],
    [/8N1/, [...SERIAL, [0x4003402c, 0x72], SEND]],
    [/transmit FIFO overflowed/, [...SERIAL, ...Array<Act>(33).fill(SEND)]],
    [/receive FIFO overflowed/, [...SERIAL, feed(33), wait(1e6)]],
    [/pad is not analog/, [...CONVERTER, [0x4004c000, 0x1005]]],
    [/while it was converting/, [...CONVERTER, CONVERT, wait(1900), CONVERT]],
    [
      /ADC's FIFO overflowed/,
      [
        ...CONVERTER,
        ...Array<Act[]>(5)
          .fill([CONVERT, wait(2000)])
          .flat(),
      ],
    ],
    [/ADC is clocked at 200 MHz/, [...CONVERTER, [0x40008060, 0x820], CONVERT]],
    [/GP2 is not set up for PWM/, [...RIG, control(2, 5), CLOSE]],
    [/thermal switch cannot be seen/, [...RIG, pad(5, 0x56), CLOSE]],
    [/driven while the disconnect is open/, [...RIG, ...HALF_DUTY]],
    [/relay moved/, [...RIG, CLOSE, control(4, 5), [0xd0000024, 16]]],
    [/tick generator is not running/, [[0x40058000, 1 << 30]]],
    [/not set to reset the chip/, [...WATCHDOG, wait(2e6)]],
  ])("stops at %s", (why, acts) => expect(() => play(acts)).toThrow(why));

  it("takes the same steps when they are right, at the pace that they set", () => {
    const { chip } = play([...SERIAL, ...Array<Act>(32).fill(SEND), feed(32), wait(100e3)]);
    // 923,077 baud, ten bits a byte.
    expect([chip.clkSys, chip.serial.sent.length]).toEqual([200e6, 9]);
    const converted = play([...CONVERTER, wait(1), CONVERT, wait(2000)]).chip.readUint32(0x4004c00c);
    expect(Math.abs(converted - (0.3 / 3.3) * 4096)).toBeLessThan(15);

    const { plant } = play([...RIG, CLOSE, ...HALF_DUTY, wait(30e6)]);
    // A boost converter at half duty doubles its input, less its losses.
    expect(plant.output_V() / plant.cell_V(0)).toBeGreaterThan(1.75);
    expect(plant.output_V() / plant.cell_V(0)).toBeLessThan(2);
  });

  it("counts the watchdog down twice a tick", () => {
    const { chip } = play([CRYSTAL, [0x40008030, 2], [0x40010008, 0x1fffc], ...WATCHDOG]);
    let fired_ns = 0;
    chip.watchdog.onFire = () => (fired_ns = chip.clock.nanos);
    (wait(3e6) as (chip: Chip) => void)(chip);
    expect(fired_ns).toBe(1e6);
  });

  it("takes only a whole UF2 file, for the flash", () => {
    const flash = Buffer.from(Array.from({ length: 512 }, (_, index) => index * 7));
    const uf2 = encodeUf2(flash);
    expect(flashFromUf2(uf2)).toEqual(flash);
    expect(() => flashFromUf2(uf2.subarray(0, 512))).toThrow(/cut short/);
    expect(() => flashFromUf2(uf2.with(512 + 15, 0x20))).toThrow(/not the next page/);
  });

  it("checks a boot stage by CRC-32/MPEG-2", () => {
    // The check value in the catalogue of CRCs.
    expect(boot2Crc(Buffer.from("123456789"))).toBe(0x0376e6e7);
  });
});
