// The `pru-sim` board: the very ELF files that Linux loads, on two simulated PRUs whose pins are wired to a boost rig.
// Nothing passes between chip and plant but what docs/pru.md lists as pins.
import { Wiring } from "../../../assembly/firmware/protocol.ts";
import { READY_AT, type SimulatedPru } from "../../formats/pru/pru-memory.ts";
import { Rings, sharedMemoryIn } from "../../link/beaglebone/ring.ts";
import type { BoostPlant } from "../boost-plant.ts";
import type { Machine } from "../machine.ts";
import { CLOCK_HZ } from "../plant.ts";
import { ADC_AT, Adc } from "./adc.ts";
import { Bus, READ_CYCLES } from "./bus.ts";
import { Cores } from "./cores.ts";
import { ECAP_AT, Ecap } from "./ecap.ts";
import { EPWM_AT, Epwm } from "./epwm.ts";
import { addSubsystem } from "./subsystem.ts";
import { violation } from "./violation.ts";

const THERMAL_PIN = 5;

export class PruMachine implements Machine {
  readonly cores: Cores;
  readonly adc: Adc = new Adc((input, at) => this.#convert(input, at));
  readonly epwm: Epwm = new Epwm();
  readonly #ecap = new Ecap();
  readonly #bus = new Bus((now) => this.#catchUp(now));
  readonly #rings: Rings;
  /** Whether the plant has been through this period. It waits for the duty, which comes after the period starts. */
  #stepped = false;
  #stepCycles = 0;
  #closed = false;
  #onReference = false;

  /** `id` is 16 hex digits. The first `inputs` of the ADC are wired to the plant. */
  constructor(
    images: SimulatedPru,
    id: string,
    readonly plant: BoostPlant,
    readonly inputs: number,
  ) {
    this.cores = new Cores(images.simulator);
    addSubsystem(this.#bus, this.cores, id);
    this.#bus.add(ADC_AT, READ_CYCLES.adc, this.adc.registers);
    this.#bus.add(ECAP_AT, READ_CYCLES.ecap, this.#ecap.registers);
    this.#bus.add(EPWM_AT, READ_CYCLES.pwmss, this.epwm.registers);
    this.epwm.onOutput = (output, high) => (output === "A" ? this.#connect(high) : this.#selectReference(high));
    this.#ecap.onDuty = () => {
      if (!this.#closed) violation("the switch is driven while the disconnect is open");
      if (this.#stepped) violation("a duty came after the samples of its own period");
    };
    this.#ecap.onRetime = () => this.#closed && violation("the PWM's period moved while the disconnect is closed");

    this.#rings = new Rings(sharedMemoryIn(this.cores.shared));
    this.#rings.memory.writeWord(READY_AT, 0);
    this.cores.boot(1, images.kernel);
    this.cores.boot(0, images.firmware);
  }

  /** Ends with a period of the PWM. */
  run(time_s: number, untilOutput: boolean): void {
    const { cores, plant } = this;
    const ecap = this.#ecap;
    const closed = this.#closed;
    do {
      const end = ecap.start + ecap.periodCycles;
      while (cores.now < end) cores.step(end, this.#bus);
      this.#catchUp(cores.now);
      // Less than a cycle, for rounding.
    } while (plant.time_s() < time_s - 4e-9 && closed === this.#closed && !(untilOutput && this.hasOutput()));
  }

  /** A byte that finds no room is lost, as on a serial line. */
  receive(byte: number): void {
    if (this.#rings.ready) this.#rings.send(Uint8Array.of(byte));
  }

  hasOutput(): boolean {
    return this.#rings.ready && this.#rings.waitingBytes > 0;
  }

  transmit(): number {
    return this.#rings.ready ? (this.#rings.receive(1)[0] ?? -1) : -1;
  }

  #catchUp(now: number): void {
    const ecap = this.#ecap;
    while (now >= ecap.start + ecap.periodCycles) {
      this.#step();
      this.adc.holdUntil(ecap.start + ecap.periodCycles);
      ecap.nextPeriod();
      this.#stepped = false;
    }
    this.epwm.catchUp(now);
  }

  #step(): void {
    if (this.#stepped) return;
    const { plant } = this;
    const { periodCycles, onCycles } = this.#ecap;
    if (periodCycles !== this.#stepCycles) plant.setup(Wiring.Boost, periodCycles, 0, 1, Number(this.#onReference));
    this.#stepCycles = periodCycles;
    this.#stepped = true;
    plant.drive(0, onCycles);
    plant.advance();
    this.cores.setInputPins(0, plant.alarm() << THERMAL_PIN);
  }

  #convert(input: number, at: number): number {
    if (input >= this.inputs) violation(`AIN${input} is wired to nothing`);
    this.#step();
    return this.plant.convert(input, Math.max(at - this.#ecap.start, 0) / CLOCK_HZ);
  }

  #connect(closed: boolean): void {
    this.#closed = closed;
    this.plant.connect(Number(closed));
  }

  #selectReference(selected: boolean): void {
    if (selected === this.#onReference) return;
    if (this.#closed) violation("the reference relay moved while the disconnect is closed");
    this.#onReference = selected;
    this.#stepCycles = 0;
  }
}
