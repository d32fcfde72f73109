/** Prints the bytes before the first picture, and the frames a second during a drag. Run it under `taskset -c 0` for one core. */

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

import { start } from "./browser.js";

const SECONDS = 4;

/** Presses an arrow key again whenever a pair of pictures has been painted, so the figures' share counts too. */
function framesPerSecond([seconds, shiftKey]) {
  const paint = CanvasRenderingContext2D.prototype.putImageData;
  const press = (key) =>
    document.getElementById("pictures").dispatchEvent(new KeyboardEvent("keydown", { key, shiftKey }));
  const begin = performance.now();
  let frames = 0;
  return new Promise((resolve) => {
    CanvasRenderingContext2D.prototype.putImageData = function (...parameters) {
      paint.apply(this, parameters);
      if (this.canvas.id !== "picture-1") return;
      const elapsed = (performance.now() - begin) / 1000;
      if (elapsed < seconds) return press(frames++ % 16 < 8 ? "ArrowLeft" : "ArrowRight");
      CanvasRenderingContext2D.prototype.putImageData = paint;
      resolve(frames / elapsed);
    };
    press("ArrowRight");
  });
}

const site = await start();
const page = await site.open();
const bytes = [...new Set(site.served)].reduce((sum, file) => sum + gzipSync(readFileSync(file)).length, 0);
console.log(`${(bytes / 1e6).toFixed(2)} MB with gzip before the first picture`);
for (const [what, shiftKey] of [
  ["orbiting", false],
  ["moving the light", true],
]) {
  const rates = [];
  for (let turn = 0; turn < 3; turn++) rates.push(await page.evaluate(framesPerSecond, [SECONDS, shiftKey]));
  console.log(`${rates.sort((a, b) => a - b)[1].toFixed(1)} frames a second, ${what}`);
}
await site.stop();
