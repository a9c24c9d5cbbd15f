// Needs Debian's chromium.
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { magnetised, run, scratch } from "../analysis/runs.ts";
import { larmor } from "../cli/larmor.ts";

Deno.test("in Chromium the slider changes the map, with no error and no request", async () => {
  const cwd = scratch();
  const name = "<img src=x onerror=alert(1)> & </template>";
  const store = await run(magnetised([12, 10], [name, "electrons"]), `${cwd}/run`, { name });
  const { code, stderr } = await larmor(["report", "run", "--out", "run.html"], { cwd });
  assert.equal(code, 0, stderr);

  const browser = await chromium.launch({ executablePath: "/usr/bin/chromium" });
  try {
    const page = await browser.newPage({ offline: true });
    const address = pathToFileURL(`${cwd}/run.html`).href;
    const [errors, requests] = [[], []];
    page.on("console", (message) => errors.push(message.text()));
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(address);

    assert.equal(await page.textContent("h1"), name);
    assert.deepEqual(
      await page.locator(".warnings li").allTextContents(),
      store.attributes.warnings,
    );
    const seen = async () => ({
      time: await page.textContent("#time"),
      map: await page.locator("#frame image").first().screenshot(),
    });
    const last = await seen();
    await page.getByRole("slider").press("Home");
    const first = await seen();
    await page.getByRole("slider").press("End");
    assert.deepEqual([first.time, last.time], ["t = 0", "t = 0.4"]);
    assert.ok(!first.map.equals(last.map));
    assert.ok((await seen()).map.equals(last.map));

    assert.deepEqual(errors, []);
    assert.deepEqual(requests.filter((url) => !url.startsWith("data:")), [address]);
  } finally {
    await browser.close();
  }
});
