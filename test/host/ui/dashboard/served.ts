// A dashboard of the test's own on a free port, and run folders for it to follow.
import { request } from "node:http";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { LABEL } from "../../../../host/formats/bdf.ts";
import type { RunDescription } from "../../../../host/runs/layout.ts";
import { RunFolder } from "../../../../host/runs/run-folder.ts";
import type { Detail, Glance, Overview } from "../../../../host/ui/dashboard/api.ts";
import { type DashboardOptions, startDashboard } from "../../../../host/ui/dashboard/server.ts";
import { scratch } from "../../../cli.ts";
import { COMPLETE, DESCRIPTION } from "../../runs/sample-run.ts";

export const TOKEN = "a-token-for-the-tests";
export const BEARER = { Authorization: `Bearer ${TOKEN}` };
export const FAULTED = {
  ...COMPLETE,
  status: "faulted" as const,
  fault: { name: "over-temperature", message: "The cell reached 65 °C.", at_s: 5, safe_at_s: 5.01 },
};

/** The path goes out as it is written, which `fetch` would not allow. */
function send(port: number | string, path: string, headers: Record<string, string> = {}, method = "GET") {
  return new Promise<{ status: number; headers: any; text: string }>((resolve, reject) => {
    request({ host: "127.0.0.1", port, path, headers, method, agent: false }, async (response) => {
      const text = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode!, headers: response.headers, text });
    })
      .on("error", reject)
      .end();
  });
}

export function clientOf(url: string) {
  const { port, hash } = new URL(url);
  const bearer = { Authorization: `Bearer ${hash.replace("#token=", "")}` };
  const json = async (path: string, method?: string) => JSON.parse((await send(port, path, bearer, method)).text);
  const overview = (since = ""): Promise<Overview> => json(`/api/runs?since=${since}`);
  const until = <T>(condition: () => T) => vi.waitUntil(condition, { timeout: 60_000, interval: 50 });
  return {
    port,
    overview,
    send: (path: string, headers?: Record<string, string>, method?: string) => send(port, path, headers, method),
    post: (path: string) => json(path, "POST"),
    glance: (id: string, condition: (run: Glance) => unknown = () => true) =>
      until(async () => (await overview()).runs.find((run) => run.id === id && condition(run))) as Promise<Glance>,
    detail: (id: string, more = "") =>
      until(async () => {
        const detail = await json(`/api/run?run=${encodeURIComponent(id)}${more}`);
        return detail.progress === 1 && detail;
      }) as Promise<Detail>,
  };
}

export async function served(options: Partial<DashboardOptions> = {}) {
  const { root = scratch() } = options;
  const dashboard = await startDashboard({ token: TOKEN, port: 0, ...options, root });
  onTestFinished(() => dashboard.close(0));
  return { root, dashboard, ...clientOf(dashboard.url) };
}

const CELL = { name: "example", capacity_Ah: 2, ocv: { soc: [0, 1], V: [3, 4] } };
const COLUMNS = [LABEL.time_s, LABEL.voltage_V, LABEL.current_A, LABEL.net_Ah, LABEL.surface_degC];

/** A live run that rests at 3.6 V, which is 60 %, and ends when it is asked to. */
export function channel(root: string, name: string, description: Partial<RunDescription> = {}) {
  const run = RunFolder.create(join(root, name), { ...DESCRIPTION, command: "cycle", cells: [CELL], ...description });
  const log = run.table("cell-1.bdf.csv", COLUMNS);
  log.append([0, 3.6, 0, 0, 25]);
  run.lock.onStopRequest = () => run.finish({ ...COMPLETE, status: "interrupted" });
  onTestFinished(() => run.finish(COMPLETE));
  return { run, log };
}
