import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import fc from "fast-check";
import { afterEach, describe, expect, it, vi } from "vitest";
import { flashBeagleBone } from "../../host/experiments/beaglebone/flash.ts";
import { loadMapping } from "../../host/experiments/beaglebone/mapping.ts";
import { BeagleBone, openBeagleBone } from "../../host/experiments/beaglebone/open.ts";
import { surveyBeagleBone } from "../../host/experiments/beaglebone/survey.ts";
import { loadRig } from "../../host/formats/rigs/rigs.ts";
import { LinkLost } from "../../host/link/board.ts";
import { simulate } from "../../host/runner/simulate.ts";
import { cellrig, scratch, start } from "../cli.ts";
import { eventually } from "../pty.ts";
import { cellFile, closedForm, hasProgram, score, simulationSpec } from "../rigs.ts";
import { CORES, PWM, standInBeagleBone, tinyElf } from "./stand-in-beaglebone.ts";

const home = scratch();
const options = await simulationSpec();
const images = join(scratch(), "eis.elf");
writeFileSync(images, tinyElf("the kernel"));
writeFileSync(images.replace(".elf", ".firmware.elf"), tinyElf("the firmware"));

function beagleBone() {
  const board = standInBeagleBone((firmware, kernel) => {
    expect([firmware, kernel]).toEqual([tinyElf("the firmware"), tinyElf("the kernel")]);
    return simulate(options);
  });
  vi.stubEnv("CELLRIG_BEAGLEBONE_ROOT", board.root);
  vi.stubEnv("CELLRIG_HOME", home);
  return Object.assign(board, { child: { env: { ...board.env, CELLRIG_HOME: home } } });
}
afterEach(() => vi.unstubAllEnvs());

const sweep = (at: string) => [
  "eis",
  "--board",
  "beaglebone",
  "--from",
  at,
  "--to",
  at,
  "--amplitude",
  "0.3A",
  "--cell",
  cellFile(),
  "--json",
];

describe.skipIf(process.platform !== "linux" || !hasProgram("cc"))("a stand-in BeagleBone (needs Linux and cc)", () => {
  it("is flashed, and after a reboot measures a cell's closed form through the mapped file", async () => {
    const board = beagleBone();
    const flashed = await cellrig(["flash", images, "--board", "beaglebone", "--json"], board.child);
    expect(flashed.json).toMatchObject({ memory: "flash", kernel: { name: "eis", hash: options.kernel.hash } });
    expect(await surveyBeagleBone()).toMatchObject({ board: { armed: false, kernel_hash: options.kernel.hash } });
    expect(board.log.splice(0)).toEqual(["start 1", "start 0"]);

    for (const core of CORES) board.put(`${core}/state`, "stop");
    await eventually(() => board.log.length === 2);
    expect((await surveyBeagleBone())?.problem).toContain("The next run starts them");
    const { status, json } = await cellrig(sweep("100Hz"), board.child);
    expect([status, json.timing.overruns]).toEqual([0, 0]);
    // Uncalibrated, so each sensor's gain may be 1 % out.
    expect(score(json.spectra[0].points, (at_Hz) => closedForm({}, at_Hz)).worst).toBeLessThan(0.03);
    expect(board.log.slice(2)).toEqual(["start 1", "start 0"]);
  });

  it("has one host, and is never restarted while armed or with a fault that nobody has seen to", async () => {
    const board = beagleBone();
    await flashBeagleBone(images, false);
    const run = start(sweep("0.1Hz"), board.child);
    await eventually(() => board.simulation?.plant.isConnected());
    await expect(flashBeagleBone(images, true)).rejects.toThrow("is busy");
    const { simulation } = board;
    run.child.kill("SIGKILL");
    await run.done;
    await expect(flashBeagleBone(images, true)).rejects.toThrow("Wait for its lease");
    simulation!.rig.faults["short-load"]!();
    await eventually(() => !simulation!.plant.isConnected());
    await expect(flashBeagleBone(images, false)).rejects.toThrow(/latched fault \(limit\).*--clear-fault/);
    await flashBeagleBone(images, true);
    expect(board.log).toEqual(["start 1", "start 0", "stop 0", "stop 1", "start 1", "start 0"]);
  });

  it("refuses a kernel that it does not hold and cells that it cannot read, and notices a halt", async () => {
    const board = beagleBone();
    await expect(openBeagleBone(options)).rejects.toThrow("cellrig flash KERNEL");
    await flashBeagleBone(images, false);
    const other = { ...options.kernel, hash: "1".repeat(64) };
    await expect(openBeagleBone({ ...options, kernel: other })).rejects.toThrow("cellrig flash KERNEL");
    await expect(openBeagleBone({ ...options, cells: Array(6) })).rejects.toThrow("5 cells at most");
    await expect(openBeagleBone({ ...options, rig: loadRig("linear") })).rejects.toThrow("only a boost rig");
    const transport = await openBeagleBone(options);
    board.put(`${CORES[0]}/state`, "stop");
    await expect(transport.exchange(new Uint8Array(0), 60)).rejects.toThrow(LinkLost);
    await transport.close();
  });

  it("maps bytes at any offset by aligned words, and nothing outside its page", async () => {
    const board = beagleBone();
    const { transport } = await BeagleBone.take();
    const { memory } = transport.rings;
    const property = fc.property(fc.nat(4000), fc.uint8Array({ maxLength: 90 }), (offset, bytes) => {
      const expected = Buffer.from(board.memory.read(0, 4100));
      expected.set(bytes, offset);
      memory.write(offset, bytes);
      expect([expected.equals(board.memory.read(0, 4100)), [...memory.read(offset, bytes.length)]]).toEqual([
        true,
        [...bytes],
      ]);
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
    const { readWord } = await loadMapping();
    for (const offset of [2, 4096, -4]) expect(() => readWord(offset)).toThrow("Not a word");
    await transport.close();
    expect(() => readWord(0)).toThrow("Not a word");
  });

  it.each([
    ["sys/firmware/devicetree/base/compatible", "raspberrypi,4-model-b\0", "not a BeagleBone"],
    ["sys/firmware/devicetree/base/chosen", null, "overlay is not loaded"],
    ["sys/firmware/devicetree/base/chosen/overlays/cellrig", "2\0", "of another cellrig"],
    [PWM, null, "Another overlay may hold"],
    ["sys/bus/platform/devices/44e0d000.tscadc/driver", null, "did not start the ADC"],
    [CORES[1], null, "does not have PRU 1"],
    [`${CORES[1]}/state`, "running\n", 'another program, "am335x-pru1-fw"'],
    ["dev/mem", null, "Cannot open"],
    ["lib/firmware", null, "Cannot write"],
  ])("with %s as %j says so, and starts nothing", async (file, text, message) => {
    const board = beagleBone();
    if (text === null) rmSync(join(board.root, file), { recursive: true });
    else board.put(file, text);
    await expect(flashBeagleBone(images, false)).rejects.toThrow(message);
    expect(board.log).toEqual([]);
  });

  it("refuses an image that is not whole", async () => {
    beagleBone();
    const cut = join(scratch(), "cut.elf");
    writeFileSync(cut, readFileSync(images));
    await expect(flashBeagleBone(cut, false)).rejects.toThrow("cut.firmware.elf is missing");
    writeFileSync(cut, readFileSync(images).subarray(0, -1));
    await expect(flashBeagleBone(cut, false)).rejects.toThrow("cut short");
  });
});

describe.skipIf(!hasProgram("dtc"))("the overlay (needs dtc)", () => {
  it("compiles without a warning, and sets the pins and clocks in a base tree", () => {
    const cwd = scratch();
    const run = (program: string, ...args: string[]) => execFileSync(program, args, { cwd, encoding: "utf8" }).trim();
    const overlay = ["-@", "-o", "cellrig.dtbo", resolve("boards/beaglebone-linux/cellrig.dts")];
    expect(spawnSync("dtc", overlay, { cwd, encoding: "utf8" })).toMatchObject({ status: 0, stderr: "" });
    run("dtc", "-@", "-o", "base.dtb", resolve("test/boards/am335x-base.dts"));
    run("fdtoverlay", "-i", "base.dtb", "-o", "tree.dtb", "cellrig.dtbo");
    const get = (node: string, property: string) => run("fdtget", "tree.dtb", node, property);

    const groups = ["switch", "disconnect", "reference", "thermal"].map((name) => `/ocp/pinmux/cellrig-${name}-pins`);
    expect(get("/ocp/epwmss/pwm", "pinctrl-0")).toBe(groups.map((group) => get(group, "phandle")).join(" "));
    const pads = groups.map((group) => {
      const [offset = 0, setting = 0] = get(group, "pinctrl-single,pins").split(" ").map(Number);
      const pull = setting & 8 ? "none" : setting & 16 ? "up" : "down";
      return `${(0x800 + offset).toString(16)} mode ${setting & 7} ${setting & 32 ? "in" : "out"} ${pull}`;
    });
    expect(pads).toEqual(["83c mode 5 out down", "848 mode 6 out down", "84c mode 6 out down", "9a4 mode 6 in up"]);
    const nodes = ["pruss", "epwmss", "epwmss/pwm", "tscadc", "tscadc/adc", "P9_14_pinmux"];
    expect(nodes.map((node) => get(`/ocp/${node}`, "status")).join()).toBe("okay,okay,okay,okay,disabled,disabled");
    expect(get("/chosen/overlays", "cellrig")).toBe("1");
  });
});
