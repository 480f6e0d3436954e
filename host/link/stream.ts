// The host's end of one session, with no input, output or clock of its own.
import { Packet } from "../../assembly/firmware/protocol.ts";
import { type LinkPacket, NOTHING } from "./framing.ts";
import { type BoardRecord, RecordDecoder } from "./records.ts";

/** Longer than a round trip through a USB serial adapter, which may hold bytes for 16 ms. */
const RETRY_S = 0.04;
/** A packet at least this often renews the lease, and shows up a lost last packet. */
export const HEARTBEAT_S = 0.2;

export class Stream {
  #records = new RecordDecoder();
  /** The offset of the next byte expected. */
  #received: number;
  #epoch = 0;
  #sequence = 0;
  /** The command that the board has not yet echoed. */
  #command: Buffer | undefined;
  #pollDue_s = 0;
  #awaitingAnswer = false;
  #ackDue = false;

  constructor(
    readonly session: number,
    offset: number,
    readonly heartbeat_s = HEARTBEAT_S,
  ) {
    this.#received = offset;
  }

  /** Goes on from where another host left the session, as its Identity packet tells. */
  static takenOver({ session, offset, epoch, sequence }: LinkPacket, nearFrame: number): Stream {
    const stream = new Stream(session, offset);
    stream.#records = new RecordDecoder(nearFrame);
    // A new epoch has the board send again all that was not acknowledged.
    stream.#epoch = (epoch + 1) & 0xff;
    stream.#sequence = sequence;
    return stream;
  }

  /** Nothing is being asked for or mended. */
  get settled(): boolean {
    return !this.#awaitingAnswer;
  }

  /** One at a time: wait for its Status record before the next. */
  submit(command: Buffer): void {
    this.#command = command;
    this.#sequence = (this.#sequence + 1) & 0xffff;
    this.#pollDue_s = 0;
  }

  /** Something unreadable came. The answer to a poll shows whether data went with it. */
  damaged(): void {
    this.#pollDue_s = 0;
  }

  accept(packet: LinkPacket, now_s: number): BoardRecord[] {
    if (packet.sequence === this.#sequence) this.#command = undefined;
    const current = packet.epoch === this.#epoch;
    const ahead = (packet.offset - this.#received) | 0;
    if (ahead > 0) {
      // Packets of an older epoch were already on their way: one rewind covers them all.
      if (current) {
        this.#epoch = (this.#epoch + 1) & 0xff;
        this.#pollDue_s = 0;
      }
      return [];
    }
    if (current && this.#awaitingAnswer && !this.#command && this.#pollDue_s > 0) {
      this.#awaitingAnswer = false;
      this.#pollDue_s = now_s + this.heartbeat_s;
    }
    const fresh = packet.payload.subarray(-ahead);
    this.#received = (this.#received + fresh.length) >>> 0;
    this.#ackDue ||= packet.payload.length > 0;
    return this.#records.push(fresh);
  }

  /** The packet to send now, if any, and how long the caller may then wait before asking again. */
  next(now_s: number): { packet?: LinkPacket; wait_s: number } {
    // While data flow, their acknowledgement is the heartbeat.
    const flowing = this.#ackDue && !this.#awaitingAnswer && this.#pollDue_s > 0;
    const poll = now_s >= this.#pollDue_s && !flowing;
    if (poll) {
      this.#awaitingAnswer = true;
      this.#pollDue_s = now_s + RETRY_S;
    } else if (!this.#ackDue) {
      return { wait_s: this.#pollDue_s - now_s };
    } else if (!this.#awaitingAnswer) {
      this.#pollDue_s = now_s + this.heartbeat_s;
    }
    this.#ackDue = false;
    const packet = {
      kind: poll ? Packet.Poll : Packet.Ack,
      epoch: this.#epoch,
      sequence: this.#sequence,
      session: this.session,
      // Whole records only, so that the board's oldest byte always starts one.
      offset: (this.#received - this.#records.pendingBytes) >>> 0,
      payload: (poll && this.#command) || NOTHING,
    };
    return { packet, wait_s: this.#pollDue_s - now_s };
  }
}
