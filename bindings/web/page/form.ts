/** The menus, sliders and formula boxes. */

import { element, html, setText } from "./dom.js";
import type { Controls, Description, Drawn, Fault, Pair, Triple } from "./protocol.js";

const CUSTOM = "custom";
const STRENGTHS = ["ambient", "diffuse", "specular"] as const;
const TERMS = ["diffuse", "specular"] as const;
const SWAPS: Record<string, string | undefined> = { phong: "blinn-phong", "blinn-phong": "phong" };

const input = (id: string): HTMLInputElement => element(id, HTMLInputElement);
const menu = (id: string): HTMLSelectElement => element(id, HTMLSelectElement);
const box = (term: string): HTMLTextAreaElement => element(`formula-${term}`, HTMLTextAreaElement);
const short = (value: number): number => Number(value.toPrecision(3));

export function showModels({ models }: Description): void {
  for (const side of [0, 1]) {
    const named = models.filter((name) => name !== CUSTOM).map((name) => new Option(name, name));
    menu(`model-${side}`).replaceChildren(...named, new Option("your formula", CUSTOM));
  }
}

function showSlider(id: string, value: number, position = value): void {
  input(id).value = String(position);
  input(id).ariaValueText = String(short(value));
  setText(`${id}-value`, String(short(value)));
}

/** What is left to the scene shows as it was last drawn. */
export function showControls(controls: Controls, scene: Description, drawn?: Drawn): void {
  controls.models.forEach((name, side) => (menu(`model-${side}`).value = name));
  const shininess = controls.shininess ?? drawn?.shininess ?? 1;
  showSlider("shininess", shininess, Math.log2(Math.max(shininess, 1e-3)));
  showSlider("factor", controls.factor, Math.log2(controls.factor));
  showSlider("roughness", controls.roughness ?? drawn?.roughness ?? 1);
  STRENGTHS.forEach((id, index) => showSlider(id, (controls.strengths ?? scene.strengths)[index] ?? 1));
  for (const term of TERMS) {
    // Setting it would move the caret.
    if (box(term).value !== controls.formula[term]) box(term).value = controls.formula[term];
  }
  input(`view-${controls.view}`).checked = true;
  menu("line").value = controls.line;
}

export function showFault(fault: Fault | null): void {
  for (const term of TERMS) {
    const place = element(`fault-${term}`, HTMLElement);
    box(term).ariaInvalid = String(fault?.term === term);
    if (fault?.term !== term) {
      place.replaceChildren();
      continue;
    }
    const [before, within, after] = fault.parts;
    const marked = html("code", before.slice(-60), html("mark", within.slice(0, 200) || " "), after.slice(0, 60));
    place.replaceChildren(marked, fault.help ? `${fault.message}: ${fault.help}` : fault.message);
  }
}

/** Phong for Blinn-Phong and the reverse, wherever one of them is shown. */
function swapped({ models }: Controls): Partial<Controls> {
  return { models: models.map((name) => SWAPS[name] ?? name) as Pair<string> };
}

export function listenToForm(current: () => Controls, change: (controls: Partial<Controls>) => void): void {
  const on = (id: string, read: () => Partial<Controls>): void =>
    element(id, HTMLElement).addEventListener("input", () => change(read()));
  for (const id of ["model-0", "model-1"]) on(id, () => ({ models: [menu("model-0").value, menu("model-1").value] }));
  on("shininess", () => ({ shininess: short(2 ** input("shininess").valueAsNumber), roughness: null }));
  on("factor", () => ({ factor: short(2 ** input("factor").valueAsNumber) }));
  on("roughness", () => ({ roughness: input("roughness").valueAsNumber }));
  for (const id of STRENGTHS) on(id, () => ({ strengths: STRENGTHS.map((it) => input(it).valueAsNumber) as Triple }));
  for (const view of ["side", "wipe", "difference"] as const) on(`view-${view}`, () => ({ view }));
  on("line", () => ({ line: menu("line").value === "row" ? "row" : "column" }));
  for (const term of TERMS) {
    on(`formula-${term}`, () => {
      const { models } = current();
      const formula = { diffuse: box("diffuse").value, specular: box("specular").value };
      return { formula, models: models.includes(CUSTOM) ? models : [models[0], CUSTOM] };
    });
  }
  element("swap", HTMLElement).addEventListener("click", () => change(swapped(current())));
  addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof HTMLTextAreaElement;
    if (event.key.toLowerCase() !== "b" || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
    // In a menu, the key would also jump to an entry.
    event.preventDefault();
    change(swapped(current()));
  });
}
