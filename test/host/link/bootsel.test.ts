import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { flash } from "../../../host/experiments/flash.ts";
import { fatMounts, findDrives } from "../../../host/link/bootsel.ts";
import { encodeUf2 } from "../../../host/toolchain/pico/uf2.ts";
import { uf2Problem } from "../../../host/toolchain/pico/uf2-file.ts";
import { cellrig, scratch } from "../../cli.ts";
import { fileWith } from "../../files.ts";
import { hasProgram } from "../../rigs.ts";

vi.mock("node:fs/promises", { spy: true });

const UF2 = Buffer.from(encodeUf2(Buffer.alloc(1000, 7)));
const ready = fileWith(UF2, "ready.UF2");

function drive(info = "UF2 Bootloader v3.0\nModel: Raspberry Pi RP2\nBoard-ID: RPI-RP2\n", name = "INFO_UF2.TXT") {
  const folder = scratch();
  writeFileSync(join(folder, name), info);
  return folder;
}
const rp2350 = () => drive("UF2 Bootloader v1.0\nModel: Raspberry Pi RP2350\nBoard-ID: RP2350\n");

/** A drive that is gone once it has been given this many bytes, and fails every call from then on. */
function vanishingAfter(bytes: number) {
  const folder = drive();
  const written: Uint8Array[] = [];
  const check = async () => {
    if (Buffer.concat(written).length < bytes) return;
    rmSync(folder, { recursive: true, force: true });
    throw new Error("EIO: i/o error");
  };
  const writeFile = async (data: Uint8Array) => void written.push(data);
  vi.mocked(open).mockResolvedValueOnce({ writeFile, sync: check, close: check } as any);
  return { folder, written };
}

describe("a BOOTSEL drive", () => {
  it("is told from other folders and boards", () => {
    const drives = [drive(), drive("Board-ID: RPI-RP2\r\n", "info_uf2.txt")];
    expect(findDrives([scratch(), rp2350(), ...drives, join(scratch(), "gone")])).toEqual(drives);
    const table = "/dev/sda1 / ext4 rw 0 0\nserver:/a /a nfs rw 0 0\n/dev/sdb1 /media/a\\040b/RPI-RP2 vfat rw 0 0\n";
    expect(fatMounts(table)).toEqual(["/media/a b/RPI-RP2"]);
  });

  it("gets a .uf2 file byte for byte", async () => {
    const folder = drive();
    const { status, json } = await cellrig(["flash", ready, "--board", folder, "--json"]);
    expect([status, json]).toEqual([0, { board: folder, memory: "flash", kernel: null, bytes: 2048 }]);
    expect(readFileSync(join(folder, "cellrig.uf2"))).toEqual(UF2);
  });

  it("may vanish as the copy ends, but not before", async () => {
    const { folder, written } = vanishingAfter(UF2.length);
    await flash(ready, folder);
    expect(Buffer.concat(written)).toEqual(UF2);
    await expect(flash(ready, vanishingAfter(1024).folder)).rejects.toThrow(/copy .* failed \(EIO.*flash again/);
  });

  it("is the only folder that is written to", async () => {
    const folder = scratch();
    await expect(flash(ready, folder)).rejects.toThrow(/not a Pico's BOOTSEL drive.*Hold BOOTSEL/);
    expect(readdirSync(folder)).toEqual([]);
    await expect(flash(ready, rp2350())).rejects.toThrow(/another board, "RP2350"/);
    await expect(flash(ready, join(folder, "RPI-RP2"))).rejects.toThrow(/no port or drive/);
    await expect(flash(ready, fileWith("text"))).rejects.toThrow(/only a BOOTSEL drive takes/);
  });

  const changed = (at: number, word: number) => {
    const file = Buffer.from(UF2);
    file.writeUInt32LE(word, at);
    return file;
  };

  it.each([
    ["is not a UF2 file", Buffer.alloc(600, "text")],
    ["is for another chip", changed(28, 0xe48bff59)],
    ["is cut short", UF2.subarray(0, 1536)],
    ["block 3 is damaged", changed(1024 + 508, 0)],
  ])("gets no file whose message is: %s", async (why, file) => {
    const folder = drive();
    await expect(flash(fileWith(file, "k.uf2"), folder)).rejects.toThrow(why);
    expect(readdirSync(folder)).toEqual(["INFO_UF2.TXT"]);
  });

  it("gets no file that is cut anywhere, or has a bit wrong in a block's framing", () => {
    const framing = fc.constantFrom(0, 4, 8, 16, 20, 24, 28, 508);
    const property = fc.property(fc.nat(UF2.length - 1), fc.nat(3), framing, fc.nat(31), (length, block, word, bit) => {
      const at = 512 * block + word;
      expect(uf2Problem(UF2.subarray(0, length))).toBeDefined();
      expect(uf2Problem(changed(at, (UF2.readUInt32LE(at) ^ (1 << bit)) >>> 0))).toBeDefined();
    });
    fc.assert(property, { seed: 1 });
  });
});

describe.skipIf(!hasProgram("arm-none-eabi-gcc"))("a BOOTSEL drive, with arm-none-eabi-gcc", () => {
  it("gets the firmware with the kernel in it", async () => {
    const folder = drive();
    const { kernel } = await flash("eis", folder);
    const file = readFileSync(join(folder, "cellrig.uf2"));
    const payloads = Array.from({ length: file.length / 512 }, (_, n) => file.subarray(512 * n + 32, 512 * n + 288));
    expect(uf2Problem(file)).toBeUndefined();
    expect(Buffer.concat(payloads).includes(Buffer.from(kernel!.hash, "hex"))).toBe(true);
  });
});
