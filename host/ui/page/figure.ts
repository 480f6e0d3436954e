// The one way onto a page for a chart. Captions and keys are HTML, so no user's text enters an SVG.

import { type Chart, drawChart, PAGE_WIDTH, PANEL_WIDTH } from "../plots/chart.ts";
import { type Content, Html, html } from "./html.ts";

/** Where figures are drawn: the browser's document or a stand-in, and the word that marks each, if any. */
export interface Canvas {
  document: Document;
  stamp: string | undefined;
}

export interface Named {
  name: string;
  colour: string;
}

export const swatch = (colour: string): Html => html`<span class="swatch" style="background:${colour}"></span>`;

/** A caption that is also the key to its chart. */
export function keyed(caption: string, series: Named[]): Html {
  return html`${caption}${series.map(({ name, colour }) => html` <span class="series">${swatch(colour)}${name}</span>`)}`;
}

/** The key to all of a section's figures. Nothing for a single series. */
export function legend(series: Named[]): Content {
  const items = series.map(({ name, colour }) => html`<li>${swatch(colour)}${name}</li>`);
  return items.length > 1 && html`<ul class="legend">${items}</ul>`;
}

const svg = ({ document }: Canvas, chart: Chart): Html => new Html(drawChart(document, chart).outerHTML);

const heading = ({ stamp }: Canvas, caption: Content): Html =>
  html`<figcaption>${caption}${stamp && html`<span class="stamp">${stamp}</span>`}</figcaption>`;

/** A chart under the name of its vertical axis. `overlay` lies on top of it. */
export function figure(canvas: Canvas, caption: Content, chart: Chart, overlay?: Html): Html {
  if (!overlay) return html`<figure>${heading(canvas, caption)}${svg(canvas, chart)}</figure>\n`;
  return html`<figure class="timed">${heading(canvas, caption)}<div class="plot">${svg(canvas, chart)}${overlay}</div></figure>\n`;
}

/** It fills the row, and so is drawn twice: for desktops and for phones. */
export function wideFigure(canvas: Canvas, caption: Content, chartOf: (width: number) => Chart): Html {
  const [wide, narrow] = [PAGE_WIDTH, PANEL_WIDTH].map((width) => svg(canvas, chartOf(width)));
  return html`<figure class="full">${heading(canvas, caption)}<div class="wide">${wide}</div><div class="narrow">${narrow}</div></figure>\n`;
}
