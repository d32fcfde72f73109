//! The renderer against the reference, on random scenes and at every SIMD level.

use halfway::glam::{DVec2, U8Vec4, dvec2};
use halfway::scene::{Color, Scene};

use crate::random::{self, Dice};
use crate::reference;
use crate::stage::{SAMPLE_COUNTS, canvas, on_canvas, painted, pixels, render_at_each_level, soup};

/// How far rounding may move a vertex, in pixels: a little more than one snapping step.
const ROUNDING: f64 = 0.005;
/// A pixel that such a move changes by more levels than this has a sample on an edge, or its
/// centre on a jump in colour, and so has no one right value.
const STEADY_RANGE: u8 = 8;

/// For each pixel, the least and the greatest value that the reference gives within rounding.
fn allowed_ranges(scene: &Scene) -> Vec<(U8Vec4, U8Vec4)> {
    let pixel_count = (scene.image.width * scene.image.height) as usize;
    let mut ranges = vec![(U8Vec4::MAX, U8Vec4::MIN); pixel_count];
    for (x, y) in [(0.0, 0.0), (-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0), (1.0, 1.0)] {
        let picture = reference::render(scene, dvec2(x, y) * ROUNDING);
        for ((low, high), pixel) in ranges.iter_mut().zip(picture) {
            *low = low.min(pixel.map_or(U8Vec4::MIN, U8Vec4::from));
            *high = high.max(pixel.map_or(U8Vec4::MAX, U8Vec4::from));
        }
    }
    ranges
}

/// Describes where the renderer is more than a level outside the reference's range, if anywhere.
pub fn disagreement(scene: &Scene) -> Option<String> {
    let ranges = allowed_ranges(scene);
    let is_steady = |&(low, high): &(U8Vec4, U8Vec4)| (high - low).max_element() <= STEADY_RANGE;
    let unsteady = ranges.iter().filter(|range| !is_steady(range)).count();
    assert!(unsteady <= ranges.len().div_ceil(10), "{unsteady} pixels cannot be judged");

    render_at_each_level(scene).find_map(|(level, frame)| {
        let judged = pixels(&frame).zip(&ranges).filter(|(_, range)| is_steady(range));
        let mut wrong = judged.filter(|&((_, pixel), &(low, high))| {
            let pixel = U8Vec4::from(pixel);
            (low.saturating_sub(pixel) + pixel.saturating_sub(high)).max_element() > 1
        });
        let ((place, pixel), (low, high)) = wrong.next()?;
        let more = wrong.count();
        Some(format!("{level:?}: {place:?} is {pixel:?}, not {low} to {high}; {more} more pixels"))
    })
}

fn assert_agreement(seeds: std::ops::Range<u64>, scene: fn(u64) -> Scene) {
    let report = |seed| Some(format!("seed {seed}, {}", disagreement(&scene(seed))?));
    let reports: Vec<_> = seeds.filter_map(report).collect();
    assert!(reports.is_empty(), "{}", reports.join("\n"));
}

#[test]
fn lit_scenes_match_the_reference() {
    assert_agreement(0..40, random::scene);
}

#[test]
fn textured_scenes_match_the_reference() {
    assert_agreement(100..140, random::textured_scene);
}

/// Corners lie on or just beside a lattice that holds every sample, and nothing is rounded before
/// snapping, so there is no leeway: this pins the snapping, the samples and the fill rule.
#[test]
fn coverage_matches_the_reference_exactly() {
    let dice = &mut Dice(7);
    for case in 0..150 {
        let mut scene = canvas(128, 128, SAMPLE_COUNTS[case % 3]);
        let (reach, step) = (dice.pick(&[1.5, 6.0, 30.0, 150.0]), dice.pick(&[0.5, 0.125, 0.0625]));
        let centre = dice.point(8.0) + 64.0;
        let triangle = [(); 3].map(|()| {
            let on_lattice = ((centre + dice.point(reach)) / step).round() * step;
            let at = on_lattice + dice.pick(&[0.0, 0.0, 0.25, -0.25, 0.75, -0.75]) / 256.0;
            on_canvas(at.x as f32, at.y as f32)
        });
        scene.objects.push(painted(soup(&[triangle]), Color::ONE));
        let expected = reference::render(&scene, DVec2::ZERO);
        for (level, frame) in render_at_each_level(&scene) {
            let wrong =
                pixels(&frame).zip(&expected).find(|((_, a), b)| a[3].abs_diff(b.unwrap()[3]) > 1);
            assert_eq!(wrong, None, "{triangle:?} at {} samples, {level}", scene.image.samples);
        }
    }
}
