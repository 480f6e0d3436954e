// The two PRUs, through remoteproc.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { BoardError, quoted } from "../../common/errors.ts";
import { replaceFile } from "../../common/replace-file.ts";
import { type PruImages, READY_AT } from "../../formats/pru/pru-memory.ts";
import type { Rings } from "./ring.ts";
import { comesTrue, namesIn, readSetting, startPwmClock, systemFailure, systemPath, writeSetting } from "./system.ts";

/** By address: the numbers that remoteproc gives them depend on the order in which drivers load. */
const DEVICES = ["4a334000.pru", "4a338000.pru"];

class Core {
  readonly #folder: string;
  readonly #file: string;

  constructor(readonly number: 0 | 1) {
    const parent = systemPath("sys/class/remoteproc");
    const name = namesIn(parent).find((each) => readSetting(join(parent, each, "name")) === DEVICES[number]);
    if (!name) {
      throw new BoardError(
        `remoteproc does not have PRU ${number} (${DEVICES[number]}). Take any PRU-UIO overlay out of /boot/uEnv.txt and reboot, or run \`sudo modprobe pru_rproc\`.`,
      );
    }
    this.#folder = join(parent, name);
    this.#file = `cellrig-pru${number}.elf`;
  }

  get isRunning(): boolean {
    return readSetting(join(this.#folder, "state")) === "running";
  }

  get isInstalled(): boolean {
    return existsSync(systemPath("lib/firmware", this.#file));
  }

  /** Another program may be driving pins, and only its owner knows whether it can be halted. */
  checkOwn(): void {
    const file = readSetting(join(this.#folder, "firmware")) ?? "";
    if (!this.isRunning || file === this.#file) return;
    throw new BoardError(
      `PRU ${this.number} is running another program, ${quoted(file)}. If that may stop: \`echo stop | sudo tee ${join(this.#folder, "state")}\`.`,
    );
  }

  /** Whole or not at all, since it is loaded again after a reboot. */
  install(image: Uint8Array): void {
    const path = systemPath("lib/firmware", this.#file);
    try {
      replaceFile(path, image);
    } catch (error) {
      throw systemFailure(`write ${path}`, error);
    }
  }

  async start(): Promise<void> {
    writeSetting(join(this.#folder, "firmware"), this.#file);
    await this.#command("start", "running");
  }

  /** remoteproc takes stopping a stopped core for an error. */
  async stop(): Promise<void> {
    if (this.isRunning) await this.#command("stop", "offline");
  }

  async #command(word: string, state: string): Promise<void> {
    const path = join(this.#folder, "state");
    writeSetting(path, word);
    if (await comesTrue(() => readSetting(path) === state)) return;
    throw new BoardError(`PRU ${this.number} did not ${word}. \`dmesg | tail\` may say why.`);
  }
}

export class Cores {
  readonly firmware = new Core(0);
  readonly kernel = new Core(1);

  constructor() {
    this.firmware.checkOwn();
    this.kernel.checkOwn();
  }

  get areInstalled(): boolean {
    return this.firmware.isInstalled && this.kernel.isInstalled;
  }

  install(images: PruImages): void {
    this.firmware.install(images.firmware);
    this.kernel.install(images.kernel);
  }

  /** The caller has made sure that the board is not armed. The firmware runs only while the kernel's core does. */
  async restart(rings: Rings): Promise<void> {
    await this.#stop();
    rings.memory.writeWord(READY_AT, 0);
    await startPwmClock();
    try {
      await this.kernel.start();
      await this.firmware.start();
      if (await comesTrue(() => rings.ready)) return;
      throw new BoardError(
        "The firmware did not come up: the ADC or ePWM 1 is not running, or the image is of another cellrig. Check the overlay as docs/beaglebone.md says, and build the image again.",
      );
    } catch (error) {
      await this.#stop().catch(() => {});
      throw error;
    }
  }

  async #stop(): Promise<void> {
    await this.firmware.stop();
    await this.kernel.stop();
  }
}
