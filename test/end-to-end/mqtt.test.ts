import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { cellrig, scratch, start } from "../cli.ts";
import { fileWith } from "../files.ts";
import { isCopied, listener, mirrorOf, newRun, ownBroker, until } from "../host/remote/benches.ts";
import { hasMosquitto } from "../mosquitto.ts";

const cycle = (step: string, url: string) => ["cycle", "--step", step, "--out", "shelf-1", "--mqtt", url, "--json"];
const PASSWORD = "s3cret word";

describe.skipIf(!hasMosquitto)("--mqtt (needs mosquitto)", () => {
  it("mirrors a run as it goes, and lets the mirror stop it", async () => {
    const broker = await ownBroker();
    const { mirror, copy } = await mirrorOf(broker);
    const flags = ["--realtime", "--bench", "north", "--allow-remote-stop"];
    const run = start([...cycle("Rest for 10 minutes", broker.url), ...flags]);
    await until(() => mirror.stop(copy));
    const { status, cwd, stderr } = await run.done;
    expect([status, stderr]).toEqual([130, expect.not.stringContaining("broker")]);
    await until(() => isCopied(join(cwd, "shelf-1"), copy) && !mirror.benches()[0]!.online);
  });

  it("completes a run with no broker, and publishes it afterwards over TLS with a password", async () => {
    const broker = await ownBroker({ tls: true, users: { bench: PASSWORD } });
    await broker.stop();
    const withPassword = broker.url.replace("//", `//bench:${encodeURIComponent(PASSWORD)}@`);
    const { status, stdout, stderr, cwd } = await cellrig(cycle("Discharge at 1 A for 20 seconds", withPassword));
    expect([status, stderr]).toEqual([0, expect.stringMatching(/cannot be reached.*`cellrig publish` sends/s)]);
    const files = readdirSync(join(cwd, "shelf-1")).map((name) => readFileSync(join(cwd, "shelf-1", name), "utf8"));
    expect([stdout, stderr, ...files].join()).not.toContain("s3cret");

    await broker.start();
    const { on } = await listener(broker, { ca: readFileSync(broker.caFile), username: "bench", password: PASSWORD });
    const env = { CELLRIG_MQTT_USERNAME: "bench", CELLRIG_MQTT_PASSWORD_FILE: fileWith(`${PASSWORD}\n`) };
    const publish = ["publish", cwd, "--mqtt", broker.url, "--json"];
    const trusting = [...publish, "--mqtt-ca", broker.caFile];
    const [published, untrusted, refused] = await Promise.all([
      cellrig(trusting, { env }),
      cellrig(publish, { env }),
      cellrig(trusting, { env: { ...env, CELLRIG_MQTT_USERNAME: "other" } }),
    ]);
    expect([untrusted.status, untrusted.stderr]).toEqual([2, expect.stringMatching(/not trusted.*--mqtt-ca/)]);
    expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining("refuses this user")]);
    expect([published.status, published.stderr]).toEqual([0, ""]);
    await until(() => on(`${published.json.runs[0].topic}/state`).length > 0);
    expect(on("/state")).toMatchObject([
      { status: "complete", result: { board_time_s: JSON.parse(stdout).board_time_s } },
    ]);
  });

  it("says when the access list refuses what is published", async () => {
    const broker = await ownBroker({ acl: "topic read #\n" });
    const parent = scratch();
    newRun("shelf-1", 3, parent);
    const { status, stderr } = await cellrig(["publish", parent, "--mqtt", broker.url]);
    expect([status, stderr]).toEqual([2, expect.stringContaining("access list")]);
  });
});
