// A real Mosquitto on a free loopback port, for tests and benchmarks. It keeps nothing over a restart.
import { type ChildProcess, execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";

/** Debian puts it in a folder that only root has on the PATH. */
const PROGRAM = ["mosquitto", "/usr/sbin/mosquitto"].find((name) => !spawnSync(name, ["-h"]).error);
export const hasMosquitto = PROGRAM !== undefined;

export interface BrokerSetup {
  /** Names and passwords. With them, nobody else is let in. */
  users?: Record<string, string>;
  /** The text of an access control list. */
  acl?: string;
  /** Serve TLS, with a certificate from a new private CA. Needs openssl. */
  tls?: boolean;
}

export interface TestBroker {
  url: string;
  /** With `tls`, the CA's certificate. */
  caFile: string;
  /** Kills it, as a crash would. */
  stop(): Promise<void>;
  /** On the same port. */
  start(): Promise<void>;
  restart(): Promise<void>;
  /** A frozen broker keeps its connections and answers nothing. */
  freeze(frozen: boolean): void;
  close(): Promise<void>;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

function accessSettings(cwd: string, { users, acl, tls }: BrokerSetup): string[] {
  const run = (program: string, words: string): unknown =>
    execFileSync(program, words.split(" "), { cwd, stdio: "pipe" });
  const lines = [`allow_anonymous ${!users}`];
  if (users) {
    const entries = Object.entries(users).map(([name, password]) => `${name}:${password}\n`);
    writeFileSync(join(cwd, "users"), entries.join(""), { mode: 0o600 });
    run("mosquitto_passwd", "-U users");
    lines.push("password_file users");
  }
  if (acl) {
    writeFileSync(join(cwd, "acl"), acl, { mode: 0o600 });
    lines.push("acl_file acl");
  }
  if (tls) {
    const make = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
    run("openssl", `${make} -subj /CN=ca -keyout ca.key -out ca.pem`);
    const signed = "-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1";
    run("openssl", `${make} -subj /CN=broker -keyout broker.key -out broker.pem ${signed}`);
    lines.push("certfile broker.pem", "keyfile broker.key");
  }
  return lines;
}

export async function startBroker(setup: BrokerSetup = {}): Promise<TestBroker> {
  const cwd = mkdtempSync(join(tmpdir(), "cellrig-broker-"));
  const port = await freePort();
  const lines = [`user ${userInfo().username}`, `listener ${port} 127.0.0.1`, ...accessSettings(cwd, setup)];
  writeFileSync(join(cwd, "mosquitto.conf"), `${lines.join("\n")}\n`);

  let child: ChildProcess | undefined;
  const tidy = (): void => {
    child?.kill("SIGKILL");
    rmSync(cwd, { recursive: true, force: true });
  };
  process.on("exit", tidy);
  const start = async (): Promise<void> => {
    if (child) return;
    const started = spawn(PROGRAM ?? "mosquitto", ["-c", "mosquitto.conf"], {
      cwd,
      stdio: ["ignore", "ignore", "pipe"],
    });
    child = started;
    let log = "";
    await new Promise<void>((resolve, reject) => {
      started.on("error", reject).on("exit", () => reject(new Error(`Mosquitto ended: ${log}`)));
      started.stderr.on("data", (text) => {
        log = (log + text).slice(-2000);
        if (/version \S+ running/.test(log)) resolve();
      });
    });
  };
  const stop = async (): Promise<void> => {
    const running = child;
    child = undefined;
    if (running?.kill("SIGKILL")) await once(running, "exit");
  };
  await start();
  return {
    url: `${setup.tls ? "mqtts" : "mqtt"}://127.0.0.1:${port}`,
    caFile: join(cwd, "ca.pem"),
    start,
    stop,
    restart: () => stop().then(start),
    freeze: (frozen) => void child?.kill(frozen ? "SIGSTOP" : "SIGCONT"),
    close: async () => {
      await stop();
      tidy();
      process.off("exit", tidy);
    },
  };
}
