/** The profile, the lobes and the error figures. */

import { element, html, setText, svg } from "./dom.js";
import type { Lobes, Measured, Point, Profile } from "./protocol.js";

const PROFILE = { left: 28, top: 6, width: 288, height: 150 };
/** The chart is too small to show more than every so many pixels. */
const PROFILE_STEP = 3;

const listed = (points: Point[]): string => points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");
const line = (points: Point[], name: string): SVGElement => svg("polyline", { class: name, points: listed(points) });
const heightOf = (level: number): number => PROFILE.top + PROFILE.height * (1 - level / 255);

/** The axes are made once, since laying out their text would cost each frame a millisecond. */
export function showProfileAxes(): void {
  const { left, width } = PROFILE;
  const grid = [0, 64, 128, 192, 255].flatMap((level) => [
    svg("line", { class: "grid", x1: left, x2: left + width, y1: heightOf(level), y2: heightOf(level) }),
    svg("text", { x: left - 4, y: heightOf(level) + 3, "text-anchor": "end" }, String(level)),
  ]);
  element("profile", SVGElement).append(
    ...grid,
    ...[0, 1].map((side) => svg("polyline", { id: `profile-${side}`, class: `side-${side}` })),
    svg("text", { id: "profile-start", x: left, y: 170 }),
    svg("text", { id: "profile-end", x: left + width, y: 170, "text-anchor": "end" }),
  );
}

export function showProfile({ isRow, levels }: Profile): void {
  const { left, width } = PROFILE;
  levels.forEach((all, side) => {
    const kept = all.filter((_, i) => i % PROFILE_STEP === 0);
    const points = Array.from(kept, (level, i): Point => [left + (width * i) / (kept.length - 1), heightOf(level)]);
    element(`profile-${side}`, SVGElement).setAttribute("points", listed(points));
  });
  setText("profile-start", isRow ? "left" : "top");
  setText("profile-end", isRow ? "right" : "bottom");
}

function showLobes({ lights, rings, isReciprocal }: Lobes, side: number): void {
  const place = ([x, y]: Point): Point => [160 + 145 * x, 156 - 145 * y];
  const grid = rings.flatMap(({ value, radius }) => {
    const [[x, y], size] = [place([radius, 0]), 145 * radius];
    const arc = svg("path", { class: "grid", d: `M${x},${y} a${size},${size} 0 0 0 ${-2 * size},0 Z` });
    return [arc, svg("text", { x, y: 170, "text-anchor": "middle" }, value)];
  });
  const curves = lights.flatMap(({ incidence, diffuse, specular }, index) => {
    const angle = (incidence * Math.PI) / 180;
    return [
      line([place([-Math.sin(angle), Math.cos(angle)]), place([0, 0])], `light-${index} ray`),
      line(diffuse.map(place), `light-${index} diffuse`),
      line(specular.map(place), `light-${index}`),
    ];
  });
  element(`lobes-${side}`, SVGElement).replaceChildren(...grid, ...curves);
  const shares = lights.map(({ incidence, share }, index) => {
    const cell = html("span", `${incidence}°: `, html(share >= 1.005 ? "strong" : "span", share.toFixed(2)));
    cell.className = `light-${index}`;
    return cell;
  });
  element(`shares-${side}`, HTMLElement).replaceChildren(
    ...shares,
    html("span", isReciprocal ? "reciprocal" : "not reciprocal"),
  );
}

export function showMeasured({ difference, profile, lobes }: Measured): void {
  setText("rmse", difference.rmse.toFixed(2));
  setText("psnr", difference.psnr === null ? "∞" : `${difference.psnr.toFixed(1)} dB`);
  setText("ssim", difference.ssim.toFixed(4));
  setText("largest", String(difference.largest));
  setText("hottest", `${difference.largest} of 255 levels`);
  showProfile(profile);
  lobes?.forEach(showLobes);
}
