//! The picture depends on the scene alone: not on threads, earlier frames or the processor.

use halfway::scene::{Color, Scene};
use halfway::{Frame, Look, Renderer};

use crate::random;
use crate::stage::{assert_simd_levels_agree, ball, painted, render};

/// `scene` with enough tiles and triangles to keep many threads busy.
fn busy(mut scene: Scene) -> Scene {
    scene.image.width *= 3;
    scene.image.height *= 3;
    scene.objects.extend([Color::X, Color::Y].map(|color| painted(ball(70), color)));
    scene
}

/// Without effects and with them, since effects take other paths through the renderer.
const KINDS: [fn(u64) -> Scene; 2] = [random::textured_scene, random::complete_scene];

fn cases(seeds: u64) -> impl Iterator<Item = (usize, u64)> {
    (0..KINDS.len()).flat_map(move |kind| (0..seeds).map(move |seed| (kind, seed)))
}

#[test]
fn any_number_of_threads_gives_the_same_bytes() {
    let pools = [1, 2, 3, 16]
        .map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for (kind, seed) in cases(6) {
        // Each pool also prepares the meshes and mipmaps for itself.
        let frames = pools.each_ref().map(|pool| pool.install(|| render(&busy(KINDS[kind](seed)))));
        assert!(frames.iter().all(|frame| *frame == frames[0]), "kind {kind}, seed {seed}");
    }
}

#[test]
fn a_reused_renderer_and_frame_remember_nothing() {
    let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
    for seed in 0..27 {
        let mut scene = match seed % 3 {
            0 => busy(random::textured_scene(seed)),
            _ if seed >= 18 => random::complete_scene(seed),
            _ => random::scene(seed),
        };
        if seed % 5 == 4 {
            scene.objects.clear();
        }
        // The second time, the meshes are the same and only the eye has moved.
        for azimuth in [None, Some(100.0)] {
            scene.camera.azimuth = azimuth;
            renderer.render_into(&scene, &Look::default(), &mut frame).unwrap();
            assert!(frame == render(&scene), "seed {seed}");
        }
    }
}

#[test]
fn simd_levels_differ_by_one_level_at_most() {
    for (kind, seed) in cases(12) {
        assert_simd_levels_agree(&busy(KINDS[kind](seed)), &format!("kind {kind}, seed {seed}"));
    }
}
