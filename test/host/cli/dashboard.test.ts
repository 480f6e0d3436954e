import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { scratch, start } from "../../cli.ts";
import { fileWith } from "../../files.ts";
import { cellrigHere } from "../../in-process.ts";
import { hasMosquitto } from "../../mosquitto.ts";
import { ownBroker } from "../remote/benches.ts";
import { clientOf, served } from "../ui/dashboard/served.ts";

const CYCLE = ["cycle", "--realtime", "--soc", "0.6", "--step", "Discharge at 1 A for 10 minutes", "--json"];

function running(...args: Parameters<typeof start>) {
  const command = start(...args);
  onTestFinished(() => void command.child.kill());
  const address = () => /http:[^\s"]+/.exec(command.output.stdout + command.output.stderr)?.[0];
  return { ...command, client: async () => clientOf(await vi.waitUntil(address, 60_000)) };
}

test("--dashboard serves the run, stops it, shows its end and lets the command exit", async () => {
  const run = running([...CYCLE, "--dashboard", "--out", "mine"]);
  const { glance, post, overview } = await run.client();
  const { cells, simulated } = await glance(".", ({ time_s }) => time_s >= 1);
  expect(simulated).toBe(true);
  expect(cells).toMatchObject([{ current_A: expect.closeTo(-1, 1), soc: expect.closeTo(0.6, 1) }]);
  await post("/api/stop?run=.");
  const last = await vi.waitUntil(() => overview().then((each) => each.isClosing && each), 60_000);
  expect(last.runs).toMatchObject([{ name: "mine", state: "interrupted" }]);
  expect(await run.done).toMatchObject({ status: 130, json: { status: "interrupted" } });
});

test.skipIf(!hasMosquitto)(
  "with --mqtt (needs mosquitto) it shows another bench's run, and then its loss",
  async () => {
    const { url } = await ownBroker();
    const dashboard = running(["dashboard", "benches", "--port", "0", "--json", "--mqtt", url]);
    const run = running([...CYCLE, "--out", "shelf-1", "--mqtt", url, "--bench", "north"]);
    const { glance, overview } = await dashboard.client();
    const live = await glance("north/shelf-1", ({ state, cells }) => state === "live" && cells[0]?.voltage_V);
    expect(live).toMatchObject({ bench: "north", canStop: false, simulated: true });
    run.child.kill("SIGKILL");
    await glance("north/shelf-1", ({ state }) => state === "offline");
    expect((await overview()).broker).toEqual({ connected: true, benches: [{ name: "north", online: false }] });
    dashboard.child.kill("SIGINT");
    expect((await dashboard.done).status).toBe(130);
  },
);

test("bad input gets one message", async () => {
  const { port } = await served();
  const cases: [string[], object, RegExp][] = [
    [[join(scratch(), "none")], {}, /none: there is no such folder/],
    [[fileWith("")], {}, /this is a file/],
    [["--port", port], {}, /--port: \d+ is in use/],
    [["--host", " "], {}, /--host is empty/],
    [[], { CELLRIG_DASHBOARD_TOKEN: "short" }, /give 16 to 200/],
  ];
  for (const [args, env, message] of cases) {
    const { status, stderr } = await cellrigHere(["dashboard", ...args], { env });
    expect([status, stderr.trim().split("\n")]).toEqual([2, [expect.stringMatching(message)]]);
  }
});
