/** Holds the state, and draws whenever it changes. */

import { showMeasured, showProfile, showProfileAxes } from "./charts.js";
import { element, say, sayFailure, setText } from "./dom.js";
import { copy, listenToFiles, savePng } from "./files.js";
import { listenToForm, showControls, showFault, showModels } from "./form.js";
import { LESSONS, filesOf } from "./lessons.js";
import type { Lesson } from "./lessons.js";
import { fromHash, startOf, toHash } from "./link.js";
import { listenToDrags, markLine, paint, showPictures, snapshot } from "./pictures.js";
import type { Controls, Description, NamedBytes } from "./protocol.js";
import { Renderer } from "./renderer.js";

/** The figures take as long as the pictures, so during a drag they follow only this often. */
const MEASURE_EVERY_MS = 400;
const OWN = "own";

const renderer = new Renderer();
const spare: Uint8Array[] = [];
const lessonMenu = element("lesson", HTMLSelectElement);
/** None while the user's own files are open. */
let lesson: Lesson | undefined;
let scene: Description | undefined;
let controls = startOf();
let [isStale, isDrawing, measuredAt, shownFormKey] = [false, false, 0, ""];

function change(changes: Partial<Controls>): void {
  controls = { ...controls, ...changes };
  isStale = true;
  if (!isDrawing) void drawUntilCurrent();
}

/** Changes that arrive during a frame are drawn together in the next. */
async function drawUntilCurrent(): Promise<void> {
  isDrawing = true;
  document.body.ariaBusy = "true";
  while (isStale && scene) {
    isStale = false;
    await drawOnce(scene).catch(sayFailure);
  }
  isDrawing = false;
  document.body.ariaBusy = "false";
  if (scene) history.replaceState(null, "", lesson ? toHash(lesson, controls) : "#");
}

async function drawOnce(scene: Description): Promise<void> {
  const wanted = controls;
  const drawn = await renderer.call("draw", wanted, spare.splice(0));
  spare.push(...drawn.pixels);
  showPictures(drawn, wanted.view);
  showProfile(drawn.profile);
  // A drag changes none of the form, and writing to it would have the browser paint it again.
  const formKey = JSON.stringify([
    { ...controls, orbit: 0, light: 0 },
    scene,
    drawn.shininess,
    drawn.roughness,
    drawn.fault,
  ]);
  if (formKey !== shownFormKey) {
    showControls(controls, scene, drawn);
    showFault(drawn.fault);
    shownFormKey = formKey;
  }
  if (performance.now() - measuredAt < MEASURE_EVERY_MS) {
    // A drag's next step may be on its way.
    if (!isStale) await new Promise((resolve) => setTimeout(resolve, 20));
    if (isStale) return;
  }
  const measured = await renderer.call("measure");
  showMeasured(measured);
  markLine(measured.profile);
  measuredAt = performance.now();
}

/** If the files cannot be opened, what was open stays. */
async function open(
  files: NamedBytes[],
  next: Lesson | undefined,
  start: Controls,
  remarks: string[] = [],
): Promise<void> {
  const opened = await renderer.call("open", files);
  [scene, lesson] = [opened, next];
  const isKnown = (name: string): boolean => name === "custom" || opened.models.includes(name);
  if (!start.models.every(isKnown)) {
    if (next) remarks.push(`models=${start.models.join()}`);
    start.models = startOf(next).models;
  }
  element(OWN, HTMLOptionElement).hidden = next !== undefined;
  lessonMenu.value = next?.name ?? OWN;
  setText("lesson-text", next?.text ?? "Your own files. They stay in this browser, so a link cannot carry them.");
  const ignored =
    remarks.length > 0 ? [`Part of this link was not understood: ${remarks.join(", ").slice(0, 300)}`] : [];
  say([...ignored, ...opened.warnings.slice(0, 5)].join("\n"), ignored.length > 0 ? "error" : "note");
  showModels(opened);
  shownFormKey = "";
  change(start);
}

async function followLink(): Promise<void> {
  const { lesson, controls, ignored } = fromHash(location.hash);
  await open(await filesOf(lesson), lesson, controls, ignored);
}

function onClick(id: string, action: () => Promise<void> | void): void {
  element(id, HTMLElement).addEventListener("click", () => void Promise.resolve().then(action).catch(sayFailure));
}

showProfileAxes();
lessonMenu.append(...LESSONS.map(({ title, name }) => new Option(title, name)));
lessonMenu.addEventListener("change", () => (location.hash = `scene=${lessonMenu.value}`));
addEventListener("hashchange", () => void followLink().catch(sayFailure));
listenToForm(() => controls, change);
listenToDrags(() => controls, change);
listenToFiles((files) => {
  const { models, formula, view } = controls;
  say("Opening…");
  return open(files, undefined, { ...startOf(), models, formula, view });
});
onClick("reset", () => change(startOf(lesson)));
onClick("match", async () => change({ factor: Number((await renderer.call("bestFactor")).toPrecision(3)) }));
onClick("save", async () => savePng(`${controls.models.join("-vs-")}.png`, await snapshot(controls.view)));
onClick("copy", async () => {
  const where = lesson ? "in scenes/shading/ of halfway" : "beside your files";
  await copy(
    await renderer.call("sceneFile"),
    `Copied. Save it as scene.toml ${where}; its first line is the command to run.`,
  );
});
onClick("share", async () => {
  if (!lesson) throw new Error("A link cannot carry your own files. Send them together with the scene file.");
  await copy(new URL(toHash(lesson, controls), location.href).href, "The link is copied.");
});

followLink()
  .then(async () =>
    paint("heat-scale", await renderer.call("heatScale", element("heat-scale", HTMLCanvasElement).width)),
  )
  .catch(sayFailure);
