// Finds a board by its unique id, on whichever port it now has. All who ask at one time share one scan.
import { setTimeout as sleep } from "node:timers/promises";
import { BoardError, InputError } from "../common/errors.ts";
import { statOf } from "../common/file-status.ts";
import { Board, Unanswered } from "./board.ts";
import { NOTHING, PacketDecoder } from "./framing.ts";
import { NotABoard } from "./identity.ts";
import { PortBusy } from "./port-errors.ts";
import { deviceOf, openDevices, portsToSearch } from "./ports.ts";
import { SerialTransport } from "./serial.ts";

/** A device that talks unasked in this time, in anything but our packets, is not written to. */
const LISTEN_S = 0.15;
const LISTEN_TURN_S = 0.01;
/** Another cellrig's scan holds a board's port for a moment, so a miss with ports in use is tried again. */
const RETRIES = 2;
const MOST_PORTS_SHOWN = 6;
const IN_USE = "is in use";

interface Sighting {
  path: string;
  id?: string;
  /** What there is to say of the port, after its name. */
  state: string;
}

const scans = new Map<string, Promise<Sighting[]>>();
/** Tried first, so that a board that has kept its port is found with no other port touched. */
const lastPorts = new Map<string, string>();
/** Devices that answered a greeting with something else. They get no other until they are plugged in again. */
const strangers = new Set<string>();

export const isBoardId = (name: string): boolean => /^[0-9a-f]{16}$/i.test(name);

function pluggingOf(path: string): string {
  const stats = process.platform === "win32" ? undefined : statOf(path);
  return `${deviceOf(path)} ${stats?.ino} ${stats?.ctimeMs}`;
}

async function talksUnasked(transport: SerialTransport): Promise<boolean> {
  const decoder = new PacketDecoder();
  let heard = false;
  for (let listened_s = 0; listened_s < LISTEN_S; ) {
    const start_s = transport.now_s();
    const bytes = await transport.exchange(NOTHING, LISTEN_TURN_S);
    // Time in which this process was busy is no listening.
    listened_s += Math.min(transport.now_s() - start_s, LISTEN_TURN_S);
    if (decoder.push(bytes).some((packet) => packet !== "damaged")) return false;
    heard ||= bytes.length > 0;
  }
  return heard;
}

async function look(path: string): Promise<Sighting> {
  let transport: SerialTransport | undefined;
  try {
    transport = await SerialTransport.open(path, 0);
    if (strangers.has(pluggingOf(path)) || (await talksUnasked(transport))) return { path, state: "is another device" };
    const { id } = await new Board(transport).hello();
    return { path, id, state: `has the board ${id}` };
  } catch (error) {
    if (!(error instanceof BoardError || error instanceof InputError)) throw error;
    if (error instanceof PortBusy) return { path, state: IN_USE };
    if (error instanceof Unanswered && !error.heard) return { path, state: "does not answer" };
    if (!(error instanceof Unanswered || error instanceof NotABoard))
      return { path, state: `cannot be used (${error.message})` };
    if (![...lastPorts.values()].includes(path)) strangers.add(pluggingOf(path));
    return { path, state: "is another device" };
  } finally {
    await transport?.close();
  }
}

async function lookAtAll(ports: string[] | undefined): Promise<Sighting[]> {
  const paths = await portsToSearch(ports);
  const open = paths.length > 0 ? await openDevices() : new Set();
  const sightings = await Promise.all(
    paths.map((path): Sighting | Promise<Sighting> =>
      open.has(deviceOf(path)) ? { path, state: IN_USE } : look(path),
    ),
  );
  for (const { id, path } of sightings) {
    if (!id) continue;
    if (sightings.some((other) => other.id === id && other.path !== path)) lastPorts.delete(id);
    else lastPorts.set(id, path);
  }
  return sightings;
}

function scan(ports: string[] | undefined): Promise<Sighting[]> {
  const key = JSON.stringify(ports ?? null);
  const running = scans.get(key) ?? lookAtAll(ports).finally(() => scans.delete(key));
  scans.set(key, running);
  return running;
}

/** The port, still open so that nothing can take it meanwhile, if it has that board. */
async function claim(id: string, path: string): Promise<SerialTransport | undefined> {
  let transport: SerialTransport | undefined;
  try {
    transport = await SerialTransport.open(path);
    if ((await new Board(transport).hello()).id === id) return transport;
  } catch (error) {
    if (!(error instanceof BoardError || error instanceof InputError)) throw error;
  }
  await transport?.close();
  return undefined;
}

function notFound(id: string, sightings: Sighting[]): BoardError {
  const shown = sightings.slice(0, MOST_PORTS_SHOWN).map(({ path, state }) => `${path} ${state}`);
  if (sightings.length > shown.length) shown.push(`and ${sightings.length - shown.length} more ports do not have it`);
  return new BoardError(
    `The board ${id} was not found: ${shown.join("; ") || "there is no port to search"}. Check its cable and its power, and its id with \`cellrig boards\`. To search other ports, name them in CELLRIG_PORTS or in the lab file's ports.`,
  );
}

/**
 * Opens the port that `name` is, or the one on which the board with that id answers. `ports` are the paths or
 * patterns to search, in place of the usual ones. Throws BoardError if the board is not there now.
 */
export async function openBoard(name: string, ports?: string[]): Promise<SerialTransport> {
  if (!isBoardId(name)) return SerialTransport.open(name);
  const id = name.toLowerCase();
  const last = lastPorts.get(id);
  const kept = last && !(await openDevices()).has(deviceOf(last)) ? await claim(id, last) : undefined;
  if (kept) return kept;
  for (let attempt = 0; ; attempt++) {
    const sightings = await scan(ports);
    const [found, twin] = sightings.filter((sighting) => sighting.id === id);
    if (found && twin) {
      throw new BoardError(
        `The boards on ${found.path} and ${twin.path} both have the id ${id}. Name each by its port. Emulated boards differ by their --seed.`,
      );
    }
    const transport = found && (await claim(id, found.path));
    if (transport) return transport;
    if (attempt === RETRIES || !(found || sightings.some(({ state }) => state === IN_USE)))
      throw notFound(id, sightings);
    await sleep(200 + 300 * Math.random());
  }
}
