import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { fsync, readdirSync, readFileSync, statSync, writeSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { LABEL } from "../../../host/formats/bdf.ts";
import { StorageError } from "../../../host/runs/files/append-file.ts";
import { readRun } from "../../../host/runs/read-run.ts";
import { RunFolder } from "../../../host/runs/run-folder.ts";
import { scratch } from "../../cli.ts";
import { COMPLETE, DESCRIPTION } from "./sample-run.ts";

vi.mock("node:fs", async (original) => {
  const fs = await original<typeof import("node:fs")>();
  return { ...fs, fsync: vi.fn(fs.fsync), writeSync: vi.fn(fs.writeSync) };
});

const lastNumber = (text: string) => Number.parseInt(text.trimEnd().split("\n").at(-1)!, 10);
const failure = (code: string) => Object.assign(new Error(code), { code });

describe.skipIf(process.platform === "win32")("a process that writes a run", () => {
  const writer = join(scratch(), "writer.mjs");
  beforeAll(() => {
    const entryPoints = ["test/host/runs/endless-writer.ts"];
    buildSync({ entryPoints, outfile: writer, bundle: true, platform: "node", format: "esm" });
  });

  /** Node ignores SIGXFSZ, so the write that passes the limit is cut short and the next one fails. */
  function withLimit(blocks: number, target: string) {
    const out = scratch();
    const script = `ulimit -f ${blocks}; exec "$@"`;
    return {
      out,
      ...spawnSync("sh", ["-c", script, "sh", process.execPath, writer, out, target], { encoding: "utf8" }),
    };
  }

  test("keeps whole rows and records the end when a table cannot grow", () => {
    const { out, stdout, stderr } = withLimit(8, "rows");
    expect(stderr).toMatch(/^Cannot write .*cell-1.bdf.csv: the file has reached the largest size allowed\. Raise/);
    const csv = readFileSync(join(out, "cell-1.bdf.csv"), "utf8");
    expect(csv.endsWith(`\n${lastNumber(stdout)},3.123456789\n`)).toBe(true);
    expect(readRun(out)).toMatchObject({ problems: [], result: { status: "faulted", fault: { name: "storage" } } });
  });

  test("ends quietly, as an unfinished run, when not even the closing event fits", () => {
    const { out, stdout, status } = withLimit(8, "events");
    expect(status).toBe(0);
    expect(readRun(out)).toMatchObject({ problems: [], result: undefined, eventCount: lastNumber(stdout) + 1 });
  });

  test("leaves the folder free for another try when run.json does not fit", () => {
    const { out, stderr } = withLimit(0, "rows");
    expect(stderr).toContain("InputError: Cannot create the run folder");
    expect(readdirSync(out)).toEqual([]);
  });

  test("loses no row to SIGKILL", async () => {
    const out = scratch();
    const child = spawn(process.execPath, [writer, out, "rows"]);
    let printed = "";
    child.stdout.on("data", (data) => {
      printed += data;
      if (printed.length > 2000) child.kill("SIGKILL");
    });
    expect((await once(child, "close"))[1]).toBe("SIGKILL");
    const { result, cells } = readRun(out);
    expect(result).toBeUndefined();
    expect(cells[0]!.history.get(LABEL.voltage_V)!.at(-1)![0]).toBeGreaterThanOrEqual(lastNumber(printed));
  });
});

describe("with a simulated clock or disk", () => {
  afterEach(() => vi.useRealTimers());

  function begin() {
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval", "performance"] });
    const run = RunFolder.create(scratch(), DESCRIPTION);
    const table = run.table("t.csv", ["x"]);
    vi.advanceTimersByTime(1000);
    vi.mocked(fsync).mockClear();
    return { run, table };
  }

  test("a row is synced within a second, and an idle file is not", () => {
    const { table } = begin();
    table.append([1]);
    expect(fsync).not.toHaveBeenCalled();
    vi.advanceTimersByTime(999);
    expect(fsync).toHaveBeenCalledTimes(1);
    vi.advanceTimersByTime(5000);
    expect(fsync).toHaveBeenCalledTimes(1);
  });

  test("rows are synced even if timers never run", () => {
    const { table } = begin();
    vi.spyOn(performance, "now").mockReturnValueOnce(performance.now() + 999);
    table.append([1]);
    expect(fsync).toHaveBeenCalledTimes(1);
  });

  test("a failed sync is thrown by the next row", () => {
    const { table } = begin();
    vi.mocked(fsync).mockImplementationOnce((_, done) => done(failure("EIO")));
    table.append([1]);
    vi.advanceTimersByTime(1000);
    expect(() => table.append([2])).toThrow(StorageError);
  });

  test("a full disk releases the reserve, which only events may use", () => {
    const { run, table } = begin();
    expect(statSync(join(run.path, ".reserve")).size).toBeGreaterThan(8192);
    vi.mocked(writeSync).mockImplementationOnce(() => {
      throw failure("ENOSPC");
    });
    expect(() => table.append([1])).toThrow(/the disk is full\. Free some space/);
    expect(readdirSync(run.path)).not.toContain(".reserve");
    expect(() => table.append([2])).toThrow(StorageError);
    run.event(1, "fault", "disk");
    run.finish(COMPLETE);
    expect(readRun(run.path).events.map(({ kind }) => kind)).toEqual(["fault", "end"]);
  });
});
