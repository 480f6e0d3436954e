import { readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { crc32 } from "node:zlib";
import { describe, expect, it, vi } from "vitest";
import { fileWith } from "../../files.ts";
import { hasMosquitto } from "../../mosquitto.ts";
import { COMPLETE } from "../runs/sample-run.ts";
import { listener, newRun, ownBroker, publisherOf, rows, TABLE, until } from "./benches.ts";

const never = new AbortController().signal;
const DATA = `/data/${TABLE}`;

describe.skipIf(!hasMosquitto)("what a third party hears (needs mosquitto)", () => {
  it("is whole lines, the latest row, the result and the status, as documented", async () => {
    const broker = await ownBroker();
    const { heard, on } = await listener(broker);
    const run = newRun("shelf 1+#");
    symlinkSync(fileWith("secret\n"), join(run.folder, "link.csv"));
    writeFileSync(join(run.folder, "report.html"), "<p>\n");
    run.append("3,3.7");
    let isLive = true;
    const publisher = publisherOf(broker, [run.folder], { isLive: () => isLive });
    await until(() => on("/telemetry/cell-1").length === 1);
    expect(on("/telemetry/cell-1")).toEqual([{ format: 1, time_s: 2, voltage_V: 3.7, current_A: -1 }]);
    expect(on("/state")).toMatchObject([{ format: 1, status: "running", result: null }]);
    run.append(`12,-1\n${rows(4, 20_000)}`);
    run.end();
    isLive = false;
    expect(await publisher.finish(60_000, never)).toBe(true);
    await until(() => heard.at(-1)?.json.online === false);

    const record = readFileSync(run.table);
    const pieces = on(DATA);
    expect(pieces.map(({ text }) => text).join("")).toBe(String(record));
    for (const { offset, check, text } of pieces) {
      expect(text.endsWith("\n") && record.toString("utf8", offset, offset + text.length) === text).toBe(true);
      expect(check).toBe(crc32(record.subarray(Math.max(0, offset - 256), offset)));
    }
    const state = on("/state").at(-1);
    expect(state).toMatchObject({
      status: "complete",
      result: COMPLETE,
      files: { [TABLE]: { offset: record.length } },
    });
    expect(Object.keys(state.files)).toEqual(["run.json", TABLE, "events.jsonl"]);
    expect(heard[0]).toMatchObject({ topic: `cellrig/v1/north/status/${state.publisher}`, json: { online: true } });
    expect(heard[1]!.topic).toMatch(/^cellrig\/v1\/north\/runs\/shelf_1__\/[0-9a-f]{12}\/state$/);
    expect(new Set(heard.map(({ qos }) => qos))).toEqual(new Set([1]));
  });

  it("includes the will of a host that died, and then only what that host had not sent", async () => {
    const broker = await ownBroker();
    const { heard, on } = await listener(broker);
    const run = newRun();
    const first = publisherOf(broker, [run.folder], { isLive: () => false });
    await until(() => on("/state").length > 0);
    first.close();
    await until(() => heard.at(-1)?.json.online === false);
    run.append(rows(3, 2));
    publisherOf(broker, [run.folder]);
    await until(() => on(DATA).length === 2);
    expect(on(DATA)[1].text).toBe(rows(3, 2));
    publisherOf(broker, [run.folder], { fromStart: true });
    await until(() => on(DATA).length === 3);
    expect(on(DATA)[2].text).toBe(readFileSync(run.table, "utf8"));
  });

  it("waits on the disk, not in memory, while the broker hangs", async () => {
    const broker = await ownBroker();
    const { on } = await listener(broker);
    const run = newRun();
    const isLive = vi.fn(() => true);
    const publisher = publisherOf(broker, [run.folder], { isLive });
    await until(() => on(DATA).length > 0);
    broker.freeze(true);
    const send = vi.spyOn(publisher.connection, "send");
    run.append(rows(3, 1000).repeat(200));
    const polls = isLive.mock.calls.length;
    await until(() => isLive.mock.calls.length > polls + 3);
    expect(send.mock.calls.length).toBeLessThanOrEqual(16);
    broker.freeze(false);
    await until(() => on(DATA).reduce((sum, { text }) => sum + text.length, 0) === statSync(run.table).size);
    broker.freeze(true);
    run.append(rows(0, 1));
    expect(await publisher.finish(50, never)).toBe(false);
  });

  it("tells a new run from the one whose folder it took", async () => {
    const broker = await ownBroker();
    const { heard, on } = await listener(broker);
    const run = newRun();
    publisherOf(broker, [run.folder]);
    await until(() => on(DATA).length === 1);
    rmSync(run.folder, { recursive: true });
    writeFileSync(join(newRun("shelf-1", 9, dirname(run.folder)).folder, "run.json"), '{"another": 1}\n');
    await until(() => on(DATA).length === 2);
    const [one, two] = heard.filter(({ topic }) => topic.endsWith(DATA));
    expect([two!.topic === one!.topic, two!.json.offset]).toEqual([false, 0]);
  });
});
