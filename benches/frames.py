"""Times halfway beside Mesa llvmpipe on each scene, and prints the tables of docs/performance.md."""

import json
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import scenes
from PIL import Image

ROUNDS, SCALING_ROUNDS = 5, 21
HALFWAY, FOLDER = Path(sys.argv[1]), Path(sys.argv[2])


def run(*command):
    return subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, text=True, check=True).stdout


def llvmpipe(*args):
    return run(sys.executable, Path(__file__).with_name("llvmpipe.py"), *args)


def bench(scene, *args):
    return json.loads(run(HALFWAY, "bench", scene, "--frames", 15, "--json", *args))


def share_of_pixels_apart(scene):
    """A time means nothing unless both draw the same picture."""
    run(HALFWAY, "render", scene, "-o", FOLDER / "halfway.png")
    llvmpipe(scene, "-o", FOLDER / "llvmpipe.png")
    ours, theirs = (np.asarray(Image.open(FOLDER / f"{name}.png").convert("RGB"), int) for name in ("halfway", "llvmpipe"))
    return (abs(ours - theirs).max(2) > 3).mean()


def measure(scene):
    """Prints a scene's row and returns its ratio. The programs take turns, so that noise hits both."""
    apart = share_of_pixels_apart(scene)
    if apart > 0.005:
        sys.exit(f"{scene.stem}: the pictures differ in {apart:.2%} of their pixels")
    rounds = []
    for _ in range(ROUNDS):
        theirs = json.loads(llvmpipe(scene, "--frames", 7))["frame_ms"]
        ours = bench(scene)["frame_ms"]
        rounds.append((theirs / ours, ours, theirs))
    ratio, ours, theirs = sorted(rounds)[ROUNDS // 2]
    print(f"| {scene.stem} | {ours:.1f} | {theirs:.1f} | {ratio:.1f}x | {apart:.3%} |", flush=True)
    return ratio


def scaling(scene, threads):
    """Processes that share nothing show how much speed-up the machine has to give."""

    def alone(_=None):
        return bench(scene, "--threads", 1)["frame_ms"]

    rounds = []
    with ThreadPoolExecutor(threads) as pool:
        for _ in range(SCALING_ROUNDS):
            together, one = bench(scene)["frame_ms"], alone()
            rounds.append((one / together, sum(one / time for time in pool.map(alone, range(threads)))))
    by_threads, by_processes = map(statistics.median, zip(*rounds))
    print(f"| {scene.stem} | {by_threads:.2f}x | {by_processes:.2f}x |", flush=True)


def shading_floor():
    """Extra lights add nothing but the lighting arithmetic, on values that are already in registers."""
    paths = {count: FOLDER / f"wall-{count}.toml" for count in (3, 33)}
    for count, path in paths.items():
        path.write_text(scenes.toml(scenes.wall(count)))
    rounds = [[bench(path, "--threads", 1)["stage_ms"]["shade"] for path in paths.values()] for _ in range(ROUNDS)]
    few, many = map(statistics.median, zip(*rounds))
    floor = (many - few) / 10
    print(f"\nThree lights, one thread: shading {few:.1f} ms, their arithmetic {floor:.1f} ms ({few / floor:.1f}x)")


def serial_share(scene):
    stages = bench(scene, "--threads", 1)["stage_ms"]
    return stages["prepare"] / sum(stages.values())


def main():
    groups = scenes.write(FOLDER)
    setting, peer = bench(groups[0][0]), json.loads(llvmpipe(groups[0][0], "--frames", 1))
    print(f"{setting['threads']} threads, {setting['simd']}; OpenGL {peer['version']}")
    for group in groups:
        print("\n| Scene | halfway, ms | llvmpipe, ms | Ratio | Pixels apart |\n" + "| --- " * 5 + "|")
        print(f"\nGeometric mean: {statistics.geometric_mean(list(map(measure, group))):.1f}x")
    print(f"\n| Scene | {setting['threads']} threads | {setting['threads']} processes |\n| --- | --- | --- |")
    for scene in groups[0]:
        scaling(scene, setting["threads"])
    shading_floor()
    print(f"Largest serial share of a frame: {max(map(serial_share, groups[0])):.2%}")


if __name__ == "__main__":
    main()
