// Draws docs/report.png again, from the report of a default sweep:  npx tsx tools/readme-picture.ts runs/RUN
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { launchChromium } from "../test/chromium.ts";

const WIDTH_PX = 1100;
const MARGIN_PX = 12;

const [run] = process.argv.slice(2);
if (!run) throw new Error("Name the folder of a sweep, such as the one that `npm start` leaves.");
const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: WIDTH_PX, height: 900 } });
await page.goto(pathToFileURL(join(run, "report.html")).href);
const spectrum_px = await page
  .locator("section")
  .first()
  .evaluate((section) => section.getBoundingClientRect().bottom);
const clip = { x: 0, y: 0, width: WIDTH_PX, height: spectrum_px + MARGIN_PX };
await page.screenshot({ path: "docs/report.png", fullPage: true, clip });
await browser.close();
