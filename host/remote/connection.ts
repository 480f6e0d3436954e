// Keeps trying to be connected to a broker. Each attempt is a new client with a clean session, so nothing queues up
// in memory during an outage: the run folders are the queue.

import { randomBytes } from "node:crypto";
import type { Socket } from "node:net";
import { connect, type IClientOptions, type MqttClient } from "mqtt";
import { messageOf } from "../common/errors.ts";
import { printable } from "../common/wording.ts";
import type { Broker } from "./broker.ts";
import { LARGEST_MESSAGE_B } from "./messages.ts";

export const RETRY_ms = 1000;
/** A refusal lasts until someone mends a setting, and repeated failed log-ins get a computer banned. */
const RETRY_REFUSED_ms = 15_000;
const CONNECT_TIMEOUT_ms = 10_000;
const KEEP_ALIVE_s = 20;
/** Reason codes, of MQTT 3.1.1 and of MQTT 5. */
const WRONG_VERSION: unknown[] = [1, 132];
const NOT_ALLOWED: unknown[] = [4, 5, 128, 134, 135];

export interface Listener {
  topics: string[];
  will?: IClientOptions["will"];
  /** Connected and subscribed. */
  up(): void;
  /** Also after each attempt that fails. */
  down(): void;
  message(topic: string, payload: Buffer, retained: boolean): void;
  warn(message: string): void;
}

function explain(error: unknown, wasUp: boolean): { text: string; refused: boolean } {
  const code = (error as { code?: unknown }).code;
  const said = printable(messageOf(error) || String(code)).slice(0, 200);
  if (NOT_ALLOWED.includes(code)) {
    const remedy = "Check CELLRIG_MQTT_USERNAME, CELLRIG_MQTT_PASSWORD and the broker's access list";
    return { text: `refuses this user (${said}). ${remedy}.`, refused: true };
  }
  if (/CERT|VERIFY|ISSUER/.test(String(code))) {
    const remedy = "Give its authority's certificate with --mqtt-ca, and use the host name that it was made for";
    return { text: `has a certificate that is not trusted (${said}). ${remedy}.`, refused: true };
  }
  if (wasUp) return { text: `went away (${said}). Check it and the network.`, refused: false };
  const remedy = "Check that it is running, its address, and whether it takes mqtt:// or mqtts://";
  return { text: `cannot be reached (${said}). ${remedy}.`, refused: false };
}

export class Connection {
  isUp = false;
  /** A sentence on why the last attempt or connection ended. */
  problem: string | undefined;
  #client: MqttClient | undefined;
  #version: 4 | 5 = 5;
  #retry: NodeJS.Timeout | undefined;
  /** The same at each attempt, so that the broker drops a half-dead connection, and sends its will, first. */
  readonly #clientId = `cellrig${randomBytes(8).toString("hex")}`;
  readonly #warned = new Set<string>();

  constructor(
    readonly broker: Broker,
    readonly listener: Listener,
  ) {
    this.#open();
  }

  /** With QoS 1. `done` is called once the broker has it, and never after the connection has dropped. */
  send(topic: string, payload: string, retain: boolean, done?: () => void): void {
    const client = this.#client;
    client?.publish(topic, payload, { qos: 1, retain }, (error) => {
      if (error) this.#drop(client, error);
      else if (client === this.#client) done?.();
    });
  }

  /** The topic's retained message, if it has one, reaches the listener before `done` is called. */
  fetch(topic: string, done: () => void): void {
    const client = this.#client;
    client?.subscribe(topic, { qos: 0 }, () => {});
    client?.unsubscribe(topic, () => client === this.#client && done());
  }

  /** Cuts the wait for the next attempt short. */
  retryNow(): void {
    if (this.#client) return;
    this.problem = undefined;
    this.#open();
  }

  /** Unless it is `polite`, the broker sends the will. */
  close(polite: boolean): void {
    const client = this.#client;
    this.#client = undefined;
    clearTimeout(this.#retry);
    client?.end(!(polite && this.isUp));
    // A broker that has hung would otherwise keep the process alive.
    setTimeout(() => client?.stream.destroy(), RETRY_ms).unref();
    this.isUp = false;
  }

  #open(): void {
    clearTimeout(this.#retry);
    const { address: _, ...where } = this.broker;
    const client = connect({
      ...where,
      clientId: this.#clientId,
      protocolVersion: this.#version,
      properties: this.#version === 5 ? { maximumPacketSize: LARGEST_MESSAGE_B } : undefined,
      will: this.listener.will,
      keepalive: KEEP_ALIVE_s,
      connectTimeout: CONNECT_TIMEOUT_ms,
      reconnectPeriod: 0,
      // The default keeps a buffer for each of 65536 numbers.
      writeCache: false,
      // The library's debugging output holds the password.
      log: () => {},
    });
    this.#client = client;
    (client.stream as Socket).setNoDelay(true);
    client.on("error", (error) => this.#drop(client, error));
    client.on("close", () => this.#drop(client, new Error("the connection was closed")));
    client.on("message", (topic, payload, { retain }) => {
      if (client === this.#client) this.listener.message(topic, payload, retain);
    });
    client.on("connect", () =>
      client.subscribe(this.listener.topics, { qos: 1 }, (error) => {
        if (error) return this.#drop(client, error);
        if (client !== this.#client) return;
        this.isUp = true;
        this.problem = undefined;
        this.#warned.delete("outage");
        this.listener.up();
      }),
    );
  }

  #drop(client: MqttClient, error: unknown): void {
    if (client !== this.#client) return;
    const { text, refused } = explain(error, this.isUp);
    this.#client = undefined;
    this.isUp = false;
    client.end(true);
    if (this.#version === 5 && WRONG_VERSION.includes((error as { code?: unknown }).code)) {
      this.#version = 4;
      this.#open();
      return;
    }
    this.problem = `The broker at ${this.broker.address} ${text}`;
    const kind = refused ? text : "outage";
    if (!this.#warned.has(kind)) this.listener.warn(this.problem);
    this.#warned.add(kind);
    this.#retry = setTimeout(() => this.#open(), refused ? RETRY_REFUSED_ms : RETRY_ms);
    this.listener.down();
  }
}
