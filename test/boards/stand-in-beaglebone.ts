// A folder for sysfs and a sparse file for /dev/mem. This process plays remoteproc and the PWM driver, and while PRU 0
// "runs" a simulated board answers in the file, which it reaches by read and write and not by cellrig's mapping.
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { READY, TO_BOARD, TO_HOST } from "../../host/formats/pru/pru-memory.ts";
import { Rings, type SharedMemory } from "../../host/link/beaglebone/ring.ts";
import { RingTransport } from "../../host/link/beaglebone/transport.ts";
import { serve } from "../../host/runner/serve.ts";
import type { Simulation } from "../../host/runner/simulation.ts";
import { scratch } from "../cli.ts";

const SHARED_RAM = 0x4a31_0000;
export const PWM = "sys/bus/platform/devices/48302200.pwm/pwm/pwmchip4";
/** Out of order, and after the power manager's core, as on a real board. */
export const CORES = ["sys/class/remoteproc/remoteproc2", "sys/class/remoteproc/remoteproc1"] as const;

const FILES = {
  "sys/firmware/devicetree/base/compatible": "ti,am335x-bone-black\0ti,am335x-bone\0ti,am33xx\0",
  "sys/firmware/devicetree/base/chosen/overlays/cellrig": "1\0",
  "sys/bus/platform/devices/44e0d000.tscadc/driver/uevent": "",
  [`${PWM}/export`]: "",
  "sys/class/remoteproc/remoteproc0/name": "wkup_m3\n",
  "sys/class/remoteproc/remoteproc0/state": "running\n",
  [`${CORES[0]}/name`]: "4a334000.pru\n",
  [`${CORES[1]}/name`]: "4a338000.pru\n",
  ...Object.fromEntries(CORES.map((core) => [`${core}/state`, "offline\n"])),
  ...Object.fromEntries(CORES.map((core, number) => [`${core}/firmware`, `am335x-pru${number}-fw\n`])),
  "lib/firmware/other.bin": "",
  "dev/mem": "",
};

function memoryIn(fd: number): SharedMemory {
  const read = (offset: number, length: number) => {
    const bytes = Buffer.alloc(length);
    fs.readSync(fd, bytes, 0, length, SHARED_RAM + offset);
    return bytes;
  };
  const write = (offset: number, bytes: Uint8Array) => fs.writeSync(fd, bytes, 0, bytes.length, SHARED_RAM + offset);
  const writeWord = (offset: number, word: number) => write(offset, new Uint8Array(Uint32Array.of(word).buffer));
  return { read, write, writeWord, readWord: (offset) => read(offset, 4).readUInt32LE() };
}

/** `boot` makes the board that the firmware and the kernel's files would be. */
export function standInBeagleBone(boot?: (firmware: Buffer, kernel: Buffer) => Simulation) {
  const root = scratch();
  const get = (file: string) => fs.readFileSync(join(root, file), "utf8").trim();
  const put = (file: string, text: string) => {
    fs.mkdirSync(dirname(join(root, file)), { recursive: true });
    fs.writeFileSync(join(root, `${file}.new`), text);
    fs.renameSync(join(root, `${file}.new`), join(root, file));
  };
  for (const [file, text] of Object.entries(FILES)) put(file, text);
  fs.truncateSync(join(root, "dev/mem"), SHARED_RAM + 0x3000);
  const memory = memoryIn(fs.openSync(join(root, "dev/mem"), "r+"));
  // SRAM powers up holding anything.
  memory.write(0, Buffer.alloc(0x1000, 0xa5));

  const board = {
    root,
    env: { CELLRIG_BEAGLEBONE_ROOT: root },
    get,
    put,
    memory,
    /** What remoteproc was asked to do. */
    log: [] as string[],
    simulation: undefined as Simulation | undefined,
  };
  let halt = new AbortController();
  const startFirmware = () => {
    if (!boot || get(`${PWM}/pwm1/enable`) !== "1") return;
    const [firmware, kernel] = CORES.map((core) =>
      fs.readFileSync(join(root, "lib/firmware", get(`${core}/firmware`))),
    );
    board.simulation = boot(firmware!, kernel!);
    memory.write(4, Buffer.alloc(16));
    const line = new RingTransport(new Rings(memory, TO_HOST, TO_BOARD), () => true, Boolean);
    memory.writeWord(0, READY);
    halt = new AbortController();
    void serve(board.simulation, line, halt.signal, Boolean);
  };
  const timer = setInterval(() => {
    if (fs.existsSync(join(root, PWM)) && get(`${PWM}/export`) === "1") {
      for (const name of ["period", "duty_cycle", "enable"]) put(`${PWM}/draft/${name}`, "0\n");
      fs.renameSync(join(root, PWM, "draft"), join(root, PWM, "pwm1"));
      put(`${PWM}/export`, "");
    }
    for (const [number, core] of CORES.entries()) {
      const word = fs.existsSync(join(root, core)) && get(`${core}/state`);
      if (word !== "start" && word !== "stop") continue;
      board.log.push(`${word} ${number}${board.simulation?.plant.isConnected() ? " while connected" : ""}`);
      if (number === 0 && word === "stop") halt.abort();
      if (number === 0 && word === "start") startFirmware();
      put(`${core}/state`, word === "start" ? "running\n" : "offline\n");
    }
  }, 15);
  onTestFinished(() => {
    clearInterval(timer);
    halt.abort();
  });
  return board;
}

/** The least that remoteproc loads: `code`, and an empty resource table. */
export function tinyElf(code: string): Buffer {
  const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const [names, table] = [Buffer.from(".resource_table\0"), words(1, 0, 0, 0)];
  const [namesAt, tableAt, codeAt] = [164, 180, 196];
  return Buffer.concat([
    Buffer.from("\x7fELF\x01\x01\x01".padEnd(16, "\0"), "latin1"),
    words(2 | (144 << 16), 1, 0, 52, 84, 0, 52 | (32 << 16), 1 | (40 << 16), 2),
    words(1, codeAt, 0, 0, code.length, code.length, 5, 4),
    words(15, 3, 0, 0, namesAt, names.length, 0, 0, 1, 0),
    words(0, 1, 0, 0, tableAt, table.length, 0, 0, 4, 0),
    names,
    table,
    Buffer.from(code),
  ]);
}
