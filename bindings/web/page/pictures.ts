/** The canvases, and dragging on them. */

import { element, setText } from "./dom.js";
import { HEIGHT, WIDTH } from "./protocol.js";
import type { Controls, Drawn, Profile } from "./protocol.js";

/** For a drag across one picture. */
const DEGREES = 180;
/** The height of the labels under a saved picture. */
const STRIP = 36;
const KEY_STEP = 0.025;
const ARROWS: Record<string, [number, number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

const stage = element("stage", HTMLElement);

export function paint(id: string, rgba: Uint8Array): void {
  const canvas = element(id, HTMLCanvasElement);
  const pixels = new ImageData(new Uint8ClampedArray(rgba.buffer as ArrayBuffer), canvas.width);
  canvas.getContext("2d")?.putImageData(pixels, 0, 0);
}

export function showPictures({ pixels, labels, marker }: Drawn, view: Controls["view"]): void {
  if (stage.dataset.view !== view) stage.dataset.view = view;
  pixels.forEach((rgba, index) => paint(`picture-${index}`, rgba));
  labels.forEach((label, side) => {
    for (const place of ["label", "legend", "lobes-title"]) setText(`${place}-${side}`, label);
  });
  for (const ring of stage.querySelectorAll<HTMLElement>(".light")) {
    ring.hidden = marker === null;
    ring.style.translate = (marker ?? [0, 0]).map((share) => `${100 * share}%`).join(" ");
  }
}

/** What is in view, with its labels on a strip below. The difference comes after the two pictures. */
export function snapshot(view: Controls["view"]): Promise<Blob> {
  const count = { wipe: 1, side: 2, difference: 3 }[view];
  const sheet = Object.assign(document.createElement("canvas"), { width: count * WIDTH, height: HEIGHT + STRIP });
  const pen = sheet.getContext("2d");
  if (!pen) throw new Error("The browser has no room for the picture.");
  const picture = (index: number): HTMLCanvasElement => element(`picture-${index}`, HTMLCanvasElement);
  for (let index = 0; index < count; index++) pen.drawImage(picture(index), index * WIDTH, 0);
  if (view === "wipe") {
    const x = Math.round((element("wipe", HTMLInputElement).valueAsNumber * WIDTH) / 100);
    pen.clearRect(x, 0, WIDTH, HEIGHT);
    pen.drawImage(picture(1), x, 0, WIDTH - x, HEIGHT, x, 0, WIDTH - x, HEIGHT);
  }
  pen.fillRect(0, HEIGHT, sheet.width, STRIP);
  Object.assign(pen, { fillStyle: "#fff", font: "16px sans-serif", textAlign: "center", textBaseline: "middle" });
  const text = (id: string): string => element(id, HTMLElement).textContent;
  const labels = [text("label-0"), text("label-1"), `Difference, up to ${text("hottest")}`].slice(
    0,
    Math.max(count, 2),
  );
  const room = sheet.width / labels.length;
  labels.forEach((label, index) => pen.fillText(label, (index + 0.5) * room, HEIGHT + STRIP / 2, room));
  return new Promise((resolve, reject) =>
    sheet.toBlob((png) => (png ? resolve(png) : reject(new Error("The browser has no room for the picture.")))),
  );
}

export function markLine({ isRow, index }: Profile): void {
  stage.dataset.line = isRow ? "row" : "column";
  stage.style.setProperty("--line", `${(100 * index) / (isRow ? HEIGHT : WIDTH)}%`);
}

/** `x` and `y` are shares of a picture's width, to the right and down. */
function dragged({ orbit, light }: Controls, x: number, y: number, movesLight: boolean): Partial<Controls> {
  const round = (value: number, digits: number): number => Number(value.toFixed(digits));
  if (!movesLight) {
    const upwards = Math.max(-120, Math.min(120, orbit[1] + y * DEGREES));
    return { orbit: [round((orbit[0] - x * DEGREES) % 360, 1), round(upwards, 1)] };
  }
  const around = (orbit[0] * Math.PI) / 180;
  const moved = (axis: 0 | 1 | 2, by: number): number => round(Math.max(-100, Math.min(100, light[axis] + by)), 4);
  return { light: [moved(0, x * Math.cos(around)), moved(1, -y), moved(2, -x * Math.sin(around))] };
}

export function listenToDrags(current: () => Controls, change: (controls: Partial<Controls>) => void): void {
  const surface = element("pictures", HTMLElement);
  const movesLight = (event: KeyboardEvent | PointerEvent): boolean =>
    element("drag-light", HTMLInputElement).checked !== event.shiftKey;
  let last: PointerEvent | undefined;
  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    surface.setPointerCapture(event.pointerId);
    last = event;
  });
  surface.addEventListener("lostpointercapture", (event) => {
    if (event.target === surface) last = undefined;
  });
  surface.addEventListener("pointermove", (event) => {
    if (last?.pointerId !== event.pointerId) return;
    const width = surface.clientWidth / (current().view === "side" ? 2 : 1);
    change(
      dragged(
        current(),
        (event.clientX - last.clientX) / width,
        (event.clientY - last.clientY) / width,
        movesLight(event),
      ),
    );
    last = event;
  });
  surface.addEventListener("keydown", (event) => {
    const step = ARROWS[event.key];
    if (!step || event.altKey || event.metaKey) return;
    event.preventDefault();
    change(dragged(current(), step[0] * KEY_STEP, step[1] * KEY_STEP, movesLight(event)));
  });
  const wipe = element("wipe", HTMLInputElement);
  wipe.addEventListener("input", () => stage.style.setProperty("--wipe", `${wipe.value}%`));
}
