import { createHash } from "node:crypto";
import { closeSync, createReadStream, lstatSync, readFileSync } from "node:fs";
import type { ServerResponse } from "node:http";
import { basename, extname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { packagePath } from "../../common/package-path.ts";
import { openPlainFile } from "../../runs/files/plain-file.ts";
import { REPORT_FILE } from "../../runs/layout.ts";
import { htmlDocument } from "../page/document.ts";
import { Html, html } from "../page/html.ts";
import type { Folder } from "./folder.ts";

/** Ends a request with a status and a sentence. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const POLICY = "default-src 'none'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'";
const LOOKS = "style-src 'unsafe-inline'; img-src data:";
const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="3" fill="#17212b"/><path d="M2 12q2.5-7 5-2q3-9 7-5" fill="none" stroke="#56b4e9" stroke-width="1.7"/></svg>`;

function begin(response: ServerResponse, status: number, type: string, more: Record<string, string | number>): void {
  response.writeHead(status, {
    "Content-Type": type,
    "Cache-Control": "no-store",
    // A sandbox has an origin of its own and runs no script, whatever a file in a run folder holds.
    "Content-Security-Policy": `sandbox; ${POLICY}; ${LOOKS}`,
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    ...(status === 401 && { "WWW-Authenticate": "Bearer" }),
    ...more,
  });
}

export function sendJson(response: ServerResponse, value: unknown, status = 200): void {
  const body = Buffer.from(JSON.stringify(value));
  begin(response, status, "application/json; charset=utf-8", { "Content-Length": body.length });
  response.end(body);
}

let page: { body: Buffer; policy: string } | undefined;

/** One document with no data in it. Its policy allows its own script, by hash, and no other. */
function makePage(): NonNullable<typeof page> {
  const script = readFileSync(packagePath("dist", "dashboard-page.js"), "utf8");
  const hash = createHash("sha256").update(script).digest("base64");
  const markup = htmlDocument(
    "cellrig",
    html`<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(ICON)}">`,
    html`<div id="app"><noscript>This page needs JavaScript. The report.html in each run folder does not.</noscript></div>
<script>${new Html(script)}</script>`,
  );
  return { body: Buffer.from(markup), policy: `${POLICY}; ${LOOKS}; script-src 'sha256-${hash}'; connect-src 'self'` };
}

export function sendPage(response: ServerResponse, status: number): void {
  page ??= makePage();
  const headers = { "Content-Security-Policy": page.policy, "Content-Length": page.body.length };
  begin(response, status, "text/html; charset=utf-8", { ...headers, "Cross-Origin-Opener-Policy": "same-origin" });
  response.end(page.body);
}

/** The path is checked after the file is open, so a link put in meanwhile cannot lead outside. */
function openInside(folder: Folder, name: string): ReturnType<typeof openPlainFile> | undefined {
  let file: ReturnType<typeof openPlainFile> | undefined;
  try {
    if (!folder.files.includes(name)) return undefined;
    file = openPlainFile(join(folder.path, name));
    folder.checkPlace();
    const { dev, ino } = lstatSync(join(folder.path, name));
    if (dev === file.stats.dev && ino === file.stats.ino) return file;
  } catch {}
  if (file) closeSync(file.fd);
  return undefined;
}

/** As long as the file is now. The report opens in the browser, and all else is saved. */
export async function sendFile(response: ServerResponse, folder: Folder, name: string): Promise<void> {
  const file = openInside(folder, name);
  if (!file) throw new Refusal(404, "This run has no such file.");
  const { fd, stats } = file;
  const saved = encodeURIComponent(`${basename(folder.path)}_${name}`).replace(/['()*]/g, "_");
  const isReport = name === REPORT_FILE;
  const type = isReport ? "text/html" : extname(name) === ".csv" ? "text/csv" : "application/octet-stream";
  begin(response, 200, type, {
    "Content-Length": stats.size,
    "Content-Disposition": `${isReport ? "inline" : "attachment"}; filename*=UTF-8''${saved}`,
  });
  if (stats.size > 0 && response.req.method === "GET") {
    return pipeline(createReadStream("", { fd, start: 0, end: stats.size - 1 }), response).catch(() => {});
  }
  closeSync(fd);
  response.end();
}
