import { randomInt } from "node:crypto";
import { type Command, Mode, Packet } from "../../assembly/firmware/protocol.ts";
import { BoardError } from "../common/errors.ts";
import { encodePacket, type LinkPacket, NOTHING, PacketDecoder, packWords } from "./framing.ts";
import { decodeIdentity, type Identity } from "./identity.ts";
import type { BoardRecord, Status } from "./records.ts";
import { HEARTBEAT_S, Stream } from "./stream.ts";
import type { Transport } from "./transport.ts";

const GREETING_TIMEOUT_S = 1.5;
const GREETING_RETRY_S = 0.05;
/** Less quiet than this saves no exchange. */
const SHORTEST_QUIET_S = 0.05;
/** A session's number is its host's tag, and then a count of this many values. */
const SESSION_COUNTS = 256;

/** The board can no longer be reached. If it was armed, its lease shuts it down. */
export class LinkLost extends BoardError {}

/** No board answered a greeting. `heard` tells whether something else did. */
export class Unanswered extends LinkLost {
  constructor(
    port: string,
    readonly heard: boolean,
  ) {
    super(
      heard
        ? `The device on ${port} is not a cellrig board: it sends something else. Find the right port with \`cellrig boards\`.`
        : `Nothing answers on ${port}. Check that it is a cellrig board, powered and flashed, with TX and RX crossed.`,
    );
  }
}

/** The board answers, but the session is over: the board restarted, or was not armed while it was out of reach. */
export class SessionLost extends LinkLost {
  constructor(
    message: string,
    readonly isRestart = false,
  ) {
    super(message);
  }
}

const restarted = ({ name }: Transport): SessionLost =>
  new SessionLost(`The board on ${name} restarted, which opens its disconnect. Check its power supply.`, true);

const hasBeenArmed = ({ mode }: Identity): boolean => mode === Mode.Armed || mode === Mode.Ended;

/** A board as experiments see it. Nothing runs in the background: the lease lives only while the caller polls. */
export class Board {
  /** Gets every record of the session, once and in order. */
  listener: (record: BoardRecord) => void = () => {};
  /** Told after the records of an exchange, and before the board hears that it may drop them. */
  onRecords: () => void = () => {};
  /** Gives this a transport on which the same board has answered a greeting, or throws. Without it, a loss is final. */
  mend: ((loss: LinkLost) => Promise<Identity>) | undefined;
  /** Silence for this long is a lost link. */
  patience_s = 5;
  /** The longest that the next session leaves the board without a packet. */
  heartbeat_s = HEARTBEAT_S;
  /** Counts the time in which records have come, and leaves out any silence. */
  heardFor_s = 0;
  /** The board's answer to the latest Hello. */
  #greeted: LinkPacket | undefined;
  #tag = 0;
  #opened: number | undefined;
  readonly #decoder = new PacketDecoder();
  #stream: Stream | undefined;
  #heard_s = 0;
  #polled_s = 0;

  constructor(public transport: Transport) {}

  /** The number of the open session. There is none after a loss that was not mended. */
  get session(): number | undefined {
    return this.#stream?.session;
  }

  /** The tag of the session that the board had when it was last greeted; 0 if it has had none since it started. */
  get greetedTag(): number {
    return Math.floor((this.#greeted?.session ?? 0) / SESSION_COUNTS);
  }

  /** Changes nothing on the board. */
  async hello(): Promise<Identity> {
    const { packet, identity } = await this.#greet(Packet.Hello, 0);
    this.#greeted = packet;
    return identity;
  }

  /** Marks the sessions to come as this host's, with the tag that it returns. Untagged sessions repeat exactly. */
  tagSessions(): number {
    this.#tag = randomInt(1, 2 ** 32 / SESSION_COUNTS);
    return this.#tag;
  }

  /** Starts a new session: the board is unconfigured and its kernel restarts. A latched fault stays. */
  async open(): Promise<Identity> {
    const earlier = this.#stream;
    this.#stream = undefined;
    const before = (await this.#greet(Packet.Hello, 0)).packet.session;
    const after = (last: number): number =>
      this.#tag * SESSION_COUNTS + ((last % SESSION_COUNTS) % (SESSION_COUNTS - 1)) + 1;
    // Counted by the host, so that a restart of the board brings no number back.
    this.#opened = after(this.#opened ?? before);
    if (this.#opened === before) this.#opened = after(before);
    const session = this.#opened;
    const { packet, identity } = await this.#greet(Packet.Open, session).catch((error: unknown) => {
      // An armed board refuses, and keeps the session through which it can be stopped.
      if (!(error instanceof LinkLost)) this.#stream = earlier;
      throw error;
    });
    this.#follow(new Stream(session, packet.offset, this.heartbeat_s));
    return identity;
  }

  /** Goes on with a session that a dead host armed, if the board still has it. Its next record is near `nearFrame`. */
  async takeOver(session: number, nearFrame: number): Promise<boolean> {
    const identity = await this.hello();
    if (this.#greeted?.session !== session || !hasBeenArmed(identity)) return false;
    this.#follow(Stream.takenOver(this.#greeted, nearFrame));
    return true;
  }

  /** Exchanges bytes once, waiting briefly for the board. The caller needs no record for `quiet_s`. */
  async poll(quiet_s = 0, longest_s = Infinity): Promise<void> {
    await this.#poll(quiet_s, longest_s);
  }

  async command(kind: Command, argument = 0, words: number[] = []): Promise<Status> {
    this.#session().submit(packWords([kind | (argument << 16), ...words]));
    for (;;) {
      const answer = (await this.#poll()).find((record) => record.kind === "status" && record.command === kind);
      if (answer) return answer as Status;
    }
  }

  #session(): Stream {
    if (!this.#stream) throw new Error("No session is open");
    return this.#stream;
  }

  #follow(stream: Stream): void {
    this.#stream = stream;
    this.#heard_s = this.transport.now_s();
    this.#polled_s = this.#heard_s;
  }

  async #poll(quiet_s = 0, longest_s = Infinity): Promise<BoardRecord[]> {
    const stream = this.#session();
    try {
      return await this.#exchange(stream, quiet_s, longest_s);
    } catch (error) {
      if (!(error instanceof LinkLost)) throw error;
      this.#stream = undefined;
      if (!this.mend || error instanceof SessionLost) throw error;
      const identity = await this.mend(error);
      if (this.#greeted?.session !== stream.session) throw restarted(this.transport);
      // A command to arm may be on its way, and what was checked before it is out of date.
      if (!hasBeenArmed(identity)) throw new SessionLost(error.message);
      // The stream mends itself: the board has kept all that was not acknowledged.
      this.#follow(stream);
      return [];
    }
  }

  async #exchange(stream: Stream, quiet_s: number, longest_s: number): Promise<BoardRecord[]> {
    const { transport } = this;
    const { packet, wait_s } = stream.next(transport.now_s());
    const bytes = packet ? encodePacket(packet) : NOTHING;
    const unhurried = stream.settled && quiet_s >= Math.min(wait_s, SHORTEST_QUIET_S);
    const most_s = Math.min(wait_s, longest_s, unhurried ? quiet_s : Infinity);
    const arrived = this.#decoder.push(await transport.exchange(bytes, most_s, unhurried));
    const now_s = transport.now_s();
    const records: BoardRecord[] = [];
    let displaced = false;
    for (const each of arrived) {
      if (each === "damaged") stream.damaged();
      else if (each.kind === Packet.Data && each.session === stream.session) {
        this.heardFor_s += Math.min(now_s - this.#heard_s, 2 * stream.heartbeat_s);
        this.#heard_s = now_s;
        records.push(...stream.accept(each, now_s));
      } else displaced ||= each.kind === Packet.Identity && each.session === 0;
    }
    for (const record of records) this.listener(record);
    if (records.length > 0) this.onRecords();
    if (displaced) throw restarted(transport);
    // Time in which this process was suspended, or busy building a kernel, does not count against the board.
    this.#heard_s = Math.min(now_s, this.#heard_s + Math.max(0, now_s - this.#polled_s - 2 * wait_s));
    this.#polled_s = now_s;
    if (now_s - this.#heard_s > this.patience_s) {
      throw new LinkLost(`The board on ${transport.name} stopped answering. Check its cable and its power.`);
    }
    return records;
  }

  async #greet(kind: Packet, session: number): Promise<{ packet: LinkPacket; identity: Identity }> {
    const { transport } = this;
    const request = encodePacket({ kind, epoch: 0, sequence: 0, session, offset: 0, payload: NOTHING });
    let deadline_s = transport.now_s() + GREETING_TIMEOUT_S;
    let heard = false;
    for (let retry_s = 0; transport.now_s() < deadline_s; ) {
      const asked_s = transport.now_s();
      const due = asked_s >= retry_s;
      if (due) retry_s = asked_s + GREETING_RETRY_S;
      const bytes = await transport.exchange(due ? request : NOTHING, GREETING_RETRY_S);
      // Time in which this process was busy does not count against the board.
      deadline_s += Math.max(0, transport.now_s() - asked_s - 2 * GREETING_RETRY_S);
      heard ||= bytes.length > 0;
      for (const packet of this.#decoder.push(bytes)) {
        if (packet === "damaged" || packet.kind !== Packet.Identity) continue;
        const identity = decodeIdentity(packet.payload, transport.name);
        if (kind === Packet.Hello || packet.session === session) return { packet, identity };
        if (identity.mode === Mode.Armed) {
          throw new BoardError(
            `The board on ${transport.name} is running another test. Stop that one, or wait for its lease to end.`,
          );
        }
      }
    }
    throw new Unanswered(transport.name, heard);
  }
}
