import { type Column, LABEL } from "../../formats/bdf.ts";

const BATCH_B = 1 << 16;
/** More than the longest row. */
const SPARE_B = 1024;
const [COMMA, MINUS, POINT, ZERO, NEWLINE] = [44, 45, 46, 48, 10];

/** At least `width` digits. Returns where they end. */
function putDigits(bytes: Buffer, start: number, whole: number, width: number): number {
  let end = start + 1;
  for (let rest = whole; rest >= 10; rest = (rest / 10) | 0) end++;
  end = Math.max(end, start + width);
  for (let at = end - 1, rest = whole; at >= start; at--, rest = (rest / 10) | 0) bytes[at] = ZERO + (rest % 10);
  return end;
}

/** Returns where the number ends. Most have few decimals, and String takes several times as long over those. */
function putNumber(bytes: Buffer, start: number, value: number): number {
  const size = Math.abs(value);
  const nanos = Math.round(size * 1e9);
  if (size >= 1e6 || nanos / 1e9 !== size) {
    // Fifteen digits keep all that a file gave, and drop what a change of unit adds after them.
    const text = Number.isFinite(value) ? String(Number(value.toPrecision(15))) : "";
    return start + bytes.write(text, start, "latin1");
  }
  let at = start;
  if (value < 0) bytes[at++] = MINUS;
  const whole = Math.floor(size);
  at = putDigits(bytes, at, whole, 1);
  if (whole === size) return at;
  bytes[at] = POINT;
  at = putDigits(bytes, at + 1, (nanos - whole * 1e9) | 0, 9);
  while (bytes[at - 1] === ZERO) at--;
  return at;
}

/** False once it fails, as after `| head`; main.ts reports the error. It returns when the reader has taken the bytes. */
function write(bytes: Buffer): Promise<boolean> {
  return new Promise((settle) => process.stdout.write(bytes, (error) => settle(!error)));
}

/** BDF CSV on standard output, no faster than it is read. NaN is an empty cell. */
export async function printCsv<K extends Column>(keys: readonly K[], rows: Iterable<Record<K, number>>): Promise<void> {
  const bytes = Buffer.alloc(BATCH_B + SPARE_B);
  let end = bytes.write(`${keys.map((key) => LABEL[key]).join(",")}\n`);
  for (const row of rows) {
    for (const key of keys) {
      end = putNumber(bytes, end, row[key]);
      bytes[end++] = COMMA;
    }
    bytes[end - 1] = NEWLINE;
    if (end < BATCH_B) continue;
    if (!(await write(bytes.subarray(0, end)))) return;
    end = 0;
  }
  await write(bytes.subarray(0, end));
}
