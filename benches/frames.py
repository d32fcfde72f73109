"""Times halfway beside Mesa llvmpipe on each scene, and prints the tables of docs/performance.md."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

import scenes

TURNS, SCALING_TURNS = 5, 21
X86_LEVELS = {"avx2": "AVX2", "avx512": "AVX-512"}
MOST_PIXELS_APART = 0.005
# The two programs filter a shadow's edge differently.
MOST_PIXELS_APART_WITH_SHADOWS = 0.02
F3D = """import sys, f3d
engine = f3d.Engine.create_osmesa()
engine.options["render.hdri.ambient"] = True
engine.window.size = 1920, 1080
engine.scene.add(sys.argv[1])
engine.window.render_to_image().save(sys.argv[2])"""


def run(*command: object, **environment: str) -> str:
    return subprocess.check_output(list(map(str, command)), text=True, env=os.environ | environment)


def seconds(*command: object) -> float:
    start = time.perf_counter()
    run(*command)
    return time.perf_counter() - start


def llvmpipe(*args: object) -> str:
    return run(sys.executable, Path(__file__).with_name("llvmpipe.py"), *args)


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


@dataclass
class Benchmark:
    halfway: Path
    folder: Path

    def path(self, scene: str) -> Path:
        return self.folder / f"{scene}.toml"

    def bench(self, scene: str, *args: object, level: str = "", frames: int = 15) -> Any:
        """The report of `halfway bench`, at the fastest SIMD level unless one is named."""
        command = self.halfway, "bench", self.path(scene), "--frames", frames, "--json", "--quiet"
        return json.loads(run(*command, *args, HALFWAY_SIMD=level))

    def levels(self) -> list[str]:
        """Asked for a level that the processor lacks, halfway reports the one that it used instead."""
        return list(dict.fromkeys(self.bench("floor", level=level, frames=1)["simd"] for level in X86_LEVELS))

    def share_of_pixels_apart(self, scene: str, levels: list[str]) -> float:
        """A time means nothing unless both draw the same picture, so this stops if they do not."""
        ours, theirs = self.folder / "halfway.png", self.folder / "llvmpipe.png"
        llvmpipe(self.path(scene), "-o", theirs)
        apart = 0.0
        for level in levels:
            run(self.halfway, "render", self.path(scene), "--quiet", "-o", ours, HALFWAY_SIMD=level)
            a, b = (np.asarray(Image.open(path).convert("RGB"), int) for path in (ours, theirs))
            apart = max(apart, (abs(a - b).max(2) > 3).mean())
        if apart > (MOST_PIXELS_APART_WITH_SHADOWS if scene == "shadows" else MOST_PIXELS_APART):
            sys.exit(f"{scene}: {ours} and {theirs} differ in {apart:.2%} of their pixels")
        return apart

    def measure(self, scene: str, levels: list[str]) -> list[float]:
        """Prints a scene's row and returns each level's ratio. Noise only adds, so the quickest turn counts."""
        apart = self.share_of_pixels_apart(scene, levels)
        turns = []
        for _ in range(TURNS):
            peer = json.loads(llvmpipe(self.path(scene), "--frames", 7))
            turns.append([peer["frame_ms"], *(self.bench(scene, level=level)["frame_ms"] for level in levels)])
        theirs, *ours = map(min, zip(*turns))
        print_row(scene, f"{theirs:.1f}", *(f"{time:.1f} ({theirs / time:.1f}x)" for time in ours), f"{apart:.3%}")
        return [theirs / time for time in ours]

    def frames_table(self, names: list[str], levels: list[str]) -> None:
        columns = [f"{X86_LEVELS.get(level, level)}, ms" for level in levels]
        print_header("Scene", "llvmpipe, ms", *columns, "Pixels apart")
        ratios = [self.measure(scene, levels) for scene in names]
        print_row("Geometric mean", "", *(f"{statistics.geometric_mean(level):.1f}x" for level in zip(*ratios)), "")

    def scaling(self, scene: str, threads: int) -> None:
        """Processes that share nothing show how much speed-up the machine has to give."""

        def alone(_: int = 0) -> float:
            return float(self.bench(scene, "--threads", 1)["frame_ms"])

        turns = []
        with ThreadPoolExecutor(threads) as pool:
            for _ in range(SCALING_TURNS):
                together, one = self.bench(scene)["frame_ms"], alone()
                turns.append((one / together, sum(one / time for time in pool.map(alone, range(threads)))))
        print_row(scene, *(f"{statistics.median(speed_ups):.2f}x" for speed_ups in zip(*turns)))

    def shading_floor(self) -> None:
        """Extra lights add nothing but the lighting arithmetic, on values that are already in registers."""
        walls = {f"wall-{count}": scenes.wall(count) for count in (3, 33)}
        for name, wall in walls.items():
            self.path(name).write_text(scenes.toml(wall))
        turns = [[self.bench(name, "--threads", 1)["stage_ms"]["shade"] for name in walls] for _ in range(TURNS)]
        few, many = map(statistics.median, zip(*turns))
        floor = (many - few) / 10
        print(f"\nThree lights, one thread: shading {few:.1f} ms, their arithmetic {floor:.1f} ms ({few / floor:.1f}x)")

    def models_table(self, levels: list[str]) -> None:
        """What `still` costs with other shading, as a multiple of the built-in Blinn-Phong."""
        formula = "--set", "shaders.mine.specular=pow(max(dot(n, h), 0), shininess)", "--shading", "mine"
        cases = ("still",), ("still", *formula), ("still-pbr",)
        print_header("Level", "Blinn-Phong, ms", "The same as a formula, ms", "pbr in the studio, ms")
        for level in levels:
            turns = [[self.bench(*case, level=level)["frame_ms"] for case in cases] for _ in range(TURNS)]
            classic, *others = map(min, zip(*turns))
            cells = (f"{time:.1f} ({time / classic:.2f}x)" for time in others)
            print_row(X86_LEVELS.get(level, level), f"{classic:.1f}", *cells)

    def process_table(self, python: Path, model: Path) -> None:
        """From a file to a PNG as a whole process, each under its own environment light."""
        theirs = python, "-c", F3D, model, self.folder / "f3d.png"
        ours = self.halfway, "render", model, "--size", "1920x1080", "--quiet", "-o", self.folder / "halfway.png"
        f3d, halfway = map(min, zip(*[(seconds(*theirs), seconds(*ours)) for _ in range(TURNS)]))
        print_header("Model", "F3D, s", "halfway, s")
        print_row(model.name, f"{f3d:.2f}", f"{halfway:.3f} ({f3d / halfway:.1f}x)")

    def serial_share(self, scene: str) -> float:
        stages: dict[str, float] = self.bench(scene, "--threads", 1)["stage_ms"]
        return stages["prepare"] / sum(stages.values())


def main() -> None:
    groups = scenes.groups()
    sections = [*groups, "threads", "stages", "models", "process"]
    known = [*sections, *(scene for group in groups.values() for scene in group)]
    parser = argparse.ArgumentParser(prog="benches/run", usage="%(prog)s [NAME...]", description=__doc__)
    parser.add_argument("--halfway", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--folder", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--f3d", type=Path, metavar="PYTHON", help="a Python that has f3d, which `process` needs")
    parser.add_argument("--model", type=Path, metavar="GLB", help="the model of `process`; by default a brass knot")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"run only these: {', '.join(known)}")
    args = parser.parse_args()
    wanted = args.names or sections
    if unknown := [name for name in wanted if name not in known]:
        parser.error(f"no section or scene is called {unknown[0]}; choose from {', '.join(known)}")

    scenes.write(args.folder)
    benchmark = Benchmark(args.halfway, args.folder)
    setting = benchmark.bench("floor", frames=1)
    peer = json.loads(llvmpipe(benchmark.path("floor"), "--frames", 1))
    threads, levels = setting["threads"], benchmark.levels()
    print(f"{threads} threads, {setting['simd']}; OpenGL {peer['version']}")
    for section, group in groups.items():
        if names := [scene for scene in group if section in wanted or scene in wanted]:
            benchmark.frames_table(names, levels)
    if "threads" in wanted:
        print_header("Scene", f"{threads} threads", f"{threads} processes")
        for scene in groups["headline"]:
            benchmark.scaling(scene, threads)
    if "stages" in wanted:
        benchmark.shading_floor()
        print(f"Largest serial share of a frame: {max(map(benchmark.serial_share, groups['headline'])):.2%}")
    if "models" in wanted:
        benchmark.models_table(levels)
    if "process" in wanted:
        if args.f3d:
            benchmark.process_table(args.f3d, args.model or args.folder / "knot.glb")
        else:
            print("\nprocess is left out: name a Python that has f3d with --f3d")


if __name__ == "__main__":
    main()
