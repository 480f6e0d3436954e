import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { readText } from "../../../host/formats/text.ts";
import { scratch } from "../../cli.ts";
import { fileWith, refusalOf } from "../../files.ts";

const TEXT = "T (°C);I (µA) – €\n1;2\n";

test.each(["utf-8", "utf-16le", "utf-16be", "windows-1252"])(
  "%s reads the same with any mark and line end",
  (encoding) => {
    for (const addBOM of [false, true]) {
      for (const end of ["\n", "\r\n", "\r", "\r\r\n"]) {
        expect(readText(fileWith(iconv.encode(TEXT.replaceAll("\n", end), encoding, { addBOM })))).toBe(TEXT);
      }
    }
  },
);

test("Windows-1251 is told from Windows-1252 by its words, and holds for the rest of the file", () => {
  const russian = `Ячейка №3; 25 °C\n${"1;2\n".repeat(20_000)}да\n`;
  expect(readText(fileWith(iconv.encode(russian, "windows-1251")))).toBe(russian);
  const western = "Größe; créée; ação; jäätä; þýðing\n";
  expect(readText(fileWith(iconv.encode(western, "windows-1252")))).toBe(western);
});

test("a legacy byte does not spoil the UTF-8 around it, and padding is dropped", () => {
  const bytes = Buffer.concat([Buffer.from("mΩ 25 "), Buffer.from([0xb0]), Buffer.from("C\n\0\0\0")]);
  expect(readText(fileWith(bytes))).toBe("mΩ 25 °C\n");
});

test("what is not a text file is named for what it is", () => {
  expect(refusalOf(() => readText(`${scratch()}/gone.csv`))).toMatch(/gone.csv: there is no such file/);
  expect(refusalOf(() => readText(scratch()))).toMatch(/is a folder/);
  expect(refusalOf(() => readText(fileWith("PK\x03\x04abc")))).toMatch(/Save the sheet as CSV/);
  expect(refusalOf(() => readText(fileWith(gzipSync("1,2"))))).toMatch(/gzip/);
  expect(refusalOf(() => readText(fileWith(new Uint8Array(100))))).toMatch(/binary/);
  expect(refusalOf(() => readText(fileWith("x".repeat(1_000_001)), 1))).toMatch(/larger than 1 MB/);
});

test("any bytes give clean text or a message", () => {
  const property = fc.property(fc.uint8Array({ maxLength: 40 }), (bytes) => {
    refusalOf(() => expect(readText(fileWith(bytes))).not.toMatch(/[\r\0\ufeff]/));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
