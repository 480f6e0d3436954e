// Works docs/sample-path.md through on the bytes of a real run, with the page's own arithmetic and none of the host's.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { Complex } from "complex.js";
import { expect, test, vi } from "vitest";
import { PacketDecoder } from "../../host/link/framing.ts";
import { scratch } from "../cli.ts";
import { cellrigHere } from "../in-process.ts";
import { closedForm } from "../rigs.ts";
import { textOf } from "./pages.ts";
import { commandsOf, SCRIPTS } from "./scripts.ts";

const PAGE = "docs/sample-path.md";
const [ROW, TELEMETRY, SAMPLES] = [2, 3, 4];
const CODES_PER_V = 4096 / 1.8;
const BLOCK_FRAMES = 6667;
const BLOCK_S = BLOCK_FRAMES * 15e-6;
const OMEGA = 2 * Math.PI * 100;

/** Runs the page's command, and listens to the line. */
async function tappedRun() {
  const line = vi.spyOn(PacketDecoder.prototype, "push");
  const out = scratch();
  const args = commandsOf(SCRIPTS.find(({ name }) => name === PAGE)!)[0]!
    .line.split(" ")
    .slice(1, -1);
  expect((await cellrigHere([...args, out])).status).toBe(0);
  const read = (name: string) => readFileSync(join(out, name), "utf8");
  return { wire: Buffer.concat(line.mock.calls.map(([bytes]) => bytes)).toString("latin1"), read };
}

/** The packets of the last session that carry records, and those records. The session before it is the calibration. */
function decode(wire: string) {
  const all = wire
    .split("\xc0")
    .map((escaped) => Buffer.from(escaped.replaceAll("\xdb\xdc", "\xc0").replaceAll("\xdb\xdd", "\xdb"), "latin1"))
    .filter((packet) => packet[0] === 130 && packet.length > 16);
  const packets = all.filter((packet) => packet.readUInt32LE(4) === all.at(-1)!.readUInt32LE(4));
  const records: Buffer[] = [];
  let stream = Buffer.concat(packets.map((packet) => packet.subarray(12, -4)));
  for (; stream.length > 0; stream = stream.subarray(stream.readUInt16LE(2)))
    records.push(stream.subarray(0, stream.readUInt16LE(2)));
  return { packets, ofKind: (kind: number) => records.filter((record) => record[0] === kind) };
}

const frameOf = (record: Buffer) => record.readUInt32LE(4);
const framesBetween = (from: number, to: number) => (to - from) | 0;

/** The sums of the code 1, of the current and of the voltage, from one snapshot to the next. */
function block(from: Buffer, to: Buffer) {
  const wide = (at: number) => Number(to.readBigUInt64LE(at) - from.readBigUInt64LE(at));
  const sums = (at: number) => [(to.readUInt32LE(at + 16) - from.readUInt32LE(at + 16)) >>> 0, wide(at), wide(at + 8)];
  const [one, current, voltage] = [12, 108, 128].map(sums) as [number[], number[], number[]];
  const phasor = ([sum, cosine, sine]: number[]) => {
    const mean = sum! / one[0]!;
    return new Complex(cosine! - mean * one[1]!, -(sine! - mean * one[2]!)).mul(2 / one[0]! / 32767);
  };
  return { turns: from.readUInt32LE(36) / 2 ** 32, one, current, voltage, I: phasor(current), V: phasor(voltage) };
}

const hex = (bytes: Buffer) => bytes.toString("hex").replace(/..(?!$)/g, "$& ");
const fixed = (value: number, digits: number) =>
  value
    .toFixed(digits)
    .replace(/^-(?=[0.]*$)/, "")
    .replace("-", "−");
const complex = ({ re, im }: Complex, digits: number) =>
  `${fixed(re, digits)} ${im < 0 ? "−" : "+"} ${Math.abs(im).toFixed(digits)}j`;

test("every number of the sample's path is that of a real run", async () => {
  const { wire, read } = await tappedRun();
  const { packets, ofKind } = decode(wire);
  const { gains, shapes } = JSON.parse(read("run.json")).calibration;

  // A record of raw samples leaves with the last of its 16, which are 5 frames apart.
  const burst = ofKind(SAMPLES)[0]!;
  const [frame, currentCode, voltageCode] = [frameOf(burst) - 15 * 5, burst.readUInt16LE(8), burst.readUInt16LE(10)];
  const snapshots = ofKind(TELEMETRY);
  const index = snapshots.findIndex((record) => framesBetween(frame, frameOf(record)) >= 0);
  const [before, after] = [snapshots[index - 1]!, snapshots[index]!];
  const turns = (before.readUInt32LE(36) / 2 ** 32 + (framesBetween(frameOf(before), frame) - 1) * 100 * 15e-6) % 1;
  const entry = Math.floor(1024 * turns);
  const [cosine, sine] = [Math.cos, Math.sin].map((wave) =>
    Math.round(32767 * wave((2 * Math.PI * (entry + 0.5)) / 1024)),
  );
  const packet = packets.find((each) => each.includes(after.subarray(0, 8)))!;
  expect(packet.readUInt32LE(packet.length - 4)).toBe(crc32(packet.subarray(0, -4)));

  const first = block(before, after);
  expect(first.one[0]).toBe(BLOCK_FRAMES);
  const [header, row] = read("cell-1.spectrum.csv").split("\n");
  const [, re_ohm, im_ohm, sigma_ohm] = row!.split(",").map(Number) as [number, number, number, number];
  const blocks = snapshots.slice(index).map((to, at) => block(snapshots[index + at - 1]!, to));
  const slope = (blocks.at(-1)!.voltage[0]! - first.voltage[0]!) / BLOCK_FRAMES / ((blocks.length - 1) * BLOCK_S);
  const leak = (turns: number) => new Complex({ abs: (2 * slope) / OMEGA, arg: Math.PI / 2 - 2 * Math.PI * turns });
  const ratios = blocks.map(({ V, I, turns }) => V.sub(leak(turns)).div(I));
  const ratio = ratios.reduce((sum, each) => sum.add(each)).div(blocks.length);
  const scale_ohm = (-0.3 * gains[0]) / (0.4 * gains[1]);
  const skew = new Complex({ abs: 1, arg: -OMEGA * 5e-6 });
  const jx = new Complex(0, 100 / 2000);
  const h = jx.div(jx.add(1));
  const shape = h.mul(shapes[0][0]).add(h.mul(h).mul(shapes[0][1])).add(jx.mul(shapes[0][2])).exp();
  const impedance = ratio.mul(scale_ohm).mul(skew).div(shape);
  expect(impedance.sub(re_ohm, im_ohm).abs()).toBeLessThan(sigma_ohm / 10);

  const logged = ofKind(ROW).find((record) => framesBetween(frame, frameOf(record)) >= 0)!;
  const logged_V = logged.readUInt32LE(16) / logged.readUInt32LE(8) / CODES_PER_V / 0.4 / gains[1];
  const loggedStart = read("cell-1.bdf.csv").match(new RegExp(`^.*,${Number(logged_V.toPrecision(10))}`, "m"));
  const cell = JSON.parse(readFileSync("boards/cells/panasonic-18650pf.json", "utf8"));
  const shown = [
    ...[currentCode, voltageCode].flatMap((code) => [`| ${code} `, `${(code / CODES_PER_V).toFixed(4)} V`]),
    `${turns.toFixed(4)} of a turn`,
    `entry ${entry}`,
    ...[cosine!, sine!].map((q15) => `${voltageCode} × (${fixed(q15, 0)} + 32768) = ${voltageCode * (q15 + 32768)}`),
    `${after.length} bytes`,
    `${packet.length - 24} more`,
    ...[[0, 4], [4, 8], [8, 12], [12, 16], [16, 20], [-4]].map((span) => hex(packet.subarray(...span))),
    ...[first.one, first.current, first.voltage].map((sums) => `| ${sums.join(" | ")} |`),
    complex(first.I, 2),
    complex(first.V, 3),
    `${blocks.length} blocks`,
    `${fixed(-slope, 2)} codes a second`,
    `${fixed(leak(0).abs(), 4)} codes`,
    complex(ratio, 5),
    ...gains.map((gain: number) => gain.toFixed(4)),
    `${fixed(scale_ohm, 4)} Ω`,
    complex(shape, 4),
    `${complex(impedance.mul(1000), 2)} mΩ`,
    `${complex(new Complex(closedForm(cell, 100)).mul(1000), 2)} mΩ`,
    `${header}\n${row}`,
    `(${fixed(1000 * re_ohm, 2)}, ${fixed(-1000 * im_ohm, 2)})`,
    `±${fixed(1000 * sigma_ohm, 3)} mΩ`,
    read("cell-1.waveform.csv").split("\n")[1]!,
    `${logged.readUInt32LE(16)} over ${logged.readUInt32LE(8)} frames`,
    `${loggedStart}`,
  ];
  const page = textOf(PAGE).replace(/\s+/g, " ");
  expect(shown.filter((text) => !page.includes(text.replace(/\s+/g, " ")))).toEqual([]);
});
