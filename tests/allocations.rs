//! A renderer that is reused keeps its memory. The counting allocator needs a binary of its own,
//! and sees every thread, so there is only one test here.

use std::alloc::System;

use halfway::glam::DAffine3;
use halfway::scene::{Color, Material, Object, Scene, Shape};
use halfway::{Frame, Look, Renderer};
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

/// A ball inside a glass ring.
fn scene(side: u32, segments: u32, has_ground: bool) -> Scene {
    let mut glass = Material::colored(Color::Z);
    glass.opacity = 0.5;
    let mut ball = Object::new(Shape::Sphere.mesh(segments).unwrap());
    ball.transform = DAffine3::from_scale([0.4; 3].into());
    let mut scene = Scene::default();
    scene.objects =
        vec![ball, Object::new(Shape::Torus.mesh(segments).unwrap()).with_material(glass)];
    (scene.image.width, scene.image.height, scene.ground) = (side, side, has_ground);
    scene
}

/// How often a second frame asks for memory, and for how many bytes.
fn cost_of_another_frame(scene: &Scene) -> (usize, usize) {
    let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
    renderer.render_into(scene, &Look::default(), &mut frame).unwrap();
    let region = Region::new(ALLOCATOR);
    renderer.render_into(scene, &Look::default(), &mut frame).unwrap();
    let change = region.change();
    (change.allocations + change.reallocations, change.bytes_allocated)
}

#[test]
fn a_frame_allocates_next_to_nothing_whatever_its_size_and_triangle_count() {
    // With more threads, one might meet its busiest tile only in a later frame.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for has_ground in [false, true] {
        let cost = |side, segments| {
            let scene = scene(side, segments, has_ground);
            // The test harness's own thread may allocate during one of the tries.
            (0..3).map(|_| pool.install(|| cost_of_another_frame(&scene))).min().unwrap()
        };
        let least @ (calls, bytes) = cost(64, 16);
        assert!(calls <= 40 && bytes <= 32 << 10, "{calls} calls for {bytes} bytes");
        assert_eq!(cost(700, 16), least, "with more pixels");
        assert_eq!(cost(64, 256), least, "with more triangles");
    }
}
