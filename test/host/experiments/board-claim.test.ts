import { chmodSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { claimBoard, claimsFolder } from "../../../host/experiments/board-claim.ts";
import { scratch } from "../../cli.ts";
import { fileWith } from "../../files.ts";

function claim(folder: string, id = "e660000000000001", warn = (_: string) => {}) {
  const board: any = { transport: { name: "a-port" }, tagSessions: () => 1 };
  return claimBoard(board, { id } as any, warn, folder);
}

const modeOf = (path: string) => statSync(path).mode & 0o7777;

it("keeps its locks where every user looks", () => {
  vi.stubEnv("TMPDIR", scratch());
  vi.stubEnv("ProgramData", "D:\\Data");
  expect((["darwin", "linux", "win32"] as const).map(claimsFolder)).toEqual([
    "/tmp/cellrig-boards",
    "/tmp/cellrig-boards",
    "D:\\Data\\cellrig-boards",
  ]);
  vi.unstubAllEnvs();
});

it("gives a board to one host at a time, and goes on with a warning where it cannot lock", () => {
  const folder = scratch();
  const locks = [claim(folder), claim(folder, "e660000000000002")];
  expect(() => claim(folder)).toThrow(/is busy/);
  for (const lock of locks) lock!.release();
  claim(folder)!.release();
  const warn = vi.fn();
  expect(claim(join(fileWith(""), "boards"), undefined, warn)).toBeUndefined();
  expect(warn).toHaveBeenCalledWith(expect.stringContaining("cannot be written"));
});

describe.skipIf(process.platform === "win32")("with file modes", () => {
  it("shows a lock to other users, whatever the umask", () => {
    const folder = join(scratch(), "boards");
    const usual = process.umask(0o077);
    const lock = claim(folder)!;
    process.umask(usual);
    expect([modeOf(folder), modeOf(lock.file)]).toEqual([0o1777, 0o644]);
    lock.release();
  });

  it("does not open up a folder that a link in its place leads to", () => {
    const [own, link] = [scratch(), join(scratch(), "boards")];
    chmodSync(own, 0o700);
    symlinkSync(own, link);
    claim(link)!.release();
    expect(modeOf(own)).toBe(0o700);
  });
});
