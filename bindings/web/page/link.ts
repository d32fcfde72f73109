/** The state of the page as the part of a link after the `#`. */

import { LESSONS } from "./lessons.js";
import type { Lesson } from "./lessons.js";
import type { Controls, Pair, Triple } from "./protocol.js";

export function startOf(lesson?: Lesson): Controls {
  return {
    models: ["phong", "blinn-phong"],
    shininess: null,
    factor: 1,
    roughness: null,
    strengths: null,
    orbit: [0, 0],
    light: [0, 0, 0],
    formula: { diffuse: "max(dot(n, l), 0)", specular: "pow(max(dot(n, h), 0), shininess)" },
    view: "side",
    line: "column",
    ...lesson?.start,
  };
}

function entries({ formula, ...rest }: Controls): Map<string, string> {
  return new Map(Object.entries({ ...rest, ...formula }).map(([key, value]) => [key, String(value)]));
}

/** It holds only what differs from the lesson's start. */
export function toHash(lesson: Lesson, controls: Controls): string {
  const start = entries(startOf(lesson));
  const changed = [...entries(controls)].filter(([key, value]) => start.get(key) !== value);
  return `#${new URLSearchParams([["scene", lesson.name], ...changed]).toString().replaceAll("%2C", ",")}`;
}

/** Whatever makes no sense is left at its start, and named in `ignored`. */
export function fromHash(hash: string): { lesson: Lesson; controls: Controls; ignored: string[] } {
  const fields = new URLSearchParams(hash.slice(1));
  const name = fields.get("scene") ?? LESSONS[0].name;
  const lesson = LESSONS.find((it) => it.name === name);
  const controls = startOf(lesson ?? LESSONS[0]);
  const ignored = lesson ? [] : [`scene=${name}`];
  fields.delete("scene");
  for (const [key, text] of fields) {
    const change = read(key, text, controls);
    if (change) Object.assign(controls, change);
    else ignored.push(`${key}=${text}`);
  }
  return { lesson: lesson ?? LESSONS[0], controls, ignored };
}

function read(key: string, text: string, { formula }: Controls): Partial<Controls> | false {
  const words = text.split(",");
  const numbers = words.map((word) => (word.trim() ? Number(word) : NaN));
  const are = (count: number, least: number, most: number): boolean =>
    numbers.length === count && numbers.every((it) => it >= least && it <= most);
  switch (key) {
    case "models":
      return words.length === 2 && { models: words as Pair<string> };
    case "shininess":
      return are(1, 0, 1e5) && { shininess: Number(text) };
    case "factor":
      return are(1, 1e-3, 1024) && { factor: Number(text) };
    case "roughness":
      return are(1, 0, 1) && { roughness: Number(text) };
    case "strengths":
      return are(3, 0, 100) && { strengths: numbers as Triple };
    case "orbit":
      return are(2, -360, 360) && { orbit: numbers as Pair<number> };
    case "light":
      return are(3, -100, 100) && { light: numbers as Triple };
    case "diffuse":
    case "specular":
      return { formula: { ...formula, [key]: text } };
    case "view":
      return (text === "side" || text === "wipe" || text === "difference") && { view: text };
    case "line":
      return (text === "row" || text === "column") && { line: text };
    default:
      return false;
  }
}
