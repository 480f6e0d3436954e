// A simulated board and cell at the far end of a real pseudo-terminal, with a cable and a supply that can be pulled.

import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Packet } from "../../assembly/firmware/protocol.ts";
import type { LinearRig } from "../../host/formats/rigs/linear-rig.ts";
import { LinkLost } from "../../host/link/board.ts";
import { PacketDecoder } from "../../host/link/framing.ts";
import { SerialTransport } from "../../host/link/serial.ts";
import { DesktopMachine } from "../../host/runner/desktop-machine.ts";
import { buildLinear, type LinearPlant } from "../../host/runner/linear-plant.ts";
import { CLOCK_HZ, type PlantSpec, type SimulatedRig } from "../../host/runner/plant.ts";
import { simulatedId } from "../../host/runner/simulated-id.ts";
import { Simulation } from "../../host/runner/simulation.ts";
import type { Kernel } from "../../host/toolchain/kernel.ts";
import { layCable } from "../socat.ts";

/** Longer than `cellrig emulate` takes, to spare the CPU. It only makes the board slower to answer. */
const IDLE_S = 0.04;
/** How finely the truth is watched: a frame. */
const SLICE_S = 0.005;
/** Lag beyond this is written off, as `cellrig emulate` does. */
const MOST_LAG_S = 0.1;
const NOTHING = new Uint8Array(0);

export type DeskSpec = PlantSpec<LinearRig> & { kernel: Kernel };

/** What the simulator knows, and no host is told. */
export interface Truth {
  /** With the disconnect closed on the cell. */
  on_s: number;
  net_As: number;
  armings: number;
  /** The longest that the disconnect stayed closed after the last packet that could renew the lease. */
  worstUnattended_s: number;
  /** The most that flowed in any frame that began and ended with the disconnect open. */
  worstOff_A: number;
}

export class Desk {
  readonly truth: Truth = { on_s: 0, net_As: 0, armings: 0, worstUnattended_s: 0, worstOff_A: 0 };
  /** Told after each frame with the disconnect closed. */
  onFrame: () => void = () => {};
  /** Bytes go nowhere, either way. */
  isSilent = false;
  /** The host's end of the cable. */
  port = "";
  rig: SimulatedRig<LinearPlant>;
  #simulation: Simulation;
  #cable: { socat: ChildProcess; line: SerialTransport } | undefined;
  readonly #decoder = new PacketDecoder();
  #renewed_s = 0;
  #isOpen = true;
  readonly #served: Promise<void>;

  constructor(
    readonly folder: string,
    public spec: DeskSpec,
  ) {
    this.rig = buildLinear(spec);
    this.#simulation = this.#boot();
    this.#served = this.#serve();
  }

  get isOn(): boolean {
    return this.rig.plant.isConnected() !== 0;
  }

  async plug(name = "host-0"): Promise<void> {
    const [port, boardEnd] = [join(this.folder, name), join(this.folder, "board")];
    const socat = await layCable(port, boardEnd);
    this.#cable = { socat, line: await SerialTransport.open(boardEnd) };
    this.port = port;
  }

  async unplug(): Promise<void> {
    const cable = this.#cable;
    this.#cable = undefined;
    if (cable?.socat.kill()) await once(cable.socat, "exit");
    await cable?.line.close();
  }

  /** The firmware forgets everything. The cell stays as it is, unless `changes` put another in its place. */
  powerCycle(changes?: Partial<DeskSpec>): void {
    this.rig.plant.connect(0);
    this.spec = { ...this.spec, ...changes };
    if (changes) this.rig = buildLinear(this.spec);
    this.#simulation = this.#boot();
  }

  async close(): Promise<void> {
    this.#isOpen = false;
    await this.#served;
    await this.unplug();
  }

  #boot(): Simulation {
    const { rig, spec } = this;
    const description = { kind: "sim", id: simulatedId("sim", spec.seed), clock_Hz: CLOCK_HZ, ...rig.abilities };
    const machine = new DesktopMachine(rig.plant, description, spec.kernel);
    return new Simulation({ ...spec, injections: [], subject: "cells" }, rig, machine);
  }

  async #serve(): Promise<void> {
    let [done_s, outgoing] = [performance.now() / 1000, Buffer.alloc(0)];
    while (this.#isOpen) {
      const wait_s = this.#simulation.wire.busy ? SLICE_S : IDLE_S;
      const incoming = await this.#exchange(this.isSilent ? NOTHING : outgoing, wait_s);
      const now_s = performance.now() / 1000;
      const sent: Uint8Array[] = [];
      for (done_s = Math.max(done_s, now_s - MOST_LAG_S); done_s < now_s; ) done_s += this.#run(sent);
      if (!this.isSilent) this.#deliver(incoming);
      outgoing = Buffer.concat(sent);
    }
  }

  async #exchange(bytes: Uint8Array, wait_s: number): Promise<Uint8Array> {
    try {
      if (this.#cable) return await this.#cable.line.exchange(bytes, wait_s);
    } catch (error) {
      if (!(error instanceof LinkLost)) throw error;
    }
    return sleep(1000 * wait_s, NOTHING);
  }

  #deliver(bytes: Uint8Array): void {
    this.#simulation.wire.send(bytes);
    const kinds = this.#decoder.push(bytes).map((packet) => (packet === "damaged" ? undefined : packet.kind));
    if (kinds.includes(Packet.Ack) || kinds.includes(Packet.Poll)) this.#renewed_s = this.rig.plant.time_s();
  }

  /** Returns the time that passed. */
  #run(sent: Uint8Array[]): number {
    const { truth } = this;
    const { plant } = this.rig;
    const [from_s, from_As, wasOn] = [plant.time_s(), plant.charge_As(0), this.isOn];
    sent.push(this.#simulation.exchange(NOTHING, SLICE_S - 1e-6).bytes);
    const [passed_s, charge_As] = [plant.time_s() - from_s, plant.charge_As(0) - from_As];
    truth.net_As += charge_As;
    if (!wasOn && !this.isOn) truth.worstOff_A = Math.max(truth.worstOff_A, Math.abs(charge_As / passed_s) || 0);
    if (wasOn) truth.worstUnattended_s = Math.max(truth.worstUnattended_s, plant.time_s() - this.#renewed_s);
    if (plant.isOnReference()) return passed_s;
    if (this.isOn && !wasOn) truth.armings++;
    if (wasOn) {
      truth.on_s += passed_s;
      this.onFrame();
    }
    return passed_s;
  }
}
