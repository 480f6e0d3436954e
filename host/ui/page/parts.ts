// The parts that sections are made of.
import { type Content, type Html, html } from "./html.ts";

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

export interface TableColumn {
  label?: string;
  style?: "number" | "key" | "message" | "wording";
}

/** A head breaks before its slash, never between that and the unit. */
export const numberColumns = (...labels: string[]): TableColumn[] =>
  labels.map((label) => ({ label: label.replace("/ ", "/\u00a0"), style: "number" }));

/** Scrolls sideways where it does not fit. It has no head if no column has a label. */
export function table(heads: TableColumn[], rows: Content[][]): Html {
  const classes = heads.map(({ style }) => style && html` class="${style}"`);
  const labels = heads.map(({ label }, index) => html`<th${classes[index]}>${label}</th>`);
  const head = heads.some(({ label }) => label) && html`<thead><tr>${labels}</tr></thead>`;
  const body = rows.map((row) => html`<tr>${row.map((cell, index) => html`<td${classes[index]}>${cell}</td>`)}</tr>\n`);
  return html`<div class="scroll"><table>${head}<tbody>${body}</tbody></table></div>`;
}
