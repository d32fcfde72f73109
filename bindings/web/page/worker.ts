/** Runs the renderer, off the main thread. */

import init, { Files, Stage, heatScale } from "./halfway.js";
import { HEIGHT, WIDTH } from "./protocol.js";
import type {
  Calls,
  Controls,
  Description,
  Drawn,
  Lobes,
  Measured,
  Pair,
  Point,
  Profile,
  Reply,
  Request,
} from "./protocol.js";

let stage: Stage | undefined;
let drawn: Controls | undefined;
let highlight: Point = [WIDTH / 2, HEIGHT / 2];
/** The controls that the last lobes were measured with. */
let lobesKey = "";

function opened(): Stage {
  if (!stage) throw new Error("No scene is open.");
  return stage;
}

function profile(): Profile {
  const isRow = drawn?.line === "row";
  const index = highlight[isRow ? 1 : 0];
  return { isRow, index, levels: [opened().profile(0, isRow, index), opened().profile(1, isRow, index)] };
}

const calls: Calls = {
  open(named) {
    const files = new Files();
    for (const { name, bytes } of named) files.add(name, bytes);
    const next = new Stage(files, WIDTH, HEIGHT);
    stage?.free();
    [stage, lobesKey] = [next, ""];
    return JSON.parse(next.describe()) as Description;
  },
  draw(controls, spare) {
    const facts = JSON.parse(opened().draw(JSON.stringify({ ...controls, size: [WIDTH, HEIGHT] }))) as Drawn;
    drawn = controls;
    const length = controls.view === "difference" ? 3 : 2;
    const pixels = Array.from({ length }, (_, index) => spare[index] ?? new Uint8Array(4 * WIDTH * HEIGHT));
    pixels.forEach((target, index) => opened().copyPixels(index, target));
    return { ...facts, pixels, profile: profile() };
  },
  measure() {
    const found = JSON.parse(opened().measure()) as Measured & { highlight: Point };
    highlight = found.highlight;
    const key = JSON.stringify({ ...drawn, orbit: 0, light: 0, view: 0, line: 0 });
    const lobes = key === lobesKey ? null : (JSON.parse(opened().lobes()) as Pair<Lobes>);
    lobesKey = key;
    return { difference: found.difference, profile: profile(), lobes };
  },
  bestFactor: () => opened().bestFactor(),
  sceneFile: () => opened().sceneFile(),
  heatScale,
};

const ready = init();

async function answer({ name, parameters }: Request): Promise<Reply> {
  try {
    await ready;
  } catch {
    return { error: "The renderer could not be loaded. It needs a browser with WebAssembly SIMD.", isFatal: false };
  }
  try {
    return { result: (calls[name] as (...parameters: unknown[]) => unknown)(...parameters) };
  } catch (error) {
    if (error instanceof WebAssembly.RuntimeError || error instanceof RangeError) {
      return { error: "That file is damaged, or too large for a browser.", isFatal: true };
    }
    return { error: error instanceof Error ? error.message : String(error), isFatal: false };
  }
}

addEventListener("message", (event: MessageEvent<Request>) => {
  void answer(event.data).then((reply) => {
    const pixels = event.data.name === "draw" && "result" in reply ? (reply.result as Drawn).pixels : [];
    postMessage(reply, { transfer: pixels.map((it) => it.buffer) });
  });
});
