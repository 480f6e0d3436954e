import { once } from "node:events";
import { appendFileSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, truncateSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { scratch } from "../../cli.ts";
import { hasMosquitto } from "../../mosquitto.ts";
import { isCopied, listener, mirrorOf, newRun, ownBroker, publisherOf, rows, TABLE, until } from "./benches.ts";

const ID = "0123456789ab";
const piece = (fields: object) => JSON.stringify({ format: 1, offset: 0, check: 0, text: "x\n", ...fields });
const tree = (root: string) => readdirSync(root, { recursive: true }).sort();

describe.skipIf(!hasMosquitto)("a mirror (needs mosquitto)", () => {
  it("that comes late gets all, and others hear nothing twice", async () => {
    const broker = await ownBroker();
    const { on } = await listener(broker);
    const run = newRun("shelf-1", 100_000);
    run.append(Buffer.from([0, 0, 0xff, 10]));
    publisherOf(broker, [run.folder]);
    await until(() => on(`/data/${TABLE}`).at(-1)?.base64);
    const { mirror, copy } = await mirrorOf(broker);
    run.append(rows(100_000, 1));
    await until(() => isCopied(run.folder, copy));
    expect(mirror.stateOf(copy)).toEqual({ bench: "north", online: true, live: true, canStop: false, behind_B: 0 });
    expect(mirror.stateOf(run.folder)).toBeUndefined();
    const offsets = on(`/data/${TABLE}`).map(({ offset }) => offset);
    expect(new Set(offsets).size).toBe(offsets.length);
  });

  it("gets what it missed while the broker was down, and what the broker lost", async () => {
    const broker = await ownBroker();
    const run = newRun();
    const { mirror, copy, warnings } = await mirrorOf(broker);
    const publisher = publisherOf(broker, [run.folder]);
    await until(() => isCopied(run.folder, copy));
    await broker.stop();
    run.append(rows(3, 50));
    await until(() => !mirror.connected && !publisher.connection.isUp);
    expect(mirror.benches()).toEqual([{ name: "north", online: false }]);
    await broker.start();
    // The publisher is back first, so the broker acknowledges rows that it has nobody to give to.
    publisher.connection.retryNow();
    await until(() => isCopied(run.folder, copy));
    expect(mirror.benches()).toEqual([{ name: "north", online: true }]);
    expect(warnings).toEqual([expect.stringContaining(`${broker.url} went away`)]);
  });

  it("follows the record when power cuts take rows from the bench and tear its own copy", async () => {
    const broker = await ownBroker();
    const run = newRun("shelf-1", 30_000);
    const { mirror, root, copy } = await mirrorOf(broker);
    const first = publisherOf(broker, [run.folder]);
    await until(() => isCopied(run.folder, copy));
    first.close();
    await until(() => mirror.stateOf(copy)?.online === false);
    await mirror.close();
    appendFileSync(join(copy, TABLE), "30000,3.\0\0\0");
    // As long as before, so only the check can tell.
    truncateSync(run.table, statSync(run.table).size - rows(20_000, 10_000).length);
    run.append(rows(20_000, 10_000, 3.6));
    const { on } = await listener(broker);
    publisherOf(broker, [run.folder], { isLive: () => false });
    await until(() => on("/state").length > 1);
    await mirrorOf(broker, { root });
    await until(() => isCopied(run.folder, copy));
  });

  it("stops a run only where the bench allows it, and never for a retained message", async () => {
    const broker = await ownBroker();
    const { client, heard } = await listener(broker);
    const run = newRun();
    const { mirror, copy } = await mirrorOf(broker);
    const first = publisherOf(broker, [run.folder]);
    await until(() => mirror.stateOf(copy)?.live && heard.length > 1);
    expect(mirror.stop(copy)).toBe(false);
    first.close();
    await client.publishAsync(heard[1]!.topic.replace(/state$/, "stop"), '{"format":1}', { qos: 1, retain: true });
    const stopped: string[] = [];
    publisherOf(broker, [run.folder], { stop: (folder) => stopped.push(folder) });
    await until(() => mirror.stateOf(copy)?.canStop);
    expect([stopped.length, mirror.stop(copy)]).toEqual([0, true]);
    await until(() => stopped.length > 0);
    expect(stopped).toEqual([run.folder]);
  });

  it("writes only record files, only where they fit, and only in folders of its own", async () => {
    const broker = await ownBroker();
    const [parent, elsewhere] = [scratch(), scratch()];
    const root = join(parent, "runs");
    const local = newRun("local", 1, root);
    symlinkSync(elsewhere, join(root, "link"));
    const before = tree(parent);
    const { warnings } = await mirrorOf(broker, { root });
    const { client } = await listener(broker);
    const good = `b/runs/r/${ID}/data`;
    const messages = [
      ...["..", ".", "", "a\\b", "nul", "b~bench", "x".repeat(61)].flatMap((name) => [
        [`${name}/runs/r/${ID}/data/a.csv`, piece({})],
        [`b/runs/${name}/${ID}/data/a.csv`, piece({})],
      ]),
      ...["../a.csv", ".mirror", "report.html", "A.csv", "con.csv"].map((name) => [`${good}/${name}`, piece({})]),
      ...[{ offset: -1 }, { offset: 0.5 }, { format: 2 }, { text: 1 }, { text: "x".repeat(600_000) }].map((fields) => [
        `${good}/bad.csv`,
        piece(fields),
      ]),
      [
        `b/runs/r/${ID}/state`,
        piece({ publisher: ID, status: "running", files: { "../a.csv": JSON.parse(piece({})) } }),
      ],
      [
        `gone/runs/r/${ID}/state`,
        piece({ publisher: ID, status: "complete", files: { "a.csv": JSON.parse(piece({})) } }),
      ],
      [`${good}/far.csv`, piece({ offset: 2 ** 50 })],
      [`local/runs/r/${ID}/data/a.csv`, piece({})],
      [`link/runs/r/${ID}/data/a.csv`, piece({})],
      ["b/runs/r/ba9876543210/data/a.csv", piece({})],
    ];
    await Promise.all(messages.map(([topic, text]) => client.publishAsync(`cellrig/v1/${topic}`, text!, { qos: 1 })));
    await until(() => tree(parent).includes("runs/b/r~ba9876543210/a.csv"));
    const added = tree(parent).filter((path) => !before.includes(path) && String(path).endsWith(".csv"));
    const folders = ["b/r~ba9876543210", "link~bench/r", "local~bench/r"];
    expect(added).toEqual(["runs/b/r/far.csv", ...folders.map((folder) => `runs/${folder}/a.csv`)]);
    expect([readdirSync(root).length, tree(elsewhere), tree(local.folder).length]).toEqual([5, [], 3]);
    expect([readFileSync(join(root, "b/r/far.csv"), "utf8"), warnings]).toEqual(["", []]);
  });

  it("works within the documented access list, and through a broker that knows only MQTT 3.1.1", async () => {
    const acl = /```\n(pattern.*?)```/s.exec(readFileSync("docs/mqtt.md", "utf8"))![1];
    const broker = await ownBroker({ acl, users: { north: "a", dashboard: "b" } });
    const older = createServer((socket) =>
      socket.on("error", Boolean).once("data", (first) => {
        if (first[first.indexOf("MQTT") + 4] === 5) return socket.end(Buffer.from([0x20, 2, 0, 1]));
        const onward = connect(Number(new URL(broker.url).port), "127.0.0.1").on("error", Boolean);
        onward.write(first);
        socket.pipe(onward).pipe(socket);
      }),
    ).listen(0, "127.0.0.1");
    onTestFinished(() => void older.close());
    await once(older, "listening");
    const run = newRun();
    const url = `mqtt://north:a@127.0.0.1:${(older.address() as AddressInfo).port}`;
    const publisher = publisherOf({ ...broker, url }, [run.folder]);
    await until(() => publisher.hasBeenHeard);
    const { copy, warnings } = await mirrorOf({ ...broker, url: broker.url.replace("//", "//dashboard:b@") });
    await until(() => isCopied(run.folder, copy));
    expect(warnings).toEqual([]);
  });

  it("leaves room on the disk for local runs", async () => {
    const broker = await ownBroker();
    const root = join(scratch(), "runs");
    mkdirSync(root);
    const { warnings } = await mirrorOf(broker, { root, reserve_MB: 1e12 });
    publisherOf(broker, [newRun().folder]);
    await until(() => warnings.length > 0);
    expect([warnings, tree(root)]).toEqual([[expect.stringContaining("mirroring waits")], []]);
  });
});
