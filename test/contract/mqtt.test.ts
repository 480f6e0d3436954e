// What docs/mqtt.md promises to other programs. Keys may be added; nothing that is written here may change.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { decode, parseTopic } from "../../host/remote/messages.ts";
import { claimRunFolder } from "../../host/remote/mirror-folder.ts";
import { encodePiece } from "../../host/remote/pieces.ts";
import { runId, SentRun } from "../../host/remote/sent-run.ts";
import { scratch } from "../cli.ts";
import { listener, ownBroker, publisherOf, until } from "../host/remote/benches.ts";
import { hasMosquitto } from "../mosquitto.ts";

const DESCRIPTION = '{"format":1}\n';
const HEAD =
  "Test Time / s,Voltage / V,Current / A,Step Count / 1,Cycle Count / 1,Net Capacity / Ah," +
  "Surface Temperature / degC,Ambient Temperature / degC,Board Temperature / degC,Unix Time / s\n";
const ROW = "5,3.7,-1,2,1,-0.5,26,24,30,1700000000\n";
const END = '{"kind":"end","result":{"status":"complete"}}\n';
const PUBLISHER = "0123456789ab";
/** The id, and the checks below, are from Python's hashlib and zlib. */
const RUN = "cellrig/v1/north/runs/shelf_1/2f0fd78a9126";

function sentRun() {
  const folder = join(scratch(), "shelf 1");
  mkdirSync(folder);
  const files = { "run.json": DESCRIPTION, "cell-1.bdf.csv": HEAD + ROW, "events.jsonl": END };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return new SentRun(folder, runId(folder)!, "north", PUBLISHER);
}

function messagesOf(run: SentRun) {
  const messages: [topic: string, retained: boolean, payload: unknown][] = [];
  for (let next = run.next(); next; next = run.next())
    messages.push([next.topic, next.retain === true, JSON.parse(next.payload)]);
  return messages;
}

test("a run's topics and payloads", () => {
  const run = sentRun();
  run.look(true);
  const row = { time_s: 5, voltage_V: 3.7, current_A: -1, step: 2, cycle: 1, net_Ah: -0.5, unix_s: 1700000000 };
  expect(messagesOf(run)).toMatchObject([
    [`${RUN}/state`, true, { format: 1, publisher: PUBLISHER, status: "running", result: null }],
    [`${RUN}/data/run.json`, false, { format: 1, offset: 0, check: 0, text: DESCRIPTION }],
    [`${RUN}/data/cell-1.bdf.csv`, false, { format: 1, offset: 0, check: 0, text: HEAD + ROW }],
    [`${RUN}/data/events.jsonl`, false, { format: 1, offset: 0, check: 0, text: END }],
    [`${RUN}/telemetry/cell-1`, false, { format: 1, ...row, surface_degC: 26, ambient_degC: 24, board_degC: 30 }],
  ]);

  run.look(false);
  run.request("cell-1.bdf.csv", HEAD.length);
  const files = { "run.json": { offset: 13, check: 1836945496 } };
  expect(messagesOf(run)).toMatchObject([
    [`${RUN}/state`, true, { format: 1, status: "complete", result: { status: "complete" }, files }],
    [`${RUN}/replay/cell-1.bdf.csv`, false, { format: 1, offset: 180, check: 3927659671, text: ROW }],
  ]);

  writeFileSync(join(run.folder, "events.jsonl"), "");
  run.look(false);
  run.announceAgain();
  expect(messagesOf(run)).toMatchObject([[`${RUN}/state`, true, { status: "unfinished", result: null }]]);
  const notText = encodePiece({ offset: 0, check: 0, bytes: Buffer.from([255, 10]) });
  expect(JSON.parse(notText)).toMatchObject({ format: 1, base64: "/wo=" });
});

test("what a bench is sent, with a key of a later version", () => {
  expect([parseTopic(`${RUN}/request`)?.kind, parseTopic(`${RUN}/stop`)?.kind]).toEqual(["request", "stop"]);
  const request = Buffer.from('{"format": 1, "file": "cell-1.bdf.csv", "offset": 7, "later": 1}');
  expect(decode("request", request)).toMatchObject({ file: "cell-1.bdf.csv", offset: 7 });
  expect(decode("stop", Buffer.from('{"format": 1, "later": 1}'))).toBeDefined();
});

test("a copy's place and its marker", () => {
  const root = scratch();
  claimRunFolder(root, { bench: "north", run: "shelf-1", id: "0123456789ab" });
  expect(
    [["north"], ["north", "shelf-1"]].map((place) => readFileSync(join(root, ...place, ".mirror"), "utf8")),
  ).toEqual(['{"format":1,"bench":"north"}\n', '{"format":1,"bench":"north","run":"shelf-1","id":"0123456789ab"}\n']);
});

describe.skipIf(!hasMosquitto)("on a broker (needs mosquitto)", () => {
  test("a bench's status and its last will", async () => {
    const broker = await ownBroker();
    const { heard } = await listener(broker);
    const publisher = publisherOf(broker, [], { stop: () => {} });
    await until(() => heard.length === 1);
    publisher.close();
    await until(() => heard.length === 2);
    const topic = expect.stringMatching(/^cellrig\/v1\/north\/status\/[0-9a-f]{12}$/);
    expect(heard).toMatchObject([
      { topic, qos: 1, json: { format: 1, online: true, accepts_stop: true } },
      { topic, qos: 1, json: { format: 1, online: false } },
    ]);
  });
});
