import { execFileSync } from "node:child_process";
import { appendFileSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { LABEL } from "../../../../host/formats/bdf.ts";
import { SIGNALS } from "../../../../host/runs/signals.ts";
import { FollowedTable, type Part } from "../../../../host/runs/tables/followed-table.ts";
import { scratch } from "../../../cli.ts";
import { fileWith } from "../../../files.ts";

const HEADER = `${LABEL.time_s},${LABEL.voltage_V}\n`;
const rowsOf = (count: number, from = 0) =>
  Array.from({ length: count }, (_, k) => [from + k, 3 + ((from + k) % 1000) / 1024]);
const textOf = (rows: number[][]) => rows.map((row) => `${row}\n`).join("");
const LONG = fileWith(HEADER + textOf(rowsOf(60_000)));

function follow(path: string, part?: Part) {
  const start = () => {
    const rows: number[][] = [];
    return { rows, add: (row: number[]) => void rows.push(row) };
  };
  const table = new FollowedTable(path, SIGNALS, start, part);
  const read = (deadline_ms?: number) => {
    table.advance(deadline_ms);
    return table.sink?.rows ?? [];
  };
  return { table, read };
}

test("however the bytes arrive, each whole row is given once, and a torn one never", () => {
  const path = fileWith("");
  fc.assert(
    fc.property(fc.array(fc.integer({ min: 1, max: 60 }), { maxLength: 20 }), (sizes) => {
      const text = HEADER + textOf(rowsOf(80));
      writeFileSync(path, "");
      const { read } = follow(path);
      let written = 0;
      for (const size of sizes) {
        appendFileSync(path, text.slice(written, written + size));
        written += size;
        expect(read()).toEqual(rowsOf(Math.max(0, text.slice(0, written).split("\n").length - 2)));
      }
    }),
    { seed: 1, numRuns: 40 },
  );
});

test("any bytes after the header give rows or a problem, and never an exception or a loop", () => {
  const path = fileWith("");
  const piece = fc.constantFrom("1", ".", ",", "\n", "\0", "\r", "e", "-", '"', "é", "3,4\n");
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => {
      writeFileSync(path, HEADER + pieces.join(""));
      const { table, read } = follow(path, { from_s: 1, to_s: 5 });
      expect(read().every((row) => row.length <= 2)).toBe(true);
      expect(table.progress).toBe(1);
      expect(table.sink !== undefined || table.problems.length > 0).toBe(true);
    }),
    { seed: 1, numRuns: 100 },
  );
});

test("a deadline spreads a long log over many calls", () => {
  const { table, read } = follow(LONG);
  const steps: number[] = [];
  while (table.progress < 1) steps.push(read(0).length);
  expect(steps.length).toBeGreaterThan(10);
  expect(
    read()
      .map(([time_s]) => time_s)
      .join(),
  ).toBe(
    rowsOf(60_000)
      .map(([time_s]) => time_s)
      .join(),
  );
});

test("the end of a log comes with its first row, and skips ahead when the log outruns it", () => {
  const path = fileWith(HEADER + textOf(rowsOf(5000)));
  const { read } = follow(path, { last_B: 1000 });
  for (const count of [5000, 10_000]) {
    const [first, ...last] = read();
    expect(first).toEqual([0, 3]);
    expect(last.length).toBeLessThan(100);
    expect(last).toEqual(rowsOf(last.length, count - last.length));
    appendFileSync(path, textOf(rowsOf(5000, count)));
  }
});

test("a stretch of time is found without reading the rest", () => {
  fc.assert(
    fc.property(fc.integer({ min: -500, max: 60_500 }), fc.nat(300), (from_s, length_s) => {
      const to_s = from_s + length_s;
      const times = follow(LONG, { from_s, to_s })
        .read()
        .map(([time_s]) => time_s!);
      const isInside = (time_s: number) => time_s >= Math.max(0, from_s) && time_s <= Math.min(to_s, 59_999);
      expect(times.filter(isInside)).toEqual(
        Array.from({ length: length_s + 1 }, (_, k) => from_s + k).filter(isInside),
      );
      expect(times.length).toBeLessThan(6000);
    }),
    {
      seed: 1,
      numRuns: 40,
      examples: [
        [0, 10],
        [59_990, 300],
        [-100, 10],
      ],
    },
  );
});

test("a file that was cut back is read again, even if it has grown past the old end", () => {
  const path = fileWith(HEADER + textOf(rowsOf(50)));
  const { read } = follow(path);
  read();
  truncateSync(path, (HEADER + textOf(rowsOf(20))).length);
  appendFileSync(path, textOf(rowsOf(60, 700)));
  expect(read()).toEqual([...rowsOf(20), ...rowsOf(60, 700)]);
});

test("zeros from a power cut are passed over and counted", () => {
  const { table, read } = follow(fileWith(`${HEADER}0,3\n1,3.5\n${"\0".repeat(70_000)}\n2,4\n`));
  expect(read().flat()).toEqual([0, 3, 1, 3.5, 2, 4]);
  expect(table.problems).toEqual([expect.stringContaining("data.csv: damaged lines")]);
});

test("a line that is no row does not hide the rows after it", () => {
  const path = fileWith(`${HEADER}0,3\n1,oops\n2,4\n`);
  const { table, read } = follow(path);
  expect(read().flat()).toEqual([0, 3, 2, 4]);
  appendFileSync(path, "3,5\n");
  expect(read().flat()).toEqual([0, 3, 2, 4, 3, 5]);
  expect(table.problems).toEqual([expect.stringContaining("left out (1)"), expect.stringMatching(/line 3.*"oops"/)]);
});

const CLEAN = `${HEADER}0,3.25\n1,3.5\n`;
test.each([
  ["semicolons", CLEAN.replaceAll(",", ";").replaceAll(".", ",")],
  ["Windows line ends", CLEAN.replaceAll("\n", "\r\n")],
  ["old Mac line ends", CLEAN.replaceAll("\n", "\r")],
  ["UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
  ["an empty row", CLEAN.replace("\n1", "\n\n1")],
])("a table saved with %s gives the same rows", (_, content) => {
  expect(follow(fileWith(content), { last_B: 1000 }).read().flat()).toEqual([0, 3.25, 1, 3.5]);
});

test.skipIf(process.platform === "win32")("a link or a pipe in a table's place is a problem, and is not read", () => {
  const [link, pipe] = ["link.csv", "pipe.csv"].map((name) => join(scratch(), name));
  symlinkSync(LONG, link!);
  execFileSync("mkfifo", [pipe!]);
  for (const path of [link!, pipe!]) {
    const { table, read } = follow(path);
    expect(read()).toEqual([]);
    expect(table.problems).toEqual([expect.stringMatching(/^(link|pipe)\.csv: it is not a plain file/)]);
  }
});
