// Writes ONNX models field by field, after onnx.proto.
import { BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import { fileWith } from "../../../../files.ts";

const together = (...parts: Uint8Array[]) => Buffer.concat(parts);
const bytes = (field: number, ...parts: (Uint8Array | string)[]) =>
  new BinaryWriter()
    .tag(field, WireType.LengthDelimited)
    .bytes(together(...parts.map((part) => Buffer.from(part))))
    .finish();
const integer = (field: number, value: number) => new BinaryWriter().tag(field, WireType.Varint).int64(value).finish();
const float = (field: number, value: number) => new BinaryWriter().tag(field, WireType.Bit32).float(value).finish();

export type Storage = "raw" | "packed" | "unpacked" | "double" | { type: number; raw: number[] } | { file: string };

export function tensor(name: string, dims: number[], values: number[], storage: Storage = "raw") {
  const floats = new Uint8Array(Float32Array.from(values).buffer);
  const head = (type: number) => together(...dims.map((size) => integer(1, size)), integer(2, type), bytes(8, name));
  if (storage === "raw") return together(head(1), bytes(9, floats));
  if (storage === "packed") return together(head(1), bytes(4, floats));
  if (storage === "unpacked") return together(head(1), ...values.map((value) => float(4, value)));
  if (storage === "double") return together(head(11), bytes(10, new Uint8Array(Float64Array.from(values).buffer)));
  if ("raw" in storage) return together(head(storage.type), bytes(9, Uint8Array.from(storage.raw)));
  const entry = (key: string, value: string) => bytes(13, bytes(1, key), bytes(2, value));
  return together(head(1), entry("location", storage.file), entry("offset", "4"), integer(14, 1));
}

const INTEGER_ATTRIBUTES = ["transA", "transB", "to"];

/** Such as node("Gemm x w b y", { transB: 1 }): the last name is the output. */
export function node(words: string, attributes: Record<string, number | Uint8Array> = {}) {
  const [type = "", ...names] = words.split(" ");
  const encoded = (name: string, value: number | Uint8Array) => {
    if (typeof value !== "number") return bytes(5, value);
    return INTEGER_ATTRIBUTES.includes(name) ? integer(3, value) : float(2, value);
  };
  return together(
    ...names.map((name, at) => bytes(at === names.length - 1 ? 2 : 1, name === "-" ? "" : name)),
    bytes(4, type),
    ...Object.entries(attributes).map(([name, value]) => bytes(5, bytes(1, name), encoded(name, value))),
  );
}

/** From the input x, of shape [batch, `width`], to the output y. */
export function model(width: number, nodes: Uint8Array[], tensors: Uint8Array[] = []) {
  const shape = bytes(2, bytes(1, bytes(2, "batch")), bytes(1, integer(1, width)));
  const graph = [
    ...nodes.map((each) => bytes(1, each)),
    ...tensors.map((each) => bytes(5, each)),
    bytes(11, bytes(1, "x"), bytes(2, bytes(1, integer(1, 1), shape))),
    bytes(12, bytes(1, "y")),
  ];
  return together(integer(1, 8), bytes(7, ...graph), bytes(8, integer(2, 17)));
}

export const saved = (contents: Uint8Array | string, name = "actor.onnx", folder?: string) =>
  fileWith(contents, name, folder);
