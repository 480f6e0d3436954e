import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { networkInterfaces } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError, messageOf, quoted } from "../../common/errors.ts";
import { codeOf } from "../../runs/files/append-file.ts";
import { Catalogue } from "./catalogue.ts";
import type { Benches } from "./folder.ts";
import { Guard } from "./guard.ts";
import { Routes } from "./routes.ts";

const USUAL_PORT = 8642;
const PORTS_TRIED = 20;
/** A page that asked within this is waited for as long, so that it sees how things ended. */
const PATIENCE_ms = 5000;
/** And then it has this long to fetch the last rows. */
const LAST_ROWS_ms = 1200;

export interface DashboardOptions {
  /** The runs folder. It need not exist yet. */
  root: string;
  token: string;
  host?: string;
  /** By default the usual one, or the next that is free. 0 is any. */
  port?: number;
  benches?: Benches;
}

export interface Dashboard {
  /** With the token. */
  url: string;
  close(patience_ms?: number): Promise<void>;
}

async function listen(server: Server, host: string, port: number | undefined): Promise<AddressInfo> {
  const ports = port === undefined ? [...Array.from({ length: PORTS_TRIED }, (_, k) => USUAL_PORT + k), 0] : [port];
  let failure: unknown;
  for (const each of ports) {
    try {
      await once(server.listen(each, host), "listening");
      return server.address() as AddressInfo;
    } catch (error) {
      failure = error;
    }
    if (codeOf(failure) !== "EADDRINUSE") break;
  }
  if (codeOf(failure) === "EADDRINUSE")
    throw new InputError(`--port: ${port} is in use. Give another, or leave it out.`);
  if (codeOf(failure) === "EACCES") throw new InputError(`--port: ${port} is not open to you. Give one from 1024 up.`);
  throw new InputError(
    `--host: cannot listen on ${quoted(host)} (${codeOf(failure) || messageOf(failure)}). Give an address of this computer, or 0.0.0.0 for all of them.`,
  );
}

/** For all addresses, one that a phone on the same network may reach. */
function hostToShow({ address }: AddressInfo): string {
  if (address !== "0.0.0.0" && address !== "::") return address.includes(":") ? `[${address}]` : address;
  const all = Object.values(networkInterfaces()).flat();
  return all.find((each) => each?.family === "IPv4" && !each.internal)?.address ?? "127.0.0.1";
}

export async function startDashboard(options: DashboardOptions): Promise<Dashboard> {
  const { root, token, host = "127.0.0.1", port, benches } = options;
  const server = createServer({ requestTimeout: 30_000, headersTimeout: 20_000 });
  const place = await listen(server, host, port);
  const routes = new Routes(new Guard(token, place.address, host), new Catalogue(root, benches));
  server.on("request", (request, response) => routes.answer(request, response));
  return {
    url: `http://${hostToShow(place)}:${place.port}/#token=${token}`,
    async close(patience_ms = PATIENCE_ms) {
      const start_ms = performance.now();
      routes.isClosing = true;
      const isWatched = start_ms < routes.watched_ms + patience_ms;
      while (isWatched && routes.watched_ms < start_ms && performance.now() < start_ms + patience_ms) await sleep(50);
      if (isWatched) await sleep(LAST_ROWS_ms);
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
    },
  };
}
