import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { type Bytes, openBytes } from "../common/bytes.ts";
import { InputError } from "../common/errors.ts";

/** Just under the longest string that V8 can hold. */
const LARGEST_MB = 500;

const LARGEST_STREAM_MB = 100_000;
const CHUNK_B = 1 << 16;

/** How files start that people mistake for text, as Latin-1. */
const BINARY_KINDS: [string, string][] = [
  ["PK\x03\x04", "a spreadsheet or a zip archive. Save the sheet as CSV, or unpack it"],
  ["\xd0\xcf\x11\xe0", "an Excel workbook. Save the sheet as CSV"],
  ["\x1f\x8b", "compressed with gzip. Unpack it first"],
  ["%PDF-", "a PDF document. Export the data as text"],
  ["BIO-LOGIC MODULA", "a binary BioLogic file (.mpr). In EC-Lab or BT-Lab, use Export as Text, and give the .mpt"],
  ["\x00\x01\x00\x00Standard Jet", "an Access database, such as Arbin's .res. Export the channel's data as CSV"],
  ["MATLAB 5.0 MAT", "a MATLAB file. Export the data as CSV"],
];

/** A user's file, whatever its encoding, with "\n" line ends and no byte-order mark. */
export interface Text {
  /** From the start each time, in pieces that may end anywhere. */
  chunks(): Iterable<string>;
  /** False if the file may have been cut off in the middle of a line. */
  endsWithLine: boolean;
}

export function readText(path: string, limit_MB = LARGEST_MB): string {
  return [...openText(path, limit_MB).chunks()].join("");
}

export function openText(path: string, limit_MB = LARGEST_STREAM_MB): Text {
  const bytes = openBytes(path, limit_MB);
  const head = bytes.read(0, CHUNK_B);
  const start = head.toString("latin1");
  const kind = BINARY_KINDS.find(([magic]) => start.startsWith(magic));
  if (kind) throw new InputError(`${path}: this is ${kind[1]}.`);
  const wide = wideEncoding(head);
  if (!wide && /[^\P{Cc}\s\x7f-\x9f]{2}/u.test(withoutPadding(start) || start)) throw notText(path);
  const tail = bytes.read(Math.max(0, bytes.size - CHUNK_B), CHUNK_B).toString("latin1");
  return {
    chunks: () => cleaned(path, decoded(bytes, wide)),
    endsWithLine: /[\r\n]/.test(withoutPadding(tail).slice(-1)),
  };
}

const notText = (path: string): InputError =>
  new InputError(`${path}: this is a binary file, not text. Export the data as text or CSV.`);

function* decoded({ size, read }: Bytes, wide: ReturnType<typeof wideEncoding>): Generator<string> {
  const decoder = wide && iconv.getDecoder(wide);
  const decodeNarrow = narrowDecoder();
  for (let at = 0; at < size; ) {
    const chunk = read(at, CHUNK_B);
    if (chunk.length === 0) return;
    // A character of several bytes is left whole for the next chunk.
    const whole =
      decoder || at + chunk.length === size ? 0 : chunk.findLastIndex((byte) => byte < 0x80 || byte >= 0xc0);
    const end = whole > 0 ? whole : chunk.length;
    yield decoder ? decoder.write(chunk) : decodeNarrow(chunk.subarray(0, end));
    at += end;
  }
}

function* cleaned(path: string, pieces: Iterable<string>): Generator<string> {
  // What may be half of a line end, or padding, waits for what follows it.
  let held = "";
  for (const piece of pieces) {
    const all = held + piece;
    let end = withoutPadding(all).length;
    for (let count = 0; count < 2 && all[end - 1] === "\r"; count++) end--;
    held = all.slice(end, end + 8);
    // "\r\r\n" is what a CRLF file becomes when Windows translates it a second time.
    let text = all
      .slice(0, end)
      .replaceAll("\ufeff", "")
      .replace(/\r\r\n|\r\n?/g, "\n");
    // A lone zero on a line is an empty field of a preamble.
    if (text.includes("\0")) text = text.replace(/^\0$/gm, "");
    if (text.includes("\0")) throw notText(path);
    yield text;
  }
  yield withoutPadding(held).replaceAll("\r", "\n");
}

/** Any Russian word is a run of these, and in a Western language four such letters never meet. Nor do they in UTF-8. */
const CYRILLIC_WORD = /[\xc0-\xff]{4}/;

/** For one walk through a file. Once a chunk has shown the code page, the later ones keep it. */
function narrowDecoder(): (bytes: Buffer) => string {
  let isCyrillic = false;
  return (bytes) => {
    if (isUtf8(bytes)) return bytes.toString("utf8");
    const text = bytes.toString("latin1");
    isCyrillic ||= CYRILLIC_WORD.test(text);
    // Run by run, because a UTF-8 file that an older program has added to holds both encodings.
    return text.replace(/\xef\xbb\xbf|[\x80-\xff]{1,4096}/g, (characters) => {
      const run = Buffer.from(characters, "latin1");
      return isUtf8(run) ? run.toString("utf8") : iconv.decode(run, isCyrillic ? "windows-1251" : "windows-1252");
    });
  };
}

function wideEncoding(bytes: Buffer): "utf-32" | "utf-16le" | "utf-16be" | undefined {
  const mark = bytes.toString("hex", 0, 4);
  if (mark === "fffe0000" || mark === "0000feff") return "utf-32";
  if (mark.startsWith("fffe")) return "utf-16le";
  if (mark.startsWith("feff")) return "utf-16be";
  // With no mark, UTF-16 shows in the zero that follows or precedes each ASCII character.
  const pairs = Math.min(bytes.length, 4096) >> 1;
  let little = 0;
  let big = 0;
  for (let at = 0; at < 2 * pairs; at += 2) {
    if (bytes[at] && !bytes[at + 1]) little++;
    if (!bytes[at] && bytes[at + 1]) big++;
  }
  if (little > pairs / 2) return "utf-16le";
  return big > pairs / 2 ? "utf-16be" : undefined;
}

// Loggers that lose power leave zeros at the end of a file, and DOS programs leave Ctrl-Z.
function withoutPadding(text: string): string {
  let end = text.length;
  while (text[end - 1] === "\0" || text[end - 1] === "\x1a") end--;
  return text.slice(0, end);
}
