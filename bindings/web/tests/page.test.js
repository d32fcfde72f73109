/** The page as a student uses it, against the pictures of the command. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";

import { PNG } from "pngjs";

import { PROJECT, settled, start } from "./browser.js";

const site = await start();
const folder = mkdtempSync(join(tmpdir(), "halfway-"));
cpSync(join(PROJECT, "scenes"), folder, { recursive: true });
after(async () => {
  await site.stop();
  rmSync(folder, { recursive: true });
});

const FLOOR = "shading/cut-off.toml --size 640x480";

function halfway(line) {
  const env = { ...process.env, PATH: `${join(PROJECT, "target/debug")}:${process.env.PATH}` };
  return execFileSync("sh", ["-c", line], { cwd: folder, env, maxBuffer: 1 << 26 });
}

const rendered = (flags) => PNG.sync.read(halfway(`halfway render ${flags} -o -`)).data;

async function canvas(page, side) {
  await settled(page);
  const url = await page.evaluate((id) => document.getElementById(id).toDataURL(), `picture-${side}`);
  return PNG.sync.read(Buffer.from(url.split(",")[1], "base64")).data;
}

function distance(a, b) {
  assert.equal(a.length, b.length);
  return a.reduce((most, level, i) => Math.max(most, Math.abs(level - b[i])), 0);
}

const assertAlike = (a, b) => assert.ok(distance(a, b) <= 1, `${distance(a, b)} levels apart`);

async function copied(page, button) {
  await page.evaluate(() => document.getElementById("message").replaceChildren());
  await page.click(button);
  await page.waitForSelector("#message:not(:empty)");
  return page.evaluate(() => navigator.clipboard.readText());
}

/** The copied scene file, drawn by the command in its first line, has the pictures of the saved PNG. */
async function assertSceneFileDrawsTheSheet(page, where) {
  await settled(page);
  const text = await copied(page, "#copy");
  writeFileSync(join(folder, where, "scene.toml"), text);
  const { panels } = JSON.parse(halfway(`cd ${where} && ${text.split("\n")[0].slice(2)} --json -o sheet.png`));
  const theirs = PNG.sync.read(readFileSync(join(folder, where, "sheet.png")));
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
  const ours = PNG.sync.read(readFileSync(await download.path()));
  const panel = (sheet, [x, y]) => {
    const cut = new PNG({ width: 640, height: 480 });
    PNG.bitblt(sheet, cut, x, y, 640, 480, 0, 0);
    return cut.data;
  };
  for (const side of [0, 1]) assertAlike(panel(ours, [640 * side, 0]), panel(theirs, panels[side].rect));
}

async function drop(page, files) {
  const dataTransfer = await page.evaluateHandle(
    (files) => {
      const transfer = new DataTransfer();
      for (const [name, base64] of files)
        transfer.items.add(new File([Uint8Array.from(atob(base64), (it) => it.charCodeAt(0))], name));
      return transfer;
    },
    Object.entries(files).map(([name, bytes]) => [name, Buffer.from(bytes).toString("base64")]),
  );
  await page.dispatchEvent("body", "drop", { dataTransfer });
}

test("it opens on the floor, with the command's pictures and figures, in under 2 MB", async () => {
  const page = await site.open();
  assertAlike(await canvas(page, 0), rendered(`${FLOOR} --shading phong`));
  assertAlike(await canvas(page, 1), rendered(`${FLOOR} --shading blinn-phong`));
  const { rmse } = JSON.parse(halfway(`halfway compare ${FLOOR} --json -o sheet.png`)).panels[1];
  assert.ok(Math.abs(Number(await page.textContent("#rmse")) - rmse) < 0.02);
  assert.equal(await page.locator("#lobes-0 polyline").count(), 12);
  const bytes = [...new Set(site.served)].reduce((sum, file) => sum + gzipSync(readFileSync(file)).length, 0);
  assert.ok(bytes < 2e6, `${bytes} bytes`);
});

test("sliders and B change it as the command's flags do", async () => {
  const page = await site.open();
  const lobes = await page.innerHTML("#lobes-0");
  await page.fill("#shininess", "4");
  await page.fill("#specular", "2");
  await page.keyboard.press("b");
  assertAlike(await canvas(page, 0), rendered(`${FLOOR} --shading blinn-phong:16 --set render.strengths=1,1,2`));
  assert.notEqual(await page.innerHTML("#lobes-0"), lobes);
  await page.selectOption("#model-1", "pbr");
  await page.fill("#roughness", "0.3");
  assertAlike(
    await canvas(page, 1),
    rendered(`${FLOOR} --shading pbr --set render.strengths=1,1,2 --set materials.floor.roughness=0.3`),
  );
});

test("a formula is drawn, and a fault in it shows in place while the picture stays", async () => {
  const page = await site.open();
  await page.fill("#formula-specular", "pow(max(dot(r, v), 0), shininess)");
  const good = await canvas(page, 1);
  assertAlike(good, await canvas(page, 0));
  await page.fill("#formula-specular", "pow(max(dot(r, <b>v</b>), 0), 2)");
  assert.equal(distance(await canvas(page, 1), good), 0);
  assert.match(await page.textContent("#fault-specular"), /<b>v/);
  assert.equal(await page.textContent("#fault-specular mark"), "<");
  assert.equal(await page.locator("#fault-specular b").count(), 0);
});

test("drags, keys and a match end up in the link and in the scene file", async () => {
  const page = await site.open("#scene=exponent");
  const before = await canvas(page, 0);
  const { x, y } = await page.locator("#picture-0").boundingBox();
  await page.mouse.move(x + 100, y + 100);
  await page.mouse.down();
  await page.mouse.move(x + 160, y + 120, { steps: 3 });
  await page.mouse.up();
  const orbited = await canvas(page, 0);
  await page.keyboard.press("Shift+ArrowUp");
  assert.ok(distance(before, orbited) > 20 && distance(orbited, await canvas(page, 0)) > 10);
  await page.click("#match");
  await page.waitForFunction(() => location.hash.includes("factor"));
  await assertSceneFileDrawsTheSheet(page, "shading");
  const other = await site.open((await copied(page, "#share")).slice(site.url.length));
  assert.equal(distance(await canvas(other, 1), await canvas(page, 1)), 0);
});

test("every lesson opens, and its two sides differ", async () => {
  const page = await site.open();
  const names = await page.locator("#lesson option:enabled").evaluateAll((all) => all.map((it) => it.value));
  assert.ok(names.length >= 8);
  for (const name of names.slice(1)) {
    const text = await page.textContent("#lesson-text");
    await page.selectOption("#lesson", name);
    await page.waitForFunction((old) => document.getElementById("lesson-text").textContent !== old, text);
    assert.ok(distance(await canvas(page, 0), await canvas(page, 1)) > 10, name);
    assert.equal(await page.textContent("#message"), "", name);
  }
});

test("a dropped model shows with its texture, and a bad one leaves it in place", async () => {
  const page = await site.open();
  const names = ["vase.obj", "vase.mtl", "vase.png"];
  await drop(page, Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, "assets", name))])));
  await page.waitForSelector("#own:not([hidden])", { state: "attached" });
  const vase = await canvas(page, 0);
  const theirs = rendered("assets/vase.obj --size 640x480 --shading phong");
  // The page rounds the camera's place for the scene file, which moves a few edge samples.
  assert.ok(vase.filter((level, i) => Math.abs(level - theirs[i]) > 1).length < vase.length / 1000);
  await drop(page, { "<img src=x>.obj": "v 0 0 0\nf 1 2 3\n" });
  await page.waitForSelector("#message.error");
  assert.match(await page.textContent("#message"), /^<img src=x>\.obj:2: /);
  assert.equal(distance(await canvas(page, 0), vase), 0);
  await page.fill("#shininess", "1");
  await page.locator("#pictures").press("Shift+ArrowRight");
  assert.ok(distance(await canvas(page, 0), vase) > 20);
  await assertSceneFileDrawsTheSheet(page, "assets");
});

test("a bad link gives a message as text, and the floor", async () => {
  const page = await site.open("#scene=<i>x</i>&shininess=-4&models=a,b&orbit=NaN,1&specular=)");
  assert.match(await page.textContent("#message.error"), /scene=<i>x<\/i>, shininess=-4, orbit=NaN,1, models=a,b/);
  assert.ok((await page.textContent("#fault-specular")).length > 0);
  assertAlike(await canvas(page, 0), rendered(`${FLOOR} --shading phong`));
});

test("on a phone it fits the width, follows a finger, and has all three views", async () => {
  const page = await site.open("", {
    viewport: { width: 360, height: 740 },
    hasTouch: true,
    isMobile: true,
    colorScheme: "dark",
  });
  const { x, y } = await page.locator("#picture-0").boundingBox();
  const screen = await page.context().newCDPSession(page);
  const touch = (type, ...touchPoints) => screen.send("Input.dispatchTouchEvent", { type, touchPoints });
  await touch("touchStart", { x: x + 20, y: y + 40 });
  for (const by of [50, 80]) await touch("touchMove", { x: x + by, y: y + 40 });
  await page.waitForFunction(() => location.hash.includes("orbit"));
  // A finger that leaves while it moves is a fling, and the browser takes the next tap as stopping that.
  await page.waitForTimeout(300);
  await touch("touchEnd");
  for (const [view, shown] of [
    ["wipe", "#wipe"],
    ["difference", "#picture-2"],
    ["side", "#picture-1"],
  ]) {
    await page.tap(`#view-${view}`);
    await page.waitForSelector(shown);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 360), view);
  }
  assert.ok((await canvas(page, 2)).some((level, i) => i % 4 === 0 && level > 200));
});
