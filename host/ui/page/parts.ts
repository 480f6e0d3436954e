// The shell of every page, and the parts that sections are made of.
import { type Content, Html, html } from "./html.ts";
import { STYLE } from "./style.ts";

/** A whole document. Its policy forbids scripts and requests, should anything ever slip past escaping. */
export function page(parts: { title: string; banner: Content; body: Content; footer: Content }): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>${parts.title}</title>
<style>${new Html(STYLE)}</style>
</head>
<body>
${parts.banner && html`<div class="banner" role="note">${parts.banner}</div>`}
<main>${parts.body}</main>
<footer>${parts.footer}</footer>
</body>
</html>
`.markup;
}

export function section(id: string, title: string, ...content: Content[]): Html {
  return html`<section id="${id}"><h2>${title}</h2>${content}</section>\n`;
}

/** Two columns, or one on a phone. */
export const columns = (...content: Content[]): Html => html`<div class="columns">${content}</div>`;

export const note = (text: string): Html => html`<p class="note">${text}</p>`;

export function notice(tone: "fault" | "warning", heading: string, lines: string[]): Html {
  return html`<div class="notice ${tone}"><b>${heading}</b>${lines.map((line) => html`<p>${line}</p>`)}</div>`;
}

export type Reading = [name: string, value: string];

export function readings(list: Reading[]): Content {
  const tiles = list.map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`);
  return tiles.length > 0 && html`<dl class="readings">${tiles}</dl>`;
}

export const swatch = (colour: string): Html => html`<span class="swatch" style="background:${colour}"></span>`;

/** A caption that is also the key to its chart. */
export function keyed(caption: string, series: { name: string; colour: string }[]): Html {
  return html`${caption}${series.map(({ name, colour }) => html` <span class="series">${swatch(colour)}${name}</span>`)}`;
}

/** Nothing for a single series. */
export function legend(series: { name: string; colour: string }[]): Content {
  const items = series.map(({ name, colour }) => html`<li>${swatch(colour)}${name}</li>`);
  return items.length > 1 && html`<ul class="legend">${items}</ul>`;
}

const svg = (chart: Element): Html => new Html(chart.outerHTML);

/** A chart under the name of its vertical axis. A pair of charts fills the row: one for desktops, one for phones. */
export function figure(caption: Content, chart: Element | { wide: Element; narrow: Element }, stamp?: string): Html {
  const heading = html`<figcaption>${caption}${stamp && html`<span class="stamp">${stamp}</span>`}</figcaption>`;
  if (!("wide" in chart)) return html`<figure>${heading}${svg(chart)}</figure>\n`;
  const both = html`<div class="wide">${svg(chart.wide)}</div><div class="narrow">${svg(chart.narrow)}</div>`;
  return html`<figure class="full">${heading}${both}</figure>\n`;
}

export interface TableColumn {
  label?: string;
  style?: "number" | "key" | "message" | "wording";
}

/** Scrolls sideways where it does not fit. It has no head if no column has a label. */
export function table(heads: TableColumn[], rows: Content[][]): Html {
  const classes = heads.map(({ style }) => style && html` class="${style}"`);
  const labels = heads.map(({ label }, index) => html`<th${classes[index]}>${label}</th>`);
  const head = heads.some(({ label }) => label) && html`<thead><tr>${labels}</tr></thead>`;
  const body = rows.map((row) => html`<tr>${row.map((cell, index) => html`<td${classes[index]}>${cell}</td>`)}</tr>\n`);
  return html`<div class="scroll"><table>${head}<tbody>${body}</tbody></table></div>`;
}

/** What a section needs to draw figures: a document for the plots, and the word that marks each, if any. */
export interface Canvas {
  document: Document;
  stamp: string | undefined;
}
