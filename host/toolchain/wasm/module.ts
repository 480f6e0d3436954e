// The parts of a WASM binary that the validator and our passes need, with their places in the file.
import * as parser from "wasmparser";
import { readLeb, Section, type ValueType } from "./bytes.ts";

export interface Instruction {
  /** As in the text format, such as "i32.load". */
  name: string;
  start: number;
  end: number;
  callee?: number;
  access?: { flags: number; offset: number };
}

export interface FunctionBody {
  /** Of the locals, which come before the instructions. */
  start: number;
  locals: number;
  instructions: Instruction[];
}

export interface WasmModule {
  sections: { id: Section; start: number; end: number }[];
  /** Indexed as functions are, in a module with no imports. */
  bodies: FunctionBody[];
  /** Parameters and results of each function, counted together. */
  arities: number[];
  exportedFunctions: Map<string, number>;
  memoryPages: number[];
  tableSizes: number[];
  globals: { type: ValueType; mutable: number }[];
  /** The offset is undefined unless it is a constant. */
  data: { offset?: number; bytes: Uint8Array }[];
}

/** Skips a LEB128 number. */
const after = (wasm: Uint8Array, start: number): number => readLeb(wasm, start).end;

/** Takes a binary that `WebAssembly.validate` accepts. */
export function parseWasm(wasm: Uint8Array): WasmModule {
  const module: WasmModule = {
    sections: [],
    bodies: [],
    arities: [],
    exportedFunctions: new Map(),
    memoryPages: [],
    tableSizes: [],
    globals: [],
    data: [],
  };
  const typeArities: number[] = [];
  const reader = new parser.BinaryReader();
  reader.setData(new Uint8Array(wasm).buffer, 0, wasm.length);
  let sectionStart = 0;
  let constant: number | undefined;

  for (let start = 0; reader.read(); start = reader.position) {
    switch (reader.state) {
      case parser.BinaryReaderState.ERROR:
        throw reader.error;
      case parser.BinaryReaderState.BEGIN_SECTION:
        sectionStart = start;
        if ((reader.result as parser.ISectionInformation).id === parser.SectionCode.Custom) reader.skipSection();
        break;
      case parser.BinaryReaderState.END_SECTION:
        module.sections.push({ id: wasm[sectionStart] ?? Section.Custom, start: sectionStart, end: reader.position });
        break;
      case parser.BinaryReaderState.TYPE_SECTION_ENTRY: {
        const { params = [], returns = [] } = reader.result as parser.ITypeEntry;
        typeArities.push(params.length + returns.length);
        break;
      }
      case parser.BinaryReaderState.FUNCTION_SECTION_ENTRY:
        module.arities.push(typeArities[(reader.result as parser.IFunctionEntry).typeIndex] ?? 0);
        break;
      case parser.BinaryReaderState.MEMORY_SECTION_ENTRY:
        module.memoryPages.push((reader.result as parser.IMemoryType).limits.initial);
        break;
      case parser.BinaryReaderState.TABLE_SECTION_ENTRY:
        module.tableSizes.push((reader.result as parser.ITableType).limits.initial >>> 0);
        break;
      case parser.BinaryReaderState.BEGIN_GLOBAL_SECTION_ENTRY: {
        const { contentType, mutability } = (reader.result as parser.IGlobalVariable).type;
        module.globals.push({ type: contentType.code & 0x7f, mutable: mutability });
        break;
      }
      case parser.BinaryReaderState.EXPORT_SECTION_ENTRY: {
        const { field, kind, index } = reader.result as parser.IExportEntry;
        if (kind === parser.ExternalKind.Function) module.exportedFunctions.set(parser.bytesToString(field), index);
        break;
      }
      case parser.BinaryReaderState.BEGIN_FUNCTION_BODY: {
        // The first body is read together with the section's count.
        const sizeAt = module.bodies.length === 0 ? after(wasm, after(wasm, sectionStart + 1)) : start;
        const locals = (reader.result as parser.IFunctionInformation).locals.reduce((sum, { count }) => sum + count, 0);
        module.bodies.push({ start: after(wasm, sizeAt), locals, instructions: [] });
        break;
      }
      case parser.BinaryReaderState.CODE_OPERATOR: {
        const { code, funcIndex, memoryAddress } = reader.result as parser.IOperatorInformation;
        const name = parser.OperatorCodeNames[code] ?? "unknown";
        const instruction = { name, start, end: reader.position, callee: funcIndex, access: memoryAddress };
        module.bodies.at(-1)?.instructions.push(instruction);
        break;
      }
      case parser.BinaryReaderState.BEGIN_DATA_SECTION_ENTRY:
        constant = undefined;
        break;
      case parser.BinaryReaderState.OFFSET_EXPRESSION_OPERATOR: {
        const { code, literal } = reader.result as parser.IOperatorInformation;
        if (code === parser.OperatorCode.i32_const) constant = (literal as number) >>> 0;
        break;
      }
      case parser.BinaryReaderState.DATA_SECTION_ENTRY_BODY:
        module.data.push({ offset: constant, bytes: (reader.result as parser.IDataSegmentBody).data });
        break;
    }
  }
  return module;
}
