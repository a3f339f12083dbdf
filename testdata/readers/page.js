// Uses the demo's report as a person would. Arguments: CHROMIUM PAGE TEXT, where TEXT is
// markup from an input that must show as it is.
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const [executablePath, path, text] = process.argv.slice(2);
const browser = await chromium.launch({ executablePath, args: ["--disable-quic", "--disable-background-networking"] });
try {
  const page = await browser.newPage(), address = pathToFileURL(path).href;
  /** @type {string[]} */
  const problems = [];
  page.on("console", message => message.type() === "error" && problems.push(message.text()));
  page.on("pageerror", error => problems.push(String(error)));
  page.on("request", request => request.url() !== address && problems.push(`a request for ${request.url()}`));
  await page.goto(address);

  const rows = page.locator("#events tbody tr");
  /** @type {(n: number) => Promise<number[]>} */
  const column = async n => (await rows.locator(`td:nth-child(${n})`).allTextContents()).map(cell => parseInt(cell.replaceAll(",", "")));
  const all = await rows.count();
  for (const sign of [-1, 1]) {
    await page.getByRole("button", { name: "Prefixes" }).click();
    const prefixes = await column(6);
    assert.deepEqual(prefixes, prefixes.toSorted((a, b) => sign * (a - b)));
  }
  for (let i = 0; i < all; i++) {
    await rows.nth(i).click();
    assert.ok((await page.locator("#detail").textContent()).includes(await rows.nth(i).getAttribute("data-id")));
    assert.equal(await page.locator("#valley line.leaking").count(), 1);
    assert.doesNotMatch(await page.locator("#timeline .area").getAttribute("d"), /NaN/);
  }
  await page.selectOption("#type", "5");
  assert.deepEqual(new Set(await column(3)), new Set([5]));
  await page.selectOption("#type", "");
  await page.selectOption("#confidence", "high medium");
  assert.equal(await rows.count(), 6);
  await page.fill("#search", "more_specifics");
  assert.deepEqual(await column(3), [6]);

  assert.ok((await page.locator("#detail h2").textContent()).includes(text));
  assert.ok((await page.locator("#health").textContent()).includes(text.replaceAll("/", "")));
  assert.equal(await page.locator("img").count(), 0);
  assert.deepEqual(problems, []);
} finally {
  await browser.close();
}
