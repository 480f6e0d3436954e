import type { IncomingMessage, ServerResponse } from "node:http";
import { basename, resolve } from "node:path";
import { messageOf } from "../../common/errors.ts";
import type { Overview } from "./api.ts";
import type { Catalogue } from "./catalogue.ts";
import { Details } from "./detail.ts";
import type { Folder } from "./folder.ts";
import type { Guard } from "./guard.ts";
import { Refusal, sendFile, sendJson, sendPage } from "./replies.ts";

const NEEDS_TOKEN = "This needs the token. Open the address that cellrig printed when it started.";

function secondsIn(query: URLSearchParams, key: string): number | undefined {
  const text = query.get(key);
  if (text === null) return undefined;
  if (Number.isFinite(Number(text || Number.NaN))) return Number(text);
  throw new Refusal(400, `${key} must be a number of seconds.`);
}

export class Routes {
  /** When a page last asked for the overview, by `performance.now`. */
  watched_ms = -Infinity;
  isClosing = false;
  readonly #details = new Details();

  constructor(
    readonly guard: Guard,
    readonly catalogue: Catalogue,
  ) {}

  async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    try {
      await this.#route(request, response);
    } catch (error) {
      if (response.headersSent) response.destroy();
      else sendJson(response, { error: messageOf(error) }, error instanceof Refusal ? error.status : 500);
    }
  }

  async #route({ headers, method, url = "" }: IncomingMessage, response: ServerResponse): Promise<void> {
    const { guard, catalogue } = this;
    if (!guard.knowsHost(headers)) throw new Refusal(403, "This host name is not the dashboard's. Use its address.");
    if (!guard.isOwnOrigin(headers)) throw new Refusal(403, "Other sites may not use the dashboard.");
    const [, path = "", search = ""] = /^([^?]*)(.*)$/s.exec(url) ?? [];
    const query = new URLSearchParams(search);
    const [id, name] = [query.get("run") ?? "", query.get("name") ?? ""];
    const hasToken = guard.hasToken(headers);
    const hasKey = path === "/file" && guard.opens(query.get("key") ?? "", id, name);
    const mayRead = hasToken || hasKey || !guard.isExposed;
    const isControl = path === "/api/stop" || path === "/api/stop-all";
    const methods = isControl ? ["POST"] : ["GET", "HEAD"];
    if (!methods.includes(method ?? "")) {
      response.setHeader("Allow", methods.join(", "));
      throw new Refusal(405, `Use ${methods[0]}.`);
    }
    // The token is in the address's fragment, which only the page can see. So the refusal is the page too.
    if (path === "/") return sendPage(response, mayRead ? 200 : 401);
    if (isControl ? !hasToken : !mayRead) throw new Refusal(401, NEEDS_TOKEN);

    switch (path) {
      case "/api/runs":
        return sendJson(response, this.#overview(query.get("since") ?? "", hasToken));
      case "/api/run": {
        const part = { from_s: secondsIn(query, "from"), to_s: secondsIn(query, "to") };
        const urlOf = (name: string): string =>
          `file?${new URLSearchParams({ run: id, name, ...(guard.isExposed && { key: guard.keyOf(id, name) }) })}`;
        return sendJson(response, this.#details.read(this.#run(id), part, urlOf));
      }
      case "/file":
        return sendFile(response, this.#run(id), name);
      case "/api/stop":
        return sendJson(response, catalogue.stop([this.#run(id)]));
      case "/api/stop-all":
        return sendJson(response, await catalogue.stopAll());
      default:
        throw new Refusal(404, "There is no such page.");
    }
  }

  #run(id: string): Folder {
    const folder = this.catalogue.run(id);
    if (!folder) throw new Refusal(404, "There is no such run.");
    folder.checkPlace();
    return folder;
  }

  #overview(since: string, hasControl: boolean): Overview {
    const { catalogue, isClosing } = this;
    const { benches, root } = catalogue;
    this.watched_ms = performance.now();
    return {
      ...catalogue.overview(since, isClosing),
      now_ms: Date.now(),
      root: basename(resolve(root)),
      broker: benches && { connected: benches.connected, benches: benches.benches() },
      hasControl,
      isClosing,
    };
  }
}
