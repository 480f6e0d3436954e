// The one way to make a report: a page that needs no other file.

import { parseHTML } from "linkedom";
import { htmlDocument } from "./document.ts";
import type { Canvas } from "./figure.ts";
import { type Content, Html, html } from "./html.ts";
import { banner, type Origin } from "./origin.ts";
import { STYLE } from "./style.ts";

export interface Report {
  title: string;
  /** Undefined only if nothing in it is simulated. */
  origin: Origin | undefined;
  /** Beside the title. `tone` is a class of the style sheet. */
  badge?: { word: string; tone: string };
  subtitle?: Content;
  body(canvas: Canvas): Content;
  /** The command that wrote it. */
  command: string;
  footnote?: string;
}

/** No script and no request, should anything ever slip past escaping. */
const HEAD = html`<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<style>${new Html(STYLE)}</style>`;

export function reportPage({ title, origin, badge, subtitle, body, command, footnote }: Report): string {
  const canvas = { document: parseHTML("<html></html>").document, stamp: origin?.stamp };
  const status = badge && html`<span class="badge ${badge.tone}">${badge.word}</span>`;
  return htmlDocument(
    `${title}${origin ? ` (${origin.stamp})` : ""} · cellrig`,
    HEAD,
    html`${banner(origin)}
<main><header><h1>${title}</h1>${status}${subtitle && html`<p>${subtitle}</p>`}</header>
${body(canvas)}</main>
<footer>Made by <code>${command}</code>. ${footnote}</footer>`,
  );
}
