/** The teaching scenes. `scripts/web` copies their files from `scenes/`. */

import type { Controls, NamedBytes } from "./protocol.js";

export interface Lesson {
  /** Of its file in `scenes/shading/`. */
  name: string;
  title: string;
  text: string;
  assets?: string[];
  start?: Partial<Controls>;
}

export const LESSONS: [Lesson, ...Lesson[]] = [
  {
    name: "cut-off",
    title: "The floor: Phong’s cut-off",
    text: "Beyond the light, Phong’s highlight ends in a hard arc, where the mirror direction R turns more than 90° from the eye. Blinn-Phong’s halfway vector H never gets that far from the normal, so its highlight fades out smoothly.",
    assets: ["planks.png"],
  },
  {
    name: "exponent",
    title: "Matching the exponents",
    text: "Blinn-Phong needs about four times Phong’s shininess for a highlight of the same length. Switch to Difference to see that they still part at the sides, and press Match for the best compromise.",
    assets: ["planks.png"],
    start: { factor: 4 },
  },
  {
    name: "shininess",
    title: "Shininess",
    text: "Each doubling of the shininess about halves the highlight’s area, and leaves its peak as bright as before. At the same value, Blinn-Phong’s highlight is twice as wide as Phong’s.",
  },
  {
    name: "terms",
    title: "The three terms",
    text: "Turn two of the three strengths down to 0: ambient light gives only the outline, diffuse light the form, and specular light the gloss. Then orbit, and see that only the highlight follows your eye.",
  },
  {
    name: "coarse-mesh",
    title: "Per vertex, per fragment",
    text: "Gouraud shading lights only the corners of each face, and so misses a highlight that falls between them. Move the light to make it flash up at a vertex, while Phong’s glides along.",
    start: { models: ["gouraud", "phong"] },
  },
  {
    name: "slip",
    title: "A common slip",
    text: "On the right, H is made of R and V where it has to lie between L and V. Move the light towards your eye, and the whole ball starts to shine.",
    start: { models: ["right", "slip"] },
  },
  {
    name: "models",
    title: "From Blinn to GGX",
    text: "The physically based model makes a highlight brighter as it narrows, and leaves a haze around its core. Change the shininess, and compare how much of the light each model reflects under its lobes.",
    start: { models: ["blinn-phong", "pbr"] },
  },
  {
    name: "tinted",
    title: "Tinted highlights",
    text: "All three lights are white, but each highlight takes on the colour beneath it, as on a metal. Lambert’s model on the left has no highlight at all.",
    assets: ["rainbow.obj"],
    start: { models: ["lambert", "blinn-phong"] },
  },
  {
    name: "normal-matrix",
    title: "The normal matrix",
    text: "This sphere is stretched, so its normals must go through the inverse transpose of the model matrix. Flat shading takes them from the stretched faces themselves, and puts the light in the same places.",
    start: { models: ["flat", "phong"] },
  },
];

export function filesOf(lesson: Lesson): Promise<NamedBytes[]> {
  const names = [`shading/${lesson.name}.toml`, ...(lesson.assets ?? []).map((it) => `assets/${it}`)];
  return Promise.all(
    names.map(async (name) => {
      const response = await fetch(`scenes/${name}`);
      if (!response.ok) throw new Error(`${name} could not be fetched.`);
      return { name, bytes: new Uint8Array(await response.arrayBuffer()) };
    }),
  );
}
