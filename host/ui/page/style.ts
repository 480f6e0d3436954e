// Plots scale with their column, so their font size, in SVG units, grows where the column is narrow.
export const STYLE = `
:root { color-scheme: only light; --ink: #17212b; --soft: #55626f; --rule: #dde3e9; --accent: var(--soft);
  --page: #f2f4f7; --card: #fff; --faint: #edf0f3; --axis: #3c4854; --link: #0060a0;
  --good: #13733f; --bad: #b9251c; --warn: #975700; --stamp: #fff3c4; --stamp-ink: #6b5200;
  scroll-padding-top: 48px }
* { box-sizing: border-box }
body { margin: 0; background: var(--page); color: var(--ink); overflow-wrap: anywhere; font-variant-numeric: tabular-nums;
  font: 15px/1.45 system-ui, -apple-system, "Segoe UI", Roboto, "Liberation Sans", sans-serif;
  -webkit-text-size-adjust: 100%; -webkit-print-color-adjust: exact; print-color-adjust: exact }
main, footer { max-width: 1080px; margin: 0 auto; padding: 0 20px }
footer { padding-block: 4px 28px; color: var(--soft); font-size: 13px }
header { padding: 20px 0 14px }
header p { margin: 4px 0 0; color: var(--soft) }
header p span { display: inline-block }
h1 { margin: 0 14px 0 0; display: inline; font-size: 28px; line-height: 1.25; letter-spacing: -.015em; vertical-align: middle }
h2 { margin: 0 0 12px; font-size: 18px; break-after: avoid }
h3, figcaption, summary { margin: 0 0 4px; font-size: 14px; font-weight: 600; break-after: avoid }
summary { margin: 0; padding: 6px 0; cursor: pointer }
section { margin-bottom: 16px; padding: 18px 22px; background: var(--card); border: 1px solid var(--rule); border-radius: 8px }
.banner { position: sticky; top: 0; z-index: 1; padding: 7px 20px; text-align: center; font-size: 14px;
  background: #ffdf6b; color: #3a2c00; border-bottom: 1px solid #c9a327 }
.banner b, .badge { text-transform: uppercase; letter-spacing: .07em }
.banner b { margin-right: 6px }
.complete { --accent: var(--good) }
.faulted, .fault { --accent: var(--bad) }
.interrupted, .unfinished, .warning { --accent: var(--warn) }
.badge { display: inline-block; padding: 3px 11px; border-radius: 20px; vertical-align: middle;
  background: var(--accent); color: var(--card); font-size: 12px; font-weight: 700 }
.notice { margin: 0 0 16px; padding: 12px 18px; background: var(--card); border: 1px solid var(--accent);
  border-left-width: 6px; border-radius: 8px }
.notice b, .kind { color: var(--accent); font-weight: 600 }
.notice p { margin: 2px 0 0 }
.readings { display: flex; flex-wrap: wrap; gap: 8px; margin: 0 0 16px }
.readings div { flex: 1 1 auto; padding: 9px 12px; background: var(--card); border: 1px solid var(--rule); border-radius: 8px }
.readings dt { color: var(--soft); font-size: 12.5px }
.readings dd { margin: 0; font-size: 17px; font-weight: 600 }
.columns { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 16px 28px }
.columns + .scroll, .columns + details { margin-top: 14px }
.full { grid-column: 1 / -1 }
.flow { columns: 380px; column-gap: 28px }
.flow > div { padding-bottom: 16px; break-inside: avoid }
figure { margin: 0; break-inside: avoid }
figure svg[viewBox] { width: 100%; font-family: inherit; font-size: 11px; color: var(--axis) }
figure.full svg[viewBox] { font-size: 12px }
.stamp { float: right; margin-right: 3%; padding: 0 6px; border-radius: 3px; background: var(--stamp); color: var(--stamp-ink);
  font-size: 11px; font-weight: 400 }
.full .stamp { margin-right: 14px }
.narrow { display: none }
.part + .part { margin-top: 18px; padding-top: 14px; border-top: 1px solid var(--rule) }
.stack > * + * { margin-top: 16px }
.lead { margin: 0 0 14px }
a { color: var(--link) }
.note { margin: 12px 0 0; color: var(--soft); font-size: 13px }
.legend { display: flex; flex-wrap: wrap; gap: 2px 18px; margin: -4px 0 12px; padding: 0; list-style: none; font-size: 13px }
.swatch { display: inline-block; width: 10px; height: 10px; margin-right: 6px; border-radius: 50% }
.series { margin-left: 8px; font-size: 13px; font-weight: 400; white-space: nowrap }
.series .swatch { margin-right: 4px }
.bar { width: 9em; margin-top: 5px; background: var(--faint) }
.bar div { height: 9px }
.scroll { overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-size: 13px }
th, td { padding: 3px 14px 3px 0; text-align: left; vertical-align: top; border-top: 1px solid var(--faint) }
th:last-child, td:last-child { padding-right: 0 }
th { color: var(--soft); font-weight: 600; border: 0; vertical-align: bottom; overflow-wrap: normal }
tr { break-inside: avoid }
.number { text-align: right }
.number, .kind, .word { white-space: nowrap }
td.key { width: 56%; color: var(--soft) }
td.message { width: 100% }
td.wording { min-width: 14em; width: 34% }
#steps th, #files th { white-space: normal }
td small { display: block; color: var(--soft); font-size: 12px }
@media screen and (max-width: 720px) {
  main, footer { padding-inline: 10px }
  section { padding: 14px 12px }
  h1 { font-size: 23px }
  .banner { padding: 5px 10px; font-size: 12.5px }
  .columns { grid-template-columns: minmax(0, 1fr) }
  .wide { display: none }
  .narrow { display: block }
}
@media screen and (max-width: 480px) {
  figure svg[viewBox], figure.full svg[viewBox] { font-size: 13.5px }
  .readings { gap: 6px }
  .readings div { flex-basis: 45%; padding: 6px 10px }
  .readings dd { font-size: 16px }
}
@media print {
  @page { margin: 14mm }
  body { background: none; font-size: 13px }
  main, footer { padding: 0 }
  section { padding: 12px 0 0; border-width: 1px 0 0; border-radius: 0 }
  .banner { position: static }
  .readings div { padding: 4px 8px }
  .readings dt { font-size: 10px }
  .flow { columns: 2 }
  .readings dd { font-size: 14px }
  figure svg[viewBox], figure.full svg[viewBox] { font-size: 13px }
  table, td small, .note, footer { font-size: 11px }
  th, td { padding-block: 1px }
  details::details-content { content-visibility: visible }
}
`;
