// The shipped firmware between a scripted ADC and a scripted kernel, behind the host's own link code.
import { Command } from "../../../assembly/firmware/protocol.ts";
import { OUTPUTS_AT } from "../../../assembly/sdk/abi.ts";
import { Board } from "../../../host/link/board.ts";
import { builtModule, instantiate } from "../../../host/runner/wasm.ts";

const FRAME_S = 15e-6;
export const LEASE_FRAMES = 133333;

export class ScriptedBoard {
  frames = 0;
  codes = [2000, 2000];
  /** Keeps the codes moving, as noise does. */
  dither = 1;
  alarm = false;
  late = false;
  connected = false;
  duty = 0;
  /** Stands for the line, in either direction. */
  line = (bytes: number[], _to: "board" | "host") => bytes;
  step = () => this.poke(OUTPUTS_AT, 1000);
  readonly kernelMemory = new Uint32Array(1024);
  readonly image = Buffer.alloc(4096);
  installed = false;
  readonly records: any[] = [];
  readonly firmware: any;
  readonly board: Board;

  constructor() {
    const connect = (closed: number) => {
      this.connected = closed !== 0;
      if (!closed) this.duty = 0;
    };
    this.firmware = instantiate(builtModule("firmware"), {
      env: { memory: new WebAssembly.Memory({ initial: 1 }) },
      board: {
        setup: () => 1,
        input: (channel: number) => this.codes[channel]! + (this.frames & this.dither),
        alarm: () => this.alarm,
        drive: (_: number, value: number) => (this.duty = value),
        connect,
        describe: () => 0,
        fence: () => {},
        acquire: () => 0,
      },
      kernel: {
        step: () => this.step(),
        peek: (address: number) => this.kernelMemory[address >> 2],
        poke: (address: number, value: number) => this.poke(address, value),
        restart: () => 1,
        isLoadable: () => 1,
        beginImage: (bytes: number) => bytes <= this.image.length,
        writeImage: (offset: number, word: number) => this.image.writeInt32LE(word, offset),
        readImage: (offset: number) => this.image.readInt32LE(offset),
        installImage: () => (this.installed = true),
      },
    });
    this.firmware.boot(0);
    this.board = new Board({
      name: "the script",
      now_s: () => this.frames * FRAME_S,
      close: async () => {},
      exchange: async (bytes) => {
        for (const byte of this.line([...bytes], "board")) this.firmware.receive(byte);
        this.run(100);
        const out: number[] = [];
        while (out.length < 138 && this.firmware.hasOutput()) out.push(this.firmware.transmit());
        return Uint8Array.from(this.line(out, "host"));
      },
    });
    this.board.listener = (record) => this.records.push(record);
  }

  poke(address: number, value: number) {
    this.kernelMemory[address >> 2] = value;
  }

  run(frames: number) {
    for (let count = 0; count < frames; count++) {
      this.frames++;
      this.firmware.control();
      this.firmware.record();
      this.firmware.frameEnded(500, this.late);
    }
  }

  /** Limits of 1000 to 3000, a largest jump of 200, and 50 frames of standing still. */
  async configure(rowFrames = 1000) {
    await this.board.open();
    await this.board.command(Command.Configure, 0, [0, 3000, 2, 1, 2220, LEASE_FRAMES, rowFrames]);
    for (const channel of [0, 1]) await this.board.command(Command.Limit, channel, [1000, 3000, 200, 50]);
  }

  static async armed(rowFrames?: number) {
    const rig = new ScriptedBoard();
    await rig.configure(rowFrames);
    await rig.board.command(Command.Arm);
    return rig;
  }

  /** Moves a channel to a code by steps that are no jumps. */
  glide(channel: number, code: number) {
    while (this.codes[channel] !== code) {
      this.codes[channel]! += Math.max(-100, Math.min(100, code - this.codes[channel]!));
      this.run(1);
    }
  }

  status() {
    return this.board.command(Command.Stop);
  }
}
