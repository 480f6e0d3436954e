import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { uptime } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { liveRun, requestStop } from "../../../../host/runs/locks/live.ts";
import { Lock } from "../../../../host/runs/locks/lock.ts";
import { ownMark } from "../../../../host/runs/locks/process-mark.ts";
import { RunFolder } from "../../../../host/runs/run-folder.ts";
import { scratch } from "../../../cli.ts";
import { COMPLETE, DESCRIPTION } from "../sample-run.ts";

const rival = join(scratch(), "rival.mjs");
const entryPoints = ["test/host/runs/locks/lock-rival.ts"];
buildSync({ entryPoints, outfile: rival, bundle: true, platform: "node", format: "esm" });

/** A lock of this process's, with some of its facts changed. */
function forged(changes: object) {
  const folder = scratch();
  const lock = Lock.take(folder) as Lock;
  const content = JSON.parse(readFileSync(lock.file, "utf8"));
  lock.release();
  writeFileSync(lock.file, JSON.stringify({ ...content, ...changes }));
  return { folder, file: lock.file };
}

test("processes that race for a lock never hold it together", async () => {
  const folder = scratch();
  writeFileSync(join(folder, "count"), "0");
  await Promise.all([1, 2, 3].map(() => once(spawn(process.execPath, [rival, folder, "20"]), "close")));
  expect(readFileSync(join(folder, "count"), "utf8")).toBe("60");
  expect(readdirSync(folder)).toEqual(["count"]);
});

test("a killed host's lock is known at once, and a request to it stops no later host", async () => {
  const folder = scratch();
  const child = spawn(process.execPath, [rival, folder]);
  await once(child.stdout, "data");
  expect(liveRun(folder)?.pid).toBe(child.pid);
  expect(() => RunFolder.create(folder, DESCRIPTION)).toThrow(/is in use: another cellrig .*process \d+/);
  expect(requestStop(folder)).toBe(true);
  child.kill("SIGKILL");
  await once(child, "close");
  expect([liveRun(folder), requestStop(folder)]).toEqual([undefined, false]);
  const run = RunFolder.create(folder, DESCRIPTION);
  expect(readdirSync(folder).filter((name) => name.startsWith(".lock"))).toEqual([run.lock.file.slice(-22)]);
  run.finish(COMPLETE);
});

test("a run is live from its start to its end, hears a request to stop, and a copy of it is not live", async () => {
  const before = new Date().toISOString();
  const run = RunFolder.create(scratch(), DESCRIPTION);
  run.lock.onStopRequest = vi.fn();
  expect(liveRun(run.path)!.since >= before).toBe(true);
  const copy = scratch();
  cpSync(run.path, copy, { recursive: true });
  expect(liveRun(copy)).toBeUndefined();
  requestStop(run.path);
  await vi.waitFor(() => expect(run.lock.onStopRequest).toHaveBeenCalled(), 60_000);
  run.finish(COMPLETE);
  expect(readdirSync(run.path).sort()).toEqual(["events.jsonl", "run.json"]);
});

test.skipIf(process.platform !== "linux")(
  "a process id that came round again, or after a reboot, holds nothing",
  () => {
    expect(liveRun(forged({}).folder)).toBeDefined();
    expect(liveRun(forged({ birth: "1" }).folder)).toBeUndefined();
    expect(liveRun(forged({ boot: "an earlier one" }).folder)).toBeUndefined();
  },
);

test("another computer's lock holds while it is kept fresh", () => {
  const { folder, file } = forged({ host: "elsewhere", boot: "its own", pid: 2 ** 22 + 1 });
  expect(liveRun(folder)?.host).toBe("elsewhere");
  utimesSync(file, 0, Date.now() / 1000 - 31);
  expect(liveRun(folder)).toBeUndefined();
});

test("a damaged lock holds nothing", () => {
  const { folder, file } = forged({});
  const property = fc.property(fc.oneof(fc.string(), fc.json()), (text) => {
    writeFileSync(file, text);
    expect(liveRun(folder)).toBeUndefined();
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test("where boots have no id, a lock that was last touched before this boot holds nothing", () => {
  const here = ownMark();
  const { boot } = here;
  here.boot = "";
  onTestFinished(() => {
    here.boot = boot;
  });
  const { folder, file } = forged({});
  expect(liveRun(folder)).toBeDefined();
  utimesSync(file, 0, Date.now() / 1000 - uptime() - 60);
  expect(liveRun(folder)).toBeUndefined();
});
