import { readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Browser, BrowserContextOptions, Locator } from "playwright-core";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { LABEL } from "../../../../host/formats/bdf.ts";
import { chromiumPath, launchChromium } from "../../../chromium.ts";
import { sampleFolder, spectrumOf, TWO_ARCS } from "../sample-folder.ts";
import { channel, FAULTED, served, TOKEN } from "./served.ts";

const HOSTILE = `"'><img src=x onerror=window.ran=1>&amp;${"W".repeat(60)}`;
let browser: Browser;

/** At the test's end, the page must have had no error and have asked no other origin for anything. */
async function open(url: string, options: BrowserContextOptions = {}) {
  const context = await browser.newContext(options);
  const page = await context.newPage();
  const heard: string[] = [];
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => heard.push(`${error}`));
  page.on("console", (message) => /Failed to load resource/.test(message.text()) || heard.push(message.text()));
  page.on("request", (request) => request.url().startsWith(new URL(url).origin) || heard.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(heard).toEqual([]);
  });
  await page.goto(url);
  const tile = (name: string) => page.locator(".tile", { has: page.getByRole("link", { name, exact: true }) });
  return { page, tile };
}

const shows = (place: Locator, text: string | RegExp) => place.filter({ hasText: text }).first().waitFor();

describe.skipIf(!chromiumPath)("in Chromium (needs chromium on PATH)", () => {
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser.close());

  test("tiles follow their runs and show trouble; the keyboard stops one, and then all", async () => {
    const { root, dashboard } = await served();
    const [a, quiet] = ["a", "quiet", "b"].map((name) => channel(root, name, { simulated: name === "a" }));
    channel(root, "hot").run.finish(FAULTED);
    for (const name of ["run.json", "cell-1.bdf.csv"])
      utimesSync(join(quiet!.run.path, name), 0, Date.now() / 1000 - 300);
    const { page, tile } = await open(dashboard.url);
    await shows(tile("hot"), "over-temperature: The cell reached 65 °C.");
    await shows(tile("quiet"), /No new data for 5 min.*Stale/s);
    expect(page.url()).not.toContain(TOKEN);
    expect(await page.title()).toMatch(/^1 fault · \d warnings? · 3 live/);
    expect([await tile("a").locator(".tag").count(), await tile("b").locator(".tag").count()]).toEqual([1, 0]);

    await page.getByRole("button", { name: "Stop a", exact: true }).focus();
    a!.log.append([1, 3.5432, -1.25, -0.5, 31.25]);
    await shows(tile("a"), /3\.5432 V35\.0 %−1\.250 A31\.3 °C/);
    // The focus outlasts an update, and Enter pressed twice stops nothing.
    for (const key of ["Enter", "Enter", "Enter", "Escape", "Enter"]) await page.keyboard.press(key);
    await shows(page.locator("dialog[open]"), "Stop a?");
    for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
    await shows(tile("a"), /– A.*Stopped/s);
    await page.getByRole("button", { name: "Stop all" }).click();
    await shows(page.locator("dialog[open]"), "Stop all 2 live runs?");
    await page.locator("#confirm").click();
    await shows(page.locator(".chips"), "0 live");
  });

  test("a Nyquist plot grows, a gap breaks the lines, a drag zooms, and a lost server is shown and found again", async () => {
    const { root, dashboard, port } = await served();
    const { run, log } = channel(root, "sweep", { command: "eis" });
    const spectrum = run.table("cell-1.spectrum.csv", [
      LABEL.frequency_Hz,
      LABEL.re_ohm,
      LABEL.im_ohm,
      LABEL.sigma_ohm,
    ]);
    spectrum.append(TWO_ARCS[0]!);
    log.append(
      ...Array.from({ length: 100 }, (_, k) => [k + 1, 3.6 + (k + 1) / 1000, 1, 0, 25]).filter(
        ([t]) => t! <= 10 || t! >= 30,
      ),
    );
    run.event(30, "warning", "Carried on", { gap: { from_s: 10, to_s: 30 } });
    const { page } = await open(dashboard.url, { colorScheme: "dark" });
    const dots = page.locator("#spectrum .wide .points circle");
    await dots.first().waitFor();
    expect(await dots.count()).toBe(1);
    spectrum.append(...TWO_ARCS.slice(1, 20));
    await dots.nth(19).waitFor();
    await shows(page.locator(".banner"), "Simulated");
    await shows(page.locator("#notices"), "Nothing was measured for 20 s from 0:00:10.");
    expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe("rgb(13, 18, 24)");

    const voltage = page.locator("figure.timed").first();
    expect([await voltage.locator("[aria-label=line]").count(), await voltage.locator(".gap").count()]).toEqual([2, 1]);
    await voltage.scrollIntoViewIfNeeded();
    const { x, y, width } = (await voltage.locator(".area").boundingBox())!;
    await page.mouse.move(x + 0.6 * width, y + 20);
    await shows(voltage.locator(".cursor div"), "0:01:003.6600");
    await page.mouse.down();
    await page.mouse.move(x + 0.805 * width, y + 20);
    await page.mouse.up();
    await page.locator("#plots").press("End");
    await shows(page.locator("#spoken"), "Voltage / V: 3.6800");
    await page.keyboard.press("0");
    await voltage.locator(".gap").waitFor();

    await dashboard.close(0);
    await shows(page.locator("#lost"), "Connection lost");
    await shows(page.locator("#run-head .lamp"), "Unknown");
    await served({ root, port: Number(port) });
    await page.locator("#lost").waitFor({ state: "detached" });
  });

  test("past runs are filtered, overlaid and downloaded, and a report runs no script", async () => {
    const { root, dashboard } = await served();
    sampleFolder(join(root, "cell-new"), { rows: 20 });
    sampleFolder(join(root, "other"), { rows: 3 });
    const old = sampleFolder(join(root, "cell-old"), { rows: 20, spectra: [spectrumOf(0.05, [[0.02, 0.1]])] });
    writeFileSync(join(old, "report.html"), "<p>calm</p><script>document.body.textContent = 'ran'</script>");
    const { page } = await open(dashboard.url);
    await page.locator("#runs tbody tr").nth(2).waitFor();
    await page.keyboard.press("/");
    await page.keyboard.type("CELL-");
    await shows(page.locator("#runs h2"), "2 of 3");
    for (const name of ["cell-new", "cell-old"]) await page.getByLabel(`Compare ${name}`).check();
    await page.getByRole("link", { name: "Compare 2 runs" }).click();
    await page.locator("#spectrum .wide .points circle").nth(81).waitFor();
    expect(await page.locator("#spectrum .legend li").allTextContents()).toEqual(["cell-new", "cell-old"]);

    await page.getByRole("link", { name: "cell-old" }).click();
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByText("cell-1.spectrum.csv").click(),
    ]);
    expect(download.suggestedFilename()).toBe("cell-old_cell-1.spectrum.csv");
    expect(readFileSync(await download.path())).toEqual(readFileSync(join(old, "cell-1.spectrum.csv")));
    const [report] = await Promise.all([page.context().waitForEvent("page"), page.getByText("report.html").click()]);
    await report.waitForLoadState();
    expect(await report.evaluate(() => [document.querySelector("p")?.textContent, origin])).toEqual(["calm", "null"]);
  });

  test("a phone gives the token, and every view fits it and keeps users' text as text", async () => {
    const { root, port } = await served({ host: "0.0.0.0" });
    const { run } = channel(root, HOSTILE, {
      command: HOSTILE,
      cells: [{ name: HOSTILE }],
      settings: { [HOSTILE]: HOSTILE },
    });
    run.event(1, "warning", HOSTILE);
    run.table("telemetry.csv", [LABEL.time_s, HOSTILE]).append([0, 1], [1, 2]);
    writeFileSync(join(run.path, HOSTILE), "");
    channel(root, "b").run.finish({ ...FAULTED, fault: { ...FAULTED.fault, name: HOSTILE, message: HOSTILE } });
    const { page, tile } = await open(`http://127.0.0.1:${port}/`, { viewport: { width: 320, height: 640 } });
    const check = async (places: string[]) => {
      for (const place of places) await shows(page.locator(place), HOSTILE);
      const found = await page.evaluate(() => [
        document.documentElement.scrollWidth,
        document.images.length,
        "ran" in window,
      ]);
      expect(found).toEqual([320, 0, false]);
    };
    const unlock = async (text: string) => {
      await page.locator("#token").fill(text);
      await page.keyboard.press("Enter");
    };
    await unlock("wrong ö");
    await shows(page.locator("#locked"), "not this dashboard's token");
    await unlock(`http://bench:8642/#token=${TOKEN}`);
    await check([".tile.fault", ".tile .head", "#runs"]);
    await tile(HOSTILE).getByRole("link").click();
    await check(["h1", "#notices", "figcaption", "#events", "#downloads"]);
    await page.locator("#run-head .stop").click();
    await check(["dialog"]);
  });
});
