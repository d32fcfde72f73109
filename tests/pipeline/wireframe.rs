//! Lines along the visible edges.

use halfway::glam::Vec2;
use halfway::scene::{Color, Wireframe};

use crate::stage::*;

#[test]
fn a_line_inks_each_pixel_by_the_share_of_it_that_it_covers() {
    for samples in SAMPLE_COUNTS {
        let mut wireframe = Wireframe::default();
        (wireframe.color, wireframe.width) = (Color::ZERO, 2.0);
        let mut scene = canvas(60, 40, samples);
        scene.wireframe = Some(wireframe);
        let panel = |left: f32, z: f32| {
            rectangle(on_canvas(left, 500.0).with_z(z), Vec2::new(100.0, 1000.0))
        };
        // The first two meet at x = 20.25. The third is hidden, and so is its edge at x = 10.
        scene.objects = [panel(-79.75, 1.0), panel(20.25, 1.0), panel(10.0, 0.0)]
            .map(|data| painted(data, Color::ONE))
            .into();
        for ((x, _), pixel) in pixels(&render(&scene)) {
            let ink = match x {
                19 => 0.75,
                20 => 1.0,
                21 => 0.25,
                _ => 0.0,
            };
            assert_near(Some(pixel), [1.0 - ink, 1.0 - ink, 1.0 - ink, 1.0]);
        }
    }
}
