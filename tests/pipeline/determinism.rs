//! The picture depends on the scene alone: not on threads, earlier frames or the processor.

use halfway::scene::{Color, Scene};
use halfway::{Frame, Look, Renderer};

use crate::random;
use crate::stage::{assert_simd_levels_agree, ball, painted, render};

/// A random scene with enough tiles and triangles to keep many threads busy.
fn busy_scene(seed: u64) -> Scene {
    let mut scene = random::textured_scene(seed);
    scene.image.width *= 3;
    scene.image.height *= 3;
    scene.objects.extend([Color::X, Color::Y].map(|color| painted(ball(70), color)));
    scene
}

#[test]
fn any_number_of_threads_gives_the_same_bytes() {
    let pools = [1, 2, 3, 16]
        .map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for seed in 0..6 {
        // Each pool also prepares the meshes and mipmaps for itself.
        let frames = pools.each_ref().map(|pool| pool.install(|| render(&busy_scene(seed))));
        assert!(frames.iter().all(|frame| *frame == frames[0]), "seed {seed}");
    }
}

#[test]
fn a_reused_renderer_and_frame_remember_nothing() {
    let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
    for seed in 0..18 {
        let mut scene = if seed % 3 == 0 { busy_scene(seed) } else { random::scene(seed) };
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
    for seed in 0..12 {
        assert_simd_levels_agree(&busy_scene(seed), &format!("seed {seed}"));
    }
}
