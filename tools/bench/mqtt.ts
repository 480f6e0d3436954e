// What publishing and mirroring cost for 100 channels at 1 Hz, and whether the copies survive broken connections.
// The rows are written here, with no simulator behind them, so that the differences in CPU time are the link's alone.

import { existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import type { Socket } from "node:net";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connectAsync } from "mqtt";
import { LABEL } from "../../host/formats/bdf.ts";
import { brokerFrom } from "../../host/remote/broker.ts";
import { Mirror } from "../../host/remote/mirror.ts";
import { Publisher } from "../../host/remote/publisher.ts";
import { liveRun } from "../../host/runs/locks/live.ts";
import { RunFolder } from "../../host/runs/run-folder.ts";
import type { Figure } from "../../test/figure.ts";
import { COMPLETE, DESCRIPTION } from "../../test/host/runs/sample-run.ts";
import { startBroker } from "../../test/mosquitto.ts";
import { scratch } from "./command.ts";
import { cpuTime_s } from "./cpu-time.ts";

const CHANNELS = 100;
const PHASE_s = 20;
const FAULTS = 60;
const FILES = ["run.json", "cell-1.bdf.csv", "events.jsonl"];
const COLUMNS = ["time_s", "voltage_V", "current_A", "unix_s", "net_Ah", "surface_degC", "ambient_degC"] as const;

async function corePercent(): Promise<number> {
  const [start_s, start_ms] = [cpuTime_s(), performance.now()];
  await sleep(PHASE_s * 1000);
  return (100 * (cpuTime_s() - start_s)) / ((performance.now() - start_ms) / 1000);
}

function differing(folders: string[], copies: string): number {
  const isSame = (folder: string, file: string): boolean => {
    const [record, copy] = [join(folder, file), join(copies, basename(folder), file)];
    return (
      existsSync(copy) &&
      statSync(copy).size === statSync(record).size &&
      readFileSync(copy).equals(readFileSync(record))
    );
  };
  return folders.filter((folder) => !FILES.every((file) => isSame(folder, file))).length;
}

export async function run(): Promise<Figure[]> {
  const broker = await startBroker();
  const quiet = (): void => {};
  const settings = brokerFrom(broker.url, undefined, {}, quiet);
  const root = join(scratch, "copies");
  mkdirSync(root);
  const runs = Array.from({ length: CHANNELS }, (_, index) =>
    RunFolder.create(join(scratch, `shelf-${index}`), DESCRIPTION),
  );
  const folders = runs.map(({ path }) => path);
  const labels = COLUMNS.map((column) => LABEL[column]);
  const tables = runs.map((folder) => folder.table("cell-1.bdf.csv", labels));
  let time_s = 0;
  const row = (): number[] => COLUMNS.map((_, column) => (column === 0 ? time_s : 3.7 + Math.sin(time_s * column)));
  const addRows = (): void => {
    time_s++;
    for (const table of tables) table.append(row());
  };
  const isLive = (folder: string): boolean => liveRun(folder) !== undefined;
  const publish = (): Publisher =>
    new Publisher(settings, { bench: "north", folders: () => folders, isLive, warn: quiet, connectionWarning: quiet });
  const copy = (): Mirror => new Mirror(settings, { root, warn: quiet });

  const writer = setInterval(addRows, 1000);
  const writing = await corePercent();
  let publisher = publish();
  await sleep(5000);
  const publishing = await corePercent();
  let mirror = copy();
  await sleep(5000);
  const mirroring = await corePercent();
  const spy = await connectAsync(broker.url, { reconnectPeriod: 0 });
  await spy.subscribeAsync("cellrig/v1/#", { qos: 1 });
  await sleep(1500);
  const heard_B = (spy.stream as Socket).bytesRead;
  await sleep(PHASE_s * 1000);
  const traffic_Bps = ((spy.stream as Socket).bytesRead - heard_B) / PHASE_s;
  await spy.endAsync(true);

  for (let fault = 0, draw = 1; fault < FAULTS; fault++) {
    draw = (draw * 48271) % 2147483647;
    for (let rows = draw % 200; rows > 0; rows--) addRows();
    await sleep(draw % 1500);
    if (draw % 3 === 0) await broker.restart();
    else if (draw % 3 === 1) {
      publisher.close();
      publisher = publish();
    } else {
      await mirror.close();
      mirror = copy();
    }
  }
  clearInterval(writer);
  for (const folder of runs) folder.finish(COMPLETE);
  for (let waited_s = 0; waited_s < 120 && differing(folders, join(root, "north")) > 0; waited_s++) await sleep(1000);
  publisher.close();
  await mirror.close();
  await broker.close();
  return [
    { name: "Publishing 100 channels at 1 Hz", value: publishing - writing, unit: "% of a core", atMost: 10 },
    { name: "Publishing and mirroring them", value: mirroring - writing, unit: "% of a core", atMost: 10 },
    { name: "Their traffic", value: traffic_Bps / 1000, unit: "kB/s" },
    {
      name: `Copies that differ after ${FAULTS} restarts of broker, publisher or mirror`,
      value: differing(folders, join(root, "north")),
      unit: "of 100",
      atMost: 0,
    },
  ];
}
