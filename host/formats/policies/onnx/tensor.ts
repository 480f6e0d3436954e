// ONNX's TensorProto, with its values raw, in a typed field, or in a file beside the model.

import { isAbsolute, join } from "node:path";
import { openBytes } from "../../../common/bytes.ts";
import { quoted } from "../../../common/errors.ts";
import { isFile } from "../../../common/file-status.ts";
import { type Message, OnnxProblem } from "./message.ts";

export interface Tensor {
  dims: number[];
  values: number[];
}

const FIELD = { dims: 1, type: 2, name: 8, raw: 9, external: 13, location: 14 };
const MOST_VALUES = 1 << 20;
const LARGEST_DATA_MB = 1000;

function half(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const size = exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
  return (bits & 0x8000 ? -1 : 1) * (exponent === 31 ? Infinity : size);
}

const brainHalf = (bits: number): number => new Float32Array(new Uint32Array([bits << 16]).buffer)[0] ?? 0;

interface Encoding {
  bytes: number;
  raw(data: Buffer, at: number): number;
  typed: Parameters<Message["numbers"]>;
  /** For types that are stored as their bits. */
  decode?(bits: number): number;
}

const BITS_16: Encoding = { bytes: 2, raw: (data, at) => data.readUInt16LE(at), typed: [5, "integer"] };
const ENCODINGS: Record<number, Encoding> = {
  1: { bytes: 4, raw: (data, at) => data.readFloatLE(at), typed: [4, "float"] },
  6: { bytes: 4, raw: (data, at) => data.readInt32LE(at), typed: [5, "integer"] },
  7: { bytes: 8, raw: (data, at) => Number(data.readBigInt64LE(at)), typed: [7, "integer"] },
  9: { bytes: 1, raw: (data, at) => data.readUInt8(at), typed: [5, "integer"] },
  10: { ...BITS_16, decode: half },
  11: { bytes: 8, raw: (data, at) => data.readDoubleLE(at), typed: [10, "double"] },
  16: { ...BITS_16, decode: brainHalf },
};

export const FLOAT_TYPES = [1, 10, 11, 16];
export const tensorName = (tensor: Message): string => tensor.text(FIELD.name);

function externalData(tensor: Message, folder: string, length: number): Buffer {
  const entries = new Map(tensor.children(FIELD.external).map((entry) => [entry.text(1), entry.text(2)]));
  const location = entries.get("location") ?? "";
  const keeps = `keeps its weights in ${quoted(location, 200)}`;
  if (isAbsolute(location) || location.split(/[\\/]/).includes("..") || location.includes("\0"))
    throw new OnnxProblem(`${keeps}, outside its own folder. Export it with external_data=False`);
  const path = join(folder, location);
  if (!isFile(path))
    throw new OnnxProblem(`${keeps}, which is not beside it. Copy that too, or export with external_data=False`);
  const { size, read } = openBytes(path, LARGEST_DATA_MB);
  const offset = Number(entries.get("offset") ?? 0);
  if (!(Number.isInteger(offset) && offset >= 0 && offset + length <= size))
    throw new OnnxProblem(`${keeps}, which is cut short or belongs to another network. Export both again`);
  return read(offset, length);
}

export function readTensor(tensor: Message, folder: string): Tensor {
  const subject = `has a tensor, ${quoted(tensorName(tensor))},`;
  const dims = tensor.numbers(FIELD.dims, "integer");
  const count = dims.reduce((product, size) => product * size, 1);
  if (!(count <= MOST_VALUES) || dims.length > 8 || dims.some((size) => size < 0 || size > MOST_VALUES))
    throw new OnnxProblem(`${subject} that is far larger than the board can hold. Train a smaller network`);
  const [type = 0] = tensor.numbers(FIELD.type, "integer");
  const encoding = ENCODINGS[type];
  if (!encoding) throw new OnnxProblem(`${subject} of data type ${type}. Export it in floating point, not quantised`);
  const isExternal = tensor.numbers(FIELD.location, "integer").includes(1);
  const raw = isExternal ? externalData(tensor, folder, count * encoding.bytes) : tensor.bytes(FIELD.raw);
  const data = raw?.length ? Buffer.from(raw) : undefined;
  const stored =
    data?.length === count * encoding.bytes
      ? Array.from({ length: count }, (_, index) => encoding.raw(data, index * encoding.bytes))
      : tensor.numbers(...encoding.typed);
  if (stored.length !== count) throw new OnnxProblem(`${subject} whose values do not fill its shape. Export it again`);
  return { dims, values: encoding.decode ? stored.map(encoding.decode) : stored };
}
