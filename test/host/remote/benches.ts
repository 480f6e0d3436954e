// Publishers, mirrors and plain MQTT clients on a broker of the test's own.
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { connectAsync } from "mqtt";
import { onTestFinished, vi } from "vitest";
import { brokerFrom } from "../../../host/remote/broker.ts";
import { Mirror, type MirrorOptions } from "../../../host/remote/mirror.ts";
import { Publisher, type PublisherOptions } from "../../../host/remote/publisher.ts";
import { scratch } from "../../cli.ts";
import { type BrokerSetup, startBroker, type TestBroker } from "../../mosquitto.ts";
import { COMPLETE } from "../runs/sample-run.ts";

export const until = (condition: () => unknown) => vi.waitUntil(condition, { timeout: 60_000, interval: 10 });

export const TABLE = "cell-1.bdf.csv";
export const rows = (from: number, count: number, voltage_V = 3.7) =>
  Array.from({ length: count }, (_, index) => `${from + index},${voltage_V},-1\n`).join("");

export async function ownBroker(setup?: BrokerSetup) {
  const broker = await startBroker(setup);
  onTestFinished(broker.close);
  return broker;
}

export function newRun(name = "shelf-1", count = 3, parent = scratch()) {
  const folder = join(parent, name);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "run.json"), `${JSON.stringify({ format: 1, folder })}\n`);
  writeFileSync(join(folder, "events.jsonl"), "");
  writeFileSync(join(folder, TABLE), `Test Time / s,Voltage / V,Current / A\n${rows(0, count)}`);
  const end = { time_s: 240, kind: "end", message: "Run complete, 25 °C", result: COMPLETE };
  return {
    folder,
    table: join(folder, TABLE),
    append: (text: string | Buffer) => appendFileSync(join(folder, TABLE), text),
    end: () => appendFileSync(join(folder, "events.jsonl"), `${JSON.stringify(end)}\n`),
  };
}

const settings = ({ url }: TestBroker) => brokerFrom(url, undefined, {}, () => {});

export function publisherOf(broker: TestBroker, folders: string[], options: Partial<PublisherOptions> = {}) {
  const quiet = { warn: () => {}, connectionWarning: () => {} };
  const usual = { bench: "north", folders: () => folders, isLive: () => true, poll_ms: 20, ...quiet };
  const publisher = new Publisher(settings(broker), { ...usual, ...options });
  onTestFinished(() => publisher.close());
  return publisher;
}

export async function mirrorOf(broker: TestBroker, options: Partial<MirrorOptions> = {}) {
  const { root = scratch() } = options;
  const warnings: string[] = [];
  const mirror = new Mirror(settings(broker), { root, reserve_MB: 0, warn: (text) => warnings.push(text), ...options });
  onTestFinished(() => mirror.close());
  await until(() => mirror.connected);
  return { mirror, root, warnings, copy: join(root, "north", "shelf-1") };
}

/** A third party, which knows nothing of cellrig's code. */
export async function listener(broker: TestBroker, options = {}) {
  const client = await connectAsync(broker.url, { reconnectPeriod: 0, writeCache: false, ...options });
  onTestFinished(() => client.endAsync(true));
  const heard: { topic: string; json: any; qos: number }[] = [];
  client.on("error", () => {});
  client.on("message", (topic, payload, { qos }) => {
    if (payload[0] === "{".charCodeAt(0)) heard.push({ topic, qos, json: JSON.parse(String(payload)) });
  });
  await client.subscribeAsync("cellrig/v1/#", { qos: 2 });
  const on = (ending: string) => heard.filter(({ topic }) => topic.endsWith(ending)).map(({ json }) => json);
  return { client, heard, on };
}

export const isCopied = (folder: string, copy: string) =>
  readdirSync(folder)
    .filter((name) => /^[^.].*\.(csv|jsonl)$|^run\.json$/.test(name))
    .every(
      (name) => existsSync(join(copy, name)) && readFileSync(join(copy, name)).equals(readFileSync(join(folder, name))),
    );
