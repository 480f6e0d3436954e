// One level of a protocol buffer, by field number. What is nested is only read when it is asked for.
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";

const MOST_FIELDS = 200_000;

/** Something that cannot be read, or cannot be run. The message follows the file's name. */
export class OnnxProblem extends Error {}

const NUMBERS = {
  float: (reader: BinaryReader): number => reader.float(),
  double: (reader: BinaryReader): number => reader.double(),
  integer: (reader: BinaryReader): number => Number(reader.int64()),
};

function reading<T>(read: () => T): T {
  try {
    return read();
  } catch {
    throw new OnnxProblem("is not an ONNX file, or is damaged or cut short. Export it again, and copy it as binary");
  }
}

export class Message {
  readonly #fields = new Map<number, Uint8Array[]>();

  constructor(bytes: Uint8Array) {
    const reader = new BinaryReader(bytes);
    for (let count = 0; reader.pos < reader.len; count++) {
      if (count === MOST_FIELDS) throw new OnnxProblem("holds far more than the board can. Train a smaller network");
      reading(() => {
        const [field, type] = reader.tag();
        const values = this.#fields.get(field) ?? [];
        values.push(type === WireType.LengthDelimited ? reader.bytes() : reader.skip(type, field));
        this.#fields.set(field, values);
      });
    }
  }

  bytes(field: number): Uint8Array | undefined {
    return this.#fields.get(field)?.at(-1);
  }

  child(field: number): Message | undefined {
    const bytes = this.bytes(field);
    return bytes && new Message(bytes);
  }

  children(field: number): Message[] {
    return (this.#fields.get(field) ?? []).map((bytes) => new Message(bytes));
  }

  texts(field: number): string[] {
    return (this.#fields.get(field) ?? []).map((bytes) => Buffer.from(bytes).toString());
  }

  text(field: number): string {
    return this.texts(field).at(-1) ?? "";
  }

  /** Packed or not. */
  numbers(field: number, kind: keyof typeof NUMBERS): number[] {
    const reader = new BinaryReader(Buffer.concat(this.#fields.get(field) ?? []));
    const values: number[] = [];
    reading(() => {
      while (reader.pos < reader.len) values.push(NUMBERS[kind](reader));
    });
    return values;
  }
}
