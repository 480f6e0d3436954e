// What the rounds that run one after another share: a calibrated board's id, a broker, and a mirror of it.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../host/common/package-path.ts";
import { loadCell } from "../../host/experiments/load-cell.ts";
import { loadRig } from "../../host/formats/rigs/rigs.ts";
import { brokerFrom } from "../../host/remote/broker.ts";
import { Mirror } from "../../host/remote/mirror.ts";
import { loadKernel } from "../../host/toolchain/kernel.ts";
import { startBroker, type TestBroker } from "../mosquitto.ts";
import type { DeskSpec } from "./desk.ts";
import { LEASE_S } from "./script.ts";

export const BENCH = "chaos";

export interface Host {
  child: ChildProcess;
  ended: Promise<{ status: number | null; stderr: string }>;
}

export interface Lane {
  folder: string;
  rigFile: string;
  spec: DeskSpec;
  broker: TestBroker;
  /** Where the mirror keeps the bench's runs. */
  copies: string;
  /** The built command, as a process of its own. It searches for boards in this lane's folder alone. */
  start(args: string[]): Host;
  close(): Promise<void>;
}

export async function openLane(folder: string, seed: number): Promise<Lane> {
  const root = join(folder, "mirror");
  mkdirSync(root, { recursive: true });
  const rigFile = join(folder, "rig.toml");
  const rigText = readFileSync(packagePath("boards", "rigs", "linear.toml"), "utf8");
  writeFileSync(rigFile, rigText.replace(/^lease_s = .*/m, `lease_s = ${LEASE_S}`));
  const env = { ...process.env, CELLRIG_HOME: join(folder, "home"), CELLRIG_PORTS: join(folder, "host-*") };
  const start = (args: string[]): Host => {
    const words = [packagePath("dist", "cellrig.js"), ...args];
    const child = spawn(process.execPath, words, { cwd: folder, env, stdio: ["ignore", "ignore", "pipe"] });
    let stderr = "";
    child.stderr.on("data", (text) => {
      stderr += text;
    });
    return { child, ended: once(child, "close").then(([status]) => ({ status, stderr })) };
  };
  const calibration = await start(["calibrate", "--rig", rigFile, "--seed", `${seed}`]).ended;
  if (calibration.status !== 0) throw new Error(calibration.stderr);

  const quiet = (): void => {};
  const cells = [loadCell("panasonic-18650pf", 0.6, quiet)];
  const spec = { rig: loadRig(rigFile, "linear"), cells, socs: [0.6], seed, kernel: await loadKernel("cycler") };
  const broker = await startBroker();
  const mirror = new Mirror(brokerFrom(broker.url, undefined, {}, quiet), { root, warn: quiet });
  const close = async (): Promise<void> => {
    await mirror.close();
    await broker.close();
  };
  return { folder, rigFile, spec, broker, copies: join(root, BENCH), start, close };
}
