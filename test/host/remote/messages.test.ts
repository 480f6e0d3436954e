import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { brokerFrom } from "../../../host/remote/broker.ts";
import { decode, isName, nameFrom, parseTopic, runTopic } from "../../../host/remote/messages.ts";
import { claimRunFolder } from "../../../host/remote/mirror-folder.ts";
import { MirroredFile } from "../../../host/remote/mirrored-file.ts";
import { encodePiece, pieceFrom, readPiece } from "../../../host/remote/pieces.ts";
import { withPlainFile } from "../../../host/runs/files/plain-file.ts";
import { scratch } from "../../cli.ts";
import { fileWith, refusalOf } from "../../files.ts";

const broker = (url: string, env = {}, ca?: string) => brokerFrom(url, ca, env, () => {});

it("makes of any text a name that is one topic level and one folder", () => {
  const awkward = fc.string({ unit: fc.constantFrom(".", "/", "\\", "#", "+", "-", "con", "~", "é", "\0", "𠀀") });
  const property = fc.property(fc.oneof(awkward, fc.string({ unit: "binary", maxLength: 80, size: "max" })), (text) => {
    const name = nameFrom(text);
    expect([isName(name), basename(join("/a", name)), /[#+\\~\0]/.test(name)]).toEqual([true, name, false]);
    expect(parseTopic(`${runTopic(name, name, "0123456789ab")}/state`)).toMatchObject({ bench: name, run: name });
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

it("decodes no junk", () => {
  const junk = fc.oneof(fc.uint8Array(), fc.json());
  const property = fc.property(junk, fc.constantFrom("status", "state", "piece", "request", "stop"), (bytes, kind) => {
    expect(decode(kind, Buffer.from(bytes))).toBeUndefined();
  });
  fc.assert(property, { seed: 1 });
});

it("rebuilds a file over any stale copy, from pieces that are lost, repeated and out of order", () => {
  const lines = fc.array(fc.uint8Array({ maxLength: 12 }), { maxLength: 20 });
  const joined = (parts: Uint8Array[]) => Buffer.concat(parts.flatMap((part) => [part, Buffer.from("\n")]));
  const property = fc.property(lines, lines, lines, fc.array(fc.nat()), (shared, lost, later, picks) => {
    const record = joined([...shared, ...later, Buffer.from("the end")]);
    const path = fileWith(record);
    const copy = new MirroredFile(fileWith(joined([...shared, ...lost])));
    const send = (offset: number, end: number) => {
      const payload = encodePiece(withPlainFile(path, (fd) => readPiece(fd, offset, end)));
      copy.take(pieceFrom(decode("piece", Buffer.from(payload))!));
    };
    const starts = [0, ...[...record.keys()].filter((at) => record[at] === 10).map((at) => at + 1)];
    for (const pick of picks) send(starts[pick % starts.length]!, starts[pick % starts.length]! + 30);
    send(record.length, record.length);
    for (let asked = 0; copy.behind_B > 0 && asked < 100; asked++) send(copy.good_B, copy.good_B + 30);
    expect(readFileSync(copy.path).equals(record)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

it("finds a copy's folder again, unless a later version has marked it", () => {
  const [root, owner] = [scratch(), { bench: "north", run: "shelf-1", id: "0123456789ab" }];
  const folder = claimRunFolder(root, owner);
  expect(claimRunFolder(root, owner)).toBe(folder);
  writeFileSync(join(folder, ".mirror"), JSON.stringify({ format: 2, ...owner }));
  expect(basename(claimRunFolder(root, owner))).toBe("shelf-1~0123456789ab");
});

it("reads the address, and credentials from the URL, the environment or a file", () => {
  expect(broker("MQTTS://[::1]")).toMatchObject({ address: "mqtts://[::1]:8883", host: "::1", protocol: "mqtts" });
  const inUrl = { address: "mqtt://lab:1883", username: "a", password: "p@ss" };
  expect(broker("mqtt://a:p%40ss@lab/")).toMatchObject(inUrl);
  expect(broker("mqtt://lab", { CELLRIG_MQTT_USERNAME: "a", CELLRIG_MQTT_PASSWORD: "p@ss" })).toMatchObject(inUrl);
  for (const saved of ["p@ss", "\ufeffp@ss\r\n  \r\n", Buffer.from("\ufeffp@ss\r\n", "utf16le")]) {
    expect(broker("mqtt://a@lab", { CELLRIG_MQTT_PASSWORD_FILE: fileWith(saved) })).toMatchObject(inUrl);
  }
});

it.each([
  ["a:secret@lab", {}, undefined, "must start with mqtt://"],
  ["mqtt://a:secret/x@lab", {}, undefined, "not a URL"],
  ["mqtt://a:secret@lab/topic", {}, undefined, "nothing may follow"],
  ["mqtt://a:secret%@lab", {}, undefined, "%25"],
  ["mqtt://", {}, undefined, "no host"],
  ["mqtt://lab", { CELLRIG_MQTT_PASSWORD: "secret" }, undefined, "no user"],
  ["mqtt://a@lab", { CELLRIG_MQTT_PASSWORD_FILE: fileWith("a\nsecret\n") }, undefined, "on one line"],
  ["mqtt://lab", {}, "ca.pem", "mqtts://"],
  ["mqtts://lab", {}, fileWith("-----BEGIN CERTIFICATE-----\nsecret\n-----END CERTIFICATE-----"), "PEM"],
])("refuses %s without showing a secret", (url, env, ca, reason) => {
  const message = refusalOf(() => broker(url, env, ca));
  expect([message.includes(reason), message.includes("secret")]).toEqual([true, false]);
});
