// Who may ask what. No cookie is used: a browser would hand it to every other port of the same host.

import { createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { isIP } from "node:net";
import { hostname } from "node:os";
import { InputError } from "../../common/errors.ts";
import { sha256 } from "../../common/sha256.ts";

const TOKEN_VARIABLE = "CELLRIG_DASHBOARD_TOKEN";
const HOST = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d{1,5})?$/;

/** The user's own, which outlasts a restart, or else a new one. */
export function tokenToUse(): string {
  const own = process.env[TOKEN_VARIABLE];
  if (!own) return randomBytes(18).toString("base64url");
  if (/^[\w.~-]{16,200}$/.test(own)) return own;
  throw new InputError(`${TOKEN_VARIABLE}: give 16 to 200 letters, digits, - or _; or unset it, for a random token.`);
}

export const isLoopback = (address: string): boolean =>
  address === "::1" || (isIP(address) !== 0 && /^(::ffff:)?127\./.test(address));

/** Digests have one length, whatever was sent. */
const isSame = (a: string, b: string): boolean => timingSafeEqual(Buffer.from(sha256(a)), Buffer.from(sha256(b)));

export class Guard {
  readonly #token: string;
  readonly #names: string[];
  /** Other computers can connect, so even reading needs the token. */
  readonly isExposed: boolean;

  /** `address` is the one listened on, and `name` what the user called it. */
  constructor(token: string, address: string, name: string) {
    this.#token = token;
    this.isExposed = !isLoopback(address);
    const own = this.isExposed ? [hostname(), `${hostname().split(".")[0]}.local`] : [];
    this.#names = ["localhost", name, ...own].map((each) => each.toLowerCase());
  }

  /** Another site can point a name of its own at this computer, but not an address. Tunnels change the port. */
  knowsHost({ host = "" }: IncomingHttpHeaders): boolean {
    const [, v6, name = v6] = HOST.exec(host.toLowerCase()) ?? [];
    if (name === undefined) return false;
    return this.#names.includes(name) || (this.isExposed ? isIP(name) !== 0 : isLoopback(name));
  }

  /** Another site may link to the page, and no more. */
  isOwnOrigin(headers: IncomingHttpHeaders): boolean {
    const { origin, host = "", "sec-fetch-site": site = "none" } = headers;
    if (origin !== undefined) return ["http", "https"].some((scheme) => origin === `${scheme}://${host.toLowerCase()}`);
    return site === "none" || site === "same-origin" || headers["sec-fetch-dest"] === "document";
  }

  hasToken({ authorization = "" }: IncomingHttpHeaders): boolean {
    return isSame(authorization.replace(/^bearer +/i, "Bearer "), `Bearer ${this.#token}`);
  }

  /** A link cannot carry a header, and ends up in histories. So it has a key that opens one file and controls nothing. */
  keyOf(run: string, name: string): string {
    return createHmac("sha256", this.#token).update(`${run}\0${name}`).digest("base64url").slice(0, 24);
  }

  opens(key: string, run: string, name: string): boolean {
    return isSame(key, this.keyOf(run, name));
  }
}
