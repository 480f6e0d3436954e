// The commands against `cellrig emulate`, through real pseudo-terminals and in real time.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { Command, Fault, Mode, Refusal } from "../../assembly/firmware/protocol.ts";
import { sha256 } from "../../host/common/sha256.ts";
import { runCycle } from "../../host/experiments/cycle/cycle.ts";
import { readProtocol } from "../../host/formats/protocols/protocol.ts";
import { Board } from "../../host/link/board.ts";
import { unpackWords } from "../../host/link/framing.ts";
import { SerialTransport } from "../../host/link/serial.ts";
import { cellrig, start } from "../cli.ts";
import { benchOptions } from "../cycling.ts";
import { fileWith } from "../files.ts";
import { emulated, eventually, hasSocat } from "../pty.ts";
import { cellFile, closedForm, hasProgram, newRun, score, tableRows } from "../rigs.ts";
import { steadyKernel } from "../wat-kernel.ts";

const IMAGE = steadyKernel(1200, 400);
const HASH = Buffer.from(sha256(IMAGE), "hex");
const STEADY = fileWith(IMAGE, "steady.wasm");
const run = (port: string, duration: string, ...more: string[]) =>
  `run --duration ${duration} --json`.split(" ").concat("--kernel", STEADY, "--board", port, more);

async function withBoard<T>(port: string, use: (board: Board) => Promise<T>) {
  const transport = await SerialTransport.open(port);
  return use(new Board(transport)).finally(() => transport.close());
}

describe.concurrent.skipIf(!hasSocat)("an emulated board on a port, with socat", () => {
  it("gives a cell's true impedance through a noisy line, and stops at Ctrl-C", async () => {
    const cell = cellFile({ r0_ohm: 0.1 });
    const { hostEnd, emulator } = await emulated("--cell", cell, "--seed", "5", "--inject", "link-noise@0");
    const args = ["--from", "1kHz", "--to", "1kHz", "--precision", "0.5%", "--cell", cell, "--json"];
    const { status, json, cwd } = await cellrig(["eis", "--board", hostEnd, ...args]);
    expect([status, json.status, json.simulated]).toEqual([0, "complete", true]);
    expect(score(json.spectra[0].points, (f) => closedForm({ r0_ohm: 0.1 }, f)).worst).toBeLessThan(0.02);
    expect(json.wall_time_s).toBeGreaterThan(json.board_time_s);
    const { board } = JSON.parse(readFileSync(join(cwd, json.run, "run.json"), "utf8"));
    expect(board).toEqual({ name: hostEnd, kind: "sim", id: "53494d5500000005" });
    emulator.child.kill("SIGINT");
    expect((await emulator.done).status).toBe(130);
  });

  it("keeps the saved data when it is unplugged, and goes safe by its lease", async () => {
    const { hostEnd, unplug, emulator, logged } = await emulated();
    const out = newRun();
    const table = join(out, "cell-1.bdf.csv");
    const host = start(run(hostEnd, "10min", "--out", out));
    await eventually(() => existsSync(table) && readFileSync(table, "utf8").split("\n").length > 5);
    const saved = readFileSync(table, "utf8");
    unplug();

    const { status, json } = await host.done;
    expect([status, json.status, json.fault.name, json.fault.safe_at_s]).toEqual([3, "faulted", "link-lost", null]);
    expect(readFileSync(table, "utf8").startsWith(saved)).toBe(true);
    expect(tableRows(table).at(-1)!["Current / A"]).toBeLessThan(-0.9);
    expect(readFileSync(join(out, "report.html"), "utf8")).toContain("link-lost");
    const [, lost_s, open_s] = await logged(/([\d.]+) s: lost .*\n([\d.]+) s: disconnect open/);
    expect(Number(open_s) - Number(lost_s)).toBeLessThanOrEqual(2.01);
    expect((await emulator.done).status).toBe(3);
  });

  it("refuses a second host while it is armed, and takes one after the lease", async () => {
    const { hostEnd, logged } = await emulated();
    const first = start(run(hostEnd, "10min"));
    await logged(/disconnect closed/);
    expect(await cellrig(run(hostEnd, "1s"))).toMatchObject({ status: 3, stderr: expect.stringContaining("is busy") });
    first.child.kill("SIGKILL");
    await first.done;
    await expect(withBoard(hostEnd, (board) => board.open())).rejects.toThrow(/running another test/);
    await logged(/disconnect open/);
    expect((await cellrig(run(hostEnd, "0.1s"))).json.status).toBe("complete");
  });

  it("refuses another rig's test, and keeps a fault latched until --clear-fault", async () => {
    const { hostEnd } = await emulated();
    const misfit = runCycle(benchOptions({ board: hostEnd }).options, {
      program: readProtocol({ steps: ["Rest for 1 s"] }, 1, () => {}),
    });
    await expect(misfit).rejects.toThrow(/not set up to drive a linear rig.*emulate --rig linear/);
    const greedy = fileWith(steadyKernel(3000), "greedy.wasm");
    expect((await cellrig(run(hostEnd, "1s", "--kernel", greedy))).json.fault.name).toBe("output-limit");
    const refused = await cellrig(run(hostEnd, "0.1s"));
    expect(refused).toMatchObject({ status: 3, stderr: expect.stringMatching(/latched.*output-limit.*--clear-fault/) });
    expect((await cellrig(run(hostEnd, "0.1s", "--clear-fault"))).json.status).toBe("complete");
  });

  it.skipIf(!hasProgram("arm-none-eabi-gcc"))("may be a Pico, which takes a kernel into its RAM", async () => {
    const { hostEnd } = await emulated("--board", "pico-emu");
    const { json, cwd } = await cellrig(run(hostEnd, "0.1s"));
    expect(json).toMatchObject({ status: "complete", timing: { overruns: 0, worst_step_cycles: expect.any(Number) } });
    const currents = tableRows(cwd, json.run, "cell-1.bdf.csv").map((row) => row["Current / A"]!);
    expect(Math.min(...currents)).toBeLessThan(-0.9);
    const { kind, kernelHash } = await withBoard(hostEnd, (board) => board.hello());
    expect([kind, kernelHash]).toEqual(["pico", HASH.toString("hex")]);
  });

  it("is safe and loadable after an interrupted load, and after a corrupted one", async () => {
    const { hostEnd, emulator } = await emulated();
    const send = async (board: Board, image: Buffer) => {
      await board.open();
      await board.command(Command.LoadBegin, 0, [IMAGE.length]);
      for (let at = 0; at < image.length; at += 120)
        await board.command(Command.LoadData, 0, unpackWords(image.subarray(at, at + 120)));
    };
    const empty = { kernelHash: "0".repeat(64), mode: Mode.Unconfigured, fault: Fault.None };

    await withBoard(hostEnd, (board) => send(board, IMAGE.subarray(0, 240)));
    expect(await withBoard(hostEnd, (board) => board.hello())).toMatchObject(empty);
    await withBoard(hostEnd, async (board) => {
      // Still a valid kernel: only the hash can tell.
      await send(board, Buffer.from(IMAGE).fill("y", 300, 301));
      expect((await board.command(Command.LoadEnd, 0, unpackWords(HASH))).refusal).toBe(Refusal.BadImage);
      expect(await board.hello()).toMatchObject(empty);
    });

    const { status, json } = await cellrig(["flash", STEADY, "--board", hostEnd, "--json"]);
    const kernel = { name: "steady", hash: HASH.toString("hex") };
    expect([status, json]).toEqual([0, { board: hostEnd, memory: "ram", kernel, bytes: IMAGE.length }]);
    expect((await withBoard(hostEnd, (board) => board.hello())).kernelHash).toBe(kernel.hash);
    expect(emulator.output.stderr).not.toContain("disconnect closed");
  });
});
