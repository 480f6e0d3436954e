// The topics and payloads of docs/mqtt.md. Whatever arrives is checked here before it becomes a path or a number.

import * as z from "zod";
import { EVENTS_FILE, RUN_FILE } from "../runs/layout.ts";

const ROOT = "cellrig/v1";
export const PIECE_B = 1 << 16;
/** A piece of control characters grows sixfold in JSON. */
export const LARGEST_MESSAGE_B = 8 * PIECE_B;
/** What one request yields. The receiver asks again, and so sets the pace. */
export const REPLAY_B = 16 * PIECE_B;
export const MOST_FILES = 128;
export const HEARTBEAT_ms = 30_000;

const LONGEST_NAME = 60;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³])(\.|$)/i;

/** The nearest text that is safe as a topic level, and as a folder's name on every system. */
export function nameFrom(text: string): string {
  const kept = [...text.replace(/[^\p{L}\p{M}\p{N}._-]/gu, "_")].slice(0, LONGEST_NAME).join("");
  return kept.replace(/^[.-]|\.$/g, "_").replace(WINDOWS_DEVICE, (device) => `_${device.slice(1)}`) || "_";
}

export const isName = (text: string): boolean => nameFrom(text) === text;
const isId = (text: string): boolean => /^[0-9a-f]{12}$/.test(text);

/** The measured record. A plan for resuming stays at the bench, as it can name a program to run. */
export const isRecordFile = (name: string): boolean =>
  name === RUN_FILE || (/^[a-z0-9.-]+\.(csv|jsonl)$/.test(name) && isName(name));

/** The description goes first and the events last, so that a run's end arrives after its rows. */
export function inSendingOrder(names: Iterable<string>): string[] {
  const rank = (name: string): number => (name === RUN_FILE ? 0 : name === EVENTS_FILE ? 2 : 1);
  return [...names].sort((a, b) => rank(a) - rank(b));
}

export const statusTopic = (bench: string, publisher: string): string => `${ROOT}/${bench}/status/${publisher}`;
export const runTopic = (bench: string, run: string, id: string): string => `${ROOT}/${bench}/runs/${run}/${id}`;

export type Topic =
  | { kind: "status"; bench: string; publisher: string }
  | { kind: "state" | "request" | "stop"; bench: string; run: string; id: string }
  | { kind: "data" | "replay"; bench: string; run: string; id: string; file: string };

export function parseTopic(topic: string): Topic | undefined {
  if (!topic.startsWith(`${ROOT}/`)) return undefined;
  const levels = topic.slice(ROOT.length + 1).split("/");
  const [bench = "", branch, run = "", id = "", kind, file = ""] = levels;
  if (!isName(bench)) return undefined;
  if (branch === "status" && levels.length === 3 && isId(run)) return { kind: "status", bench, publisher: run };
  if (branch !== "runs" || !isName(run) || !isId(id)) return undefined;
  if (levels.length === 5 && (kind === "state" || kind === "request" || kind === "stop")) {
    return { kind, bench, run, id };
  }
  const isPiece = levels.length === 6 && (kind === "data" || kind === "replay") && isRecordFile(file);
  return isPiece ? { kind, bench, run, id, file } : undefined;
}

const format = z.literal(1);
const offset = z.int().min(0);
const fileName = z.string().refine(isRecordFile);
const mark = z.object({ offset, check: z.int() });

const SCHEMAS = {
  status: z.object({ format, online: z.boolean(), accepts_stop: z.boolean().optional() }),
  state: z.object({
    format,
    publisher: z.string().refine(isId),
    status: z.string(),
    files: z.record(fileName, mark).refine((files) => Object.keys(files).length <= MOST_FILES),
  }),
  piece: mark.extend({ format, text: z.string().optional(), base64: z.base64().optional() }),
  request: z.object({ format, file: fileName, offset }),
  stop: z.object({ format }),
};

/** A place in a file, with a check of the bytes just before it. */
export type Mark = z.infer<typeof mark>;
export type Payload<Kind extends keyof typeof SCHEMAS> = z.infer<(typeof SCHEMAS)[Kind]>;

export function decode<Kind extends keyof typeof SCHEMAS>(kind: Kind, bytes: Buffer): Payload<Kind> | undefined {
  if (bytes.length > LARGEST_MESSAGE_B) return undefined;
  try {
    return SCHEMAS[kind].parse(JSON.parse(bytes.toString())) as Payload<Kind>;
  } catch {
    return undefined;
  }
}

export const encode = (fields: object): string => JSON.stringify({ format: 1, ...fields });
