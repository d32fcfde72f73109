//! The renderer against the reference, on random scenes and at every SIMD level.

use halfway::glam::{DVec2, U8Vec4, dvec2};
use halfway::scene::{Color, Scene};

use crate::random::{self, Dice};
use crate::reference::{self, Bounds, Feature, Pixel};
use crate::stage::{SAMPLE_COUNTS, canvas, on_canvas, painted, pixels, render_at_each_level, soup};

/// How far rounding may move a vertex, in pixels: a little more than one snapping step.
const ROUNDING: f64 = 0.005;
/// A pixel that such a move changes by more levels than this has a sample on an edge, or its
/// centre on a jump in colour, and so has no one right value.
const STEADY_RANGE: u8 = 8;

/// What the reference allows of each pixel within rounding, if the pixel is steady.
fn allowed_pixels(scene: &Scene) -> Vec<Option<Pixel>> {
    let shifts = [(0.0, 0.0), (-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0), (1.0, 1.0)];
    let pictures = shifts.map(|(x, y)| reference::render(scene, dvec2(x, y) * ROUNDING));
    let allowed = |i: usize| {
        let unmoved = pictures[0][i]?;
        let (mut lows, mut highs) =
            (Bounds::exactly(unmoved.color.low), Bounds::exactly(unmoved.color.high));
        for picture in &pictures[1..] {
            let Bounds { low, high } = picture[i]?.color;
            lows = Bounds { low: lows.low.min(low), high: lows.high.max(low) };
            highs = Bounds { low: highs.low.min(high), high: highs.high.max(high) };
        }
        let color = Bounds { low: lows.low, high: highs.high };
        (is_narrow(lows) && is_narrow(highs)).then_some(Pixel { color, ..unmoved })
    };
    let pixels: Vec<_> = (0..pictures[0].len()).map(allowed).collect();
    let unsteady = pixels.iter().filter(|pixel| pixel.is_none()).count();
    assert!(unsteady <= pixels.len().div_ceil(10), "{unsteady} pixels cannot be judged");
    pixels
}

fn is_narrow(range: Bounds<U8Vec4>) -> bool {
    (range.high - range.low).max_element() <= STEADY_RANGE
}

/// Describes where the renderer is more than a level outside the reference's range, if anywhere.
pub fn disagreement(scene: &Scene) -> Option<String> {
    departure(scene, &allowed_pixels(scene))
}

fn departure(scene: &Scene, allowed: &[Option<Pixel>]) -> Option<String> {
    render_at_each_level(scene).find_map(|(level, frame)| {
        let judged =
            pixels(&frame).zip(allowed).filter_map(|(it, allowed)| Some((it, (*allowed)?.color)));
        let mut wrong = judged.filter(|&((_, pixel), Bounds { low, high })| {
            let pixel = U8Vec4::from(pixel);
            (low.saturating_sub(pixel) + pixel.saturating_sub(high)).max_element() > 1
        });
        let ((place, pixel), Bounds { low, high }) = wrong.next()?;
        let more = wrong.count();
        Some(format!("{level:?}: {place:?} is {pixel:?}, not {low} to {high}; {more} more pixels"))
    })
}

/// `quotas` are the least numbers of pixels with each feature that must be held to a narrow range.
fn assert_agreement(
    seeds: impl Iterator<Item = u64>,
    scene: fn(u64) -> Scene,
    quotas: &[(Feature, usize)],
) {
    let (mut reports, mut pinned) = (Vec::new(), Vec::new());
    for seed in seeds {
        let scene = scene(seed);
        let allowed = allowed_pixels(&scene);
        reports.extend(departure(&scene, &allowed).map(|report| format!("seed {seed}, {report}")));
        pinned.extend(allowed.into_iter().flatten().filter(|pixel| is_narrow(pixel.color)));
    }
    for &(feature, quota) in quotas {
        let count = pinned.iter().filter(|pixel| pixel.features.has(feature)).count();
        if count < quota {
            reports.push(format!("only {count} pixels were judged as {feature:?}"));
        }
    }
    assert!(reports.is_empty(), "{}", reports.join("\n"));
}

#[test]
fn lit_scenes_match_the_reference() {
    assert_agreement(0..40, random::scene, &[]);
}

#[test]
fn textured_scenes_match_the_reference() {
    assert_agreement(100..140, random::textured_scene, &[]);
}

#[test]
fn normal_and_shininess_maps_match_the_reference() {
    let quotas = [(Feature::NormalMapped, 10_000), (Feature::ShininessMapped, 10_000)];
    assert_agreement(300..316, random::bumpy_scene, &quotas);
}

#[test]
fn glass_and_cut_outs_match_the_reference() {
    let quotas =
        [(Feature::Blended, 10_000), (Feature::KeptByCut, 10_000), (Feature::CutAway, 4000)];
    assert_agreement(400..416, random::translucent_scene, &quotas);
}

#[test]
fn shadows_of_each_kind_of_light_match_the_reference() {
    let quotas = [(Feature::Lit, 4000), (Feature::Shadowed, 1000)];
    for kind in 0..3 {
        assert_agreement((501 + kind..513).step_by(3), random::shadowed_scene, &quotas);
    }
}

#[test]
fn all_effects_together_match_the_reference() {
    let quotas = [
        (Feature::NormalMapped, 1000),
        (Feature::Blended, 1000),
        (Feature::CutAway, 1000),
        (Feature::Lit, 1000),
        (Feature::Shadowed, 1000),
        (Feature::PartlyShadowed, 1000),
    ];
    assert_agreement(600..612, random::mixed_scene, &quotas);
}

#[test]
fn metals_and_dielectrics_match_the_specification() {
    assert_agreement(700..716, random::pbr_scene, &[]);
}

#[test]
fn clearcoat_and_sheen_match_the_specification() {
    assert_agreement(800..812, random::layered_scene, &[(Feature::NormalMapped, 2000)]);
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
            let wrong = pixels(&frame)
                .zip(&expected)
                .find(|((_, a), b)| a[3].abs_diff(b.unwrap().color.low.w) > 1);
            assert_eq!(wrong, None, "{triangle:?} at {} samples, {level}", scene.image.samples);
        }
    }
}
