// What the dashboard adds to the report's style: a dark palette, the bar, the tiles and the cursor.

import { STYLE } from "../../page/style.ts";
import { colourOf, FRAME_COLOUR, GRID_COLOUR } from "../../plots/chart.ts";

const DARK_SERIES = ["#4aa9ea", "#ff8a4c", "#2fcf9f", "#eb9cc8", "#f2c14e", "#a5dcfb", "#ae93f0"];
/** A plot carries its colours, so that it can be copied out of a page. In the dark, these rules outrank them. */
const DARK_INK = [
  ...DARK_SERIES.map((dark, index) => [colourOf(index), dark]),
  [GRID_COLOUR, "#232d38"],
  [FRAME_COLOUR, "#4b5a69"],
  ["white", "var(--card)"],
].map(
  ([light, dark]) =>
    `.dark [stroke="${light}"] { stroke: ${dark} } .dark [fill="${light}"] { fill: ${dark} }
.dark .swatch[style$="${light}"] { background: ${dark} !important }`,
);

export const DASHBOARD_STYLE = `${STYLE}
:root { --live: #0a6fae; --charge: #087a70; --rest: #675aa8; --stop: #c2271d; scroll-padding-top: 110px }
:root.dark { color-scheme: dark; --ink: #e8eef4; --soft: #97a5b4; --rule: #2a3541; --page: #0d1218; --card: #161d26;
  --faint: #222c37; --axis: #aebac6; --link: #6cbcf5; --live: #4aa9ea; --good: #4fcb87; --bad: #ff7b72; --warn: #f0b04a;
  --charge: #35cdb8; --rest: #b0a6e8; --stamp: #3b3110; --stamp-ink: #f3d673 }
${DARK_INK.join("\n")}
.running { --accent: var(--live) }
.running.charging { --accent: var(--charge) }
.running.rest { --accent: var(--rest) }
.ended { --accent: var(--soft) }
:focus-visible { outline: 2px solid var(--link); outline-offset: 2px }
h1:focus-visible { outline: 0 }
.unseen { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); white-space: nowrap }
main { max-width: 1200px; padding-bottom: 32px }
main.overview { max-width: 2400px; padding-top: 14px }
main.lost .value, main.lost .gauge, main.lost svg { opacity: .4 }
small { color: var(--soft); font-size: 12.5px; font-weight: 400 }
h2 { font-size: 16px }
h2 > * { margin-left: 10px }
code { padding: 2px 6px; border-radius: 4px; background: var(--faint); font-size: 13px; white-space: nowrap }

button, .button, input { min-height: 32px; padding: 4px 12px; border: 1px solid var(--rule); border-radius: 6px;
  background: var(--card); color: inherit; font: inherit; font-size: 14px }
button, .button { display: inline-flex; align-items: center; justify-content: center; cursor: pointer; text-decoration: none;
  white-space: nowrap }
button:hover, .button:hover { border-color: var(--soft) }
button:disabled { opacity: .4; cursor: default }
.primary, .choices [aria-pressed=true] { background: var(--ink); border-color: var(--ink); color: var(--card) }
.stop { gap: 7px; font-weight: 600 }
.stop::before { content: ""; width: 9px; height: 9px; border-radius: 1px; background: var(--bad) }
.stop:enabled:hover { border-color: var(--bad) }
.stop.solid { background: var(--stop); border-color: var(--stop); color: #fff }
.stop.solid::before { background: #fff }
.toolbar { display: flex; flex-wrap: wrap; align-items: center; gap: 8px 12px; margin-bottom: 10px }
.toolbar h2 { margin: 0 auto 0 0 }
.choices { display: flex; gap: 4px }
.choices button { padding-inline: 10px; font-size: 13px }

#masthead { position: sticky; top: 0; z-index: 3 }
.top { --ink: #e8eef4; --soft: #97a5b4; --rule: #34424f; --card: #1d2833; --live: #4aa9ea; --bad: #ff7b72; --warn: #f0b04a;
  --link: #6cbcf5; display: flex; align-items: center; gap: 8px; padding: 8px 20px; background: #121b24; color: var(--ink);
  color-scheme: dark; border-bottom: 1px solid #2a3541 }
.brand { min-width: 3.6em; margin-right: 10px; overflow: hidden; color: inherit; font-size: 18px; font-weight: 700;
  letter-spacing: -.02em; text-decoration: none; text-overflow: ellipsis; white-space: nowrap }
.brand small { margin-left: 10px; font-size: 13px; letter-spacing: 0 }
.chips { display: flex; flex: 1; gap: 6px }
.chip { border-radius: 16px }
.chip[aria-pressed=true] { border-color: var(--ink) }
#filter { width: 180px; min-width: 0 }
#theme { flex: none; width: 34px; padding: 0 }
#theme::before { content: ""; width: 14px; height: 14px; border: 1.5px solid; border-radius: 50%; box-sizing: border-box;
  background: linear-gradient(90deg, currentColor 50%, transparent 50%) }
.alert { padding: 8px 20px; background: var(--accent); color: var(--card); font-size: 14px }
.alert button { min-height: 26px; padding-block: 0; color: var(--ink) }
.lamp { color: var(--accent); font-size: 13px; font-weight: 600; white-space: nowrap }
.lamp::before { content: ""; display: inline-block; width: 9px; height: 9px; margin-right: 6px; border-radius: 50%;
  background: currentColor }
.lamp.ended::before { background: none; box-shadow: inset 0 0 0 1.5px }
.lamp.warning::before { border-radius: 0; clip-path: polygon(50% 0, 100% 100%, 0 100%) }
.lamp.fault::before { border-radius: 0; clip-path: polygon(50% 0, 100% 50%, 50% 100%, 0 50%) }
.tag, .flag { flex: none; padding: 0 5px; border-radius: 3px; font-size: 11px; font-weight: 700; white-space: nowrap }
.tag { background: var(--stamp); color: var(--stamp-ink); font-size: 10px; letter-spacing: .05em; text-decoration: none;
  text-transform: uppercase }
.flag { margin-left: 6px; box-shadow: inset 0 0 0 1px; color: var(--warn) }
.value { white-space: nowrap }
.value small { display: inline }
.value.none { color: var(--soft) }
.gauge { display: block; height: 4px; overflow: hidden; border-radius: 2px; background: var(--rule) }
.gauge i { display: block; height: 100%; background: var(--accent) }

.group { margin-bottom: 18px }
.group h2 { margin-bottom: 8px }
.tiles { display: grid; grid-template-columns: repeat(auto-fill, minmax(250px, 1fr)); gap: 10px }
.tile { position: relative; display: flex; flex-direction: column; gap: 5px; min-width: 0; padding: 11px 14px 8px;
  background: var(--card); border: 1px solid var(--rule); border-radius: 8px }
.tile:hover { border-color: var(--soft) }
.tile.fault, .tile.warning { border-color: var(--accent); background: color-mix(in srgb, var(--accent) 8%, var(--card)) }
.tile:not(.running) .value { color: var(--soft) }
.head, .major, .minor, .foot { display: flex; align-items: baseline; justify-content: space-between; gap: 6px }
.head a { overflow: hidden; color: inherit; font-size: 14px; font-weight: 600; text-decoration: none; text-overflow: ellipsis;
  white-space: nowrap; outline: 0 }
.head .flag { position: relative; margin: 0 0 0 auto }
.head a::after { content: ""; position: absolute; inset: -1px; border-radius: 8px }
.head a:focus-visible::after { outline: 2px solid var(--link); outline-offset: 1px }
.major .voltage_V { font-size: 29px; font-weight: 600; line-height: 1.15; letter-spacing: -.02em }
.major .voltage_V small { font-size: 15px }
:not(.small) > .tile .major .soc::before { content: "SOC "; color: var(--soft); font-size: 11px }
.cells { display: table; width: 100%; font-size: 13.5px; line-height: 1.42 }
.cells div { display: table-row }
.cells .value { display: table-cell }
.cells .value + .value { text-align: right }
.cells .voltage_V { font-weight: 600 }
.more { color: var(--soft); font-size: 12px; white-space: nowrap }
.sketch { width: 100%; margin: auto 0 0; aspect-ratio: 5; overflow: visible; fill: none; stroke: var(--accent);
  stroke-width: 1.5; stroke-linejoin: round }
.sketch polyline { vector-effect: non-scaling-stroke }
.remark { display: -webkit-box; margin: auto 0; overflow: hidden; -webkit-box-orient: vertical; -webkit-line-clamp: 3;
  color: var(--warn); font-size: 12.5px; line-height: 1.3 }
.fault .remark { color: var(--bad) }
.foot { align-items: center; min-height: 32px; line-height: 1.3 }
.foot div { min-width: 0; overflow: hidden; text-overflow: ellipsis; white-space: nowrap }
.footnote { margin-bottom: -5px; overflow: hidden; font-size: 12px; text-overflow: ellipsis; white-space: nowrap }
.tile .stop { position: relative; flex: none; margin-right: -5px; padding-block: 0; padding-inline: 9px; font-size: 13px }
.small { grid-template-columns: repeat(auto-fill, minmax(138px, 1fr)); gap: 5px }
.small .tile { gap: 1px; padding: 5px 8px 3px; border-radius: 6px; font-size: 12px; line-height: 1.3 }
.small .head a { font-size: 12.5px }
.small .major .voltage_V { font-size: 15px }
.small .value small, .small .major .voltage_V small { font-size: 10px }
.small .gauge { height: 3px; margin-block: 1px }
.small .lamp { font-size: 11.5px }
.small .foot { min-height: 24px }
.small .tile .stop { width: 24px; min-height: 24px; margin-right: -6px; padding: 0; background: none }
.small .tile .stop:not(:hover) { border-color: transparent }
.small .stop:not(:hover, :focus-visible)::before { background: var(--soft) }
.small .stop span { display: none }
.idle { margin-bottom: 16px; padding: 34px 20px; border: 1px dashed var(--soft); border-radius: 8px; text-align: center }
.idle p { margin: 6px 0 0; color: var(--soft) }

#runs .scroll { position: relative }
#runs td, #compared td { padding-block: 5px; vertical-align: middle; font-size: 13.5px; overflow-wrap: normal }
#runs td:first-child { width: 30px; padding: 0 }
#runs label { display: flex; padding: 7px 10px 7px 3px; cursor: pointer }
#runs input { width: 16px; height: 16px; min-height: 0; margin: 0; accent-color: var(--link) }
#runs .name, #compared td:first-child { overflow-wrap: anywhere }
#compared tr:first-child td { border: 0 }
td a, .back, #downloads a { text-decoration: none }
td a:hover, .back:hover, #downloads a:hover { text-decoration: underline }
header { padding: 14px 0 }
header p { margin: 0; font-size: 13.5px }
header .toolbar { margin: 0 0 2px }
header h1 { margin: 0; font-size: 24px }
header .lamp { font-size: 15px }
header .stop { margin-left: auto }
.back { display: block; width: fit-content; padding: 4px 0; font-size: 13.5px }
#notices .banner { position: static; margin: 0 0 12px; padding: 5px 14px; border: 0; border-radius: 6px; text-align: left;
  background: var(--stamp); color: var(--stamp-ink); font-size: 13px }
#notices .notice { margin-bottom: 12px; padding-block: 8px; font-size: 14px }
.meters { --accent: var(--live); margin-bottom: 16px }
.meters.past { --accent: var(--soft) }
.meters.past .value { color: var(--soft) }
.meters dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(140px, 1fr)); gap: 10px; margin: 0 }
.meters dl div { padding: 10px 16px 12px; background: var(--card); border: 1px solid var(--rule); border-radius: 8px }
.meters dt { color: var(--soft); font-size: 12.5px }
.meters dd { margin: 0; font-size: clamp(24px, 3.4vw, 36px); font-weight: 600; line-height: 1.25; letter-spacing: -.02em }
.meters dd small { font-size: .5em; letter-spacing: 0 }
.meters td { vertical-align: middle; white-space: nowrap }
.meters td .value { font-size: clamp(13px, 3.6vw, 18px); font-weight: 600 }
#downloads ul { columns: 240px; column-gap: 36px; margin: 0; padding: 0; list-style: none; font-size: 14px }
#downloads li { display: flex; align-items: baseline; justify-content: space-between; gap: 12px; padding: 3px 0; break-inside: avoid }
#downloads small { white-space: nowrap }
#setup h2 { display: none }

#plots { border-radius: 4px; outline-offset: 4px }
.plot { position: relative; -webkit-user-select: none; user-select: none }
figure.timed svg[viewBox] { max-width: none; font-size: 11.5px }
figure.timed [aria-label=line] { stroke-width: 1.4 }
.area { position: absolute; cursor: crosshair; touch-action: pan-y pinch-zoom }
.area * { pointer-events: none }
.area i { position: absolute; top: 0; bottom: 0 }
.cursor > i { border-left: 1px solid var(--soft); background: color-mix(in srgb, var(--link) 16%, transparent) }
.cursor div { position: absolute; top: 4px; z-index: 1; margin: 0 8px; padding: 2px 7px; background: var(--card);
  border: 1px solid var(--rule); border-radius: 4px; color: var(--soft); font-size: 12px; white-space: nowrap }
.cursor b { display: block; color: var(--ink) }
dialog, #locked { width: min(440px, calc(100vw - 24px)); padding: 20px 22px; background: var(--card); color: inherit;
  border: 1px solid var(--rule); border-radius: 10px }
dialog::backdrop { background: #000a }
dialog h2 { font-size: 19px }
dialog > .toolbar { justify-content: flex-end; margin: 18px 0 0 }
#locked { margin: 12vh auto }
#token { flex: 1; min-width: 0 }
@media (pointer: coarse) {
  button, .button, input { min-height: 40px }
  input { font-size: 16px }
  .small .tile .stop { width: 36px; min-height: 32px }
}
@media screen and (max-width: 720px) {
  .top { flex-wrap: wrap; gap: 6px; padding: 6px 10px }
  .brand { flex: 1 1 calc(100% - 190px) }
  .small .tile .stop { width: auto; margin-right: -2px; gap: 4px; font-size: 12px }
  .small .stop span { display: inline }
  .chips { order: 1; flex: 1 1 auto }
  .chip { min-height: 32px; padding-inline: 9px }
  #filter { order: 2; flex: 1 1 70px; width: 70px; min-height: 32px }
  .alert { padding-inline: 10px }
  .roomy, #compared td:nth-child(3) { display: none }
  #runs .lamp { display: block; width: 8.6em; white-space: normal }
  #runs .number { display: none }
  #runs .name { width: 100% }
  header h1 { font-size: 20px }
}
`;
