/** The profile, the lobes and the error figures. */

import { element, html, setText, svg } from "./dom.js";
import type { Lobes, Measured, Point, Profile } from "./protocol.js";

function line(points: Point[], className: string): SVGElement {
  return svg("polyline", {
    class: className,
    points: points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" "),
  });
}

export function showProfile({ isRow, levels }: Profile): void {
  const [left, top, width, height] = [28, 6, 288, 150];
  const y = (level: number): number => top + height * (1 - level / 255);
  const grid = [0, 64, 128, 192, 255].flatMap((level) => [
    svg("line", { class: "grid", x1: left, x2: left + width, y1: y(level), y2: y(level) }),
    svg("text", { x: left - 4, y: y(level) + 3, "text-anchor": "end" }, String(level)),
  ]);
  const curves = levels.map((side, index) =>
    line(
      Array.from(side, (level, i): Point => [left + (width * i) / (side.length - 1), y(level)]),
      `side-${index}`,
    ),
  );
  element("profile", SVGElement).replaceChildren(
    ...grid,
    ...curves,
    svg("text", { x: left, y: 170 }, isRow ? "left" : "top"),
    svg("text", { x: left + width, y: 170, "text-anchor": "end" }, isRow ? "right" : "bottom"),
  );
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
