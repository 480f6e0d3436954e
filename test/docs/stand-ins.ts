// Turns a command of the manual into one that reaches only what the test has made.
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { simulate } from "../../host/runner/simulate.ts";
import { simulatedId } from "../../host/runner/simulated-id.ts";
import { standInBeagleBone } from "../boards/stand-in-beaglebone.ts";
import { scratch } from "../cli.ts";
import { startBroker } from "../mosquitto.ts";
import { emulated, ptyPair } from "../pty.ts";
import { simulationSpec } from "../rigs.ts";
import { SMALLER } from "./exceptions.ts";
import { OWN_FILES } from "./own-files.ts";

export const A_BOARD = /\/dev\/ttyUSB|\be66038b7134a5f2c\b/;
export const A_BROKER = /\bbroker\.lab\b/;
const A_DRIVE = "/media/you/RPI-RP2";

/** What would reach a device, another computer or root's powers. */
export const REAL =
  /\/dev\/|\/media\/|\/Volumes\/|\bCOM\d|~\/|\bsudo\b|:\/\/(?!127\.0\.0\.1:\d)|(--host|-h) (?!127\.0\.0\.1)|--mqtt[ =](?!mqtt:\/\/127)/;

/** Nothing else is started. */
const KNOWN = /^(cellrig|node|socat|mosquitto_sub|tail) /;

export class StandIns {
  readonly #devices = scratch();
  /** So that no search for a board looks anywhere else. */
  readonly env = { CELLRIG_PORTS: join(this.#devices, "ttyUSB*"), CELLRIG_BEAGLEBONE_ROOT: scratch() };
  #rig: string | undefined;
  #unplug = async () => {};
  #broker: Promise<URL> | undefined;
  #hasBeagleBone = false;

  constructor(readonly cwd: string) {}

  async adapt(documented: string): Promise<string> {
    // The build is done, and another would pull dist/ from under the other tests.
    const start = JSON.parse(readFileSync("package.json", "utf8")).scripts.start.replace(/.*cellrig\.js/, "cellrig");
    let line = documented.replace(/^npm start\b/, start);
    await this.#makeFiles(line);
    if (/^cellrig emulate/.test(line) && A_BOARD.test(line))
      line = line.replace("/dev/ttyUSB0", (await ptyPair()).boardEnd);
    if (A_BOARD.test(line)) line = await this.#withBoard(line);
    if (line.includes(A_DRIVE)) line = line.replace(A_DRIVE, this.#drive());
    if (A_BROKER.test(line)) line = await this.#withBroker(line);
    if (/--board beaglebone|^sudo cellrig/.test(line)) line = await this.#withBeagleBone(line);
    line = line
      .replace(/^cellrig boards\b/, "$& --no-greet-usb")
      .replace("--host 0.0.0.0", "--host 127.0.0.1")
      .replace(/--port \d+/, "")
      .replace(/\bcellrig dashboard\b/, "$& --port 0");
    for (const [command, option] of SMALLER) line = line.replace(command, `$& ${option}`);
    if (REAL.test(line) || !KNOWN.test(line)) throw new Error(`This has no stand-in, so it was not run: ${documented}`);
    return line;
  }

  async #makeFiles(line: string) {
    for (const word of line.replace(/(--out|--save|>) \S+/g, "").split(" ")) {
      const path = join(this.cwd, word);
      if (!existsSync(path)) await OWN_FILES.find(([name]) => name.test(word))?.[1](path);
    }
  }

  /** `emulate` on a pseudo-terminal, with the rig that the command drives. */
  async #withBoard(line: string) {
    const usual = /cellrig (cycle|lab|resume)/.test(line) ? "linear" : /cellrig balance/.test(line) ? "buck" : "boost";
    const rig = /--rig (\S+)/.exec(line)?.[1] ?? usual;
    if (rig !== this.#rig) {
      await this.#unplug();
      const { hostEnd, emulator, unplug } = await emulated("--rig", rig);
      const port = join(this.#devices, "ttyUSB0");
      symlinkSync(hostEnd, port);
      this.#rig = rig;
      this.#unplug = async () => {
        emulator.child.kill();
        await emulator.done;
        unplug();
        rmSync(port, { force: true });
      };
      onTestFinished(() => this.#unplug());
    }
    return line
      .replaceAll("/dev/ttyUSB", join(this.#devices, "ttyUSB"))
      .replace("e66038b7134a5f2c", simulatedId("sim", 1));
  }

  #drive() {
    const drive = join(this.#devices, "RPI-RP2");
    mkdirSync(drive, { recursive: true });
    writeFileSync(join(drive, "INFO_UF2.TXT"), "Board-ID: RPI-RP2\n");
    return drive;
  }

  async #withBroker(line: string) {
    this.#broker ??= startBroker().then((broker) => {
      onTestFinished(broker.close);
      return new URL(broker.url);
    });
    const { host, hostname, port } = await this.#broker;
    return line.replace("mqtt://broker.lab", `mqtt://${host}`).replace("-h broker.lab", `-h ${hostname} -p ${port}`);
  }

  async #withBeagleBone(line: string) {
    if (!this.#hasBeagleBone) {
      const spec = await simulationSpec();
      Object.assign(this.env, standInBeagleBone(() => simulate(spec)).env);
      this.#hasBeagleBone = true;
    }
    return line.replace(/^sudo /, "");
  }
}
