//! Supersampling, against a large picture that is averaged here.

use halfway::glam::{DVec3, Vec3, Vec4};
use halfway::scene::{Gamma, Material, Shading};
use halfway::{Look, Pass, Renderer};

use crate::stage::*;

#[test]
fn it_is_the_mean_in_linear_light_of_a_larger_picture_and_leaves_the_passes_alone() {
    for factor in [2, 3, 5] {
        let mut scene = blank(70, 67, 4);
        (scene.image.gamma, scene.shading) = (Gamma::Srgb, Shading::Phong);
        look(&mut scene, DVec3::Z * 3.0, DVec3::ZERO);
        scene.objects = vec![object(ball(12), Material::colored(Vec3::new(0.9, 0.4, 0.1)))];
        let (mut large, depth) = (scene.clone(), Renderer::new().render_depth(&scene).unwrap());
        (large.image.width, large.image.height, scene.image.supersample) =
            (70 * factor, 67 * factor, factor);
        let passes = Renderer::new()
            .render_passes(&scene, &Look::default(), &[Pass::Color, Pass::Depth])
            .unwrap();
        assert_eq!(passes.depth, Some(depth));

        let large = render(&large);
        for ((x, y), found) in pixels(&passes.color.unwrap()) {
            let light = |i: u32| {
                let pixel = large.pixel(x * factor + i % factor, y * factor + i / factor).unwrap();
                color_of(pixel).map(|it| Gamma::Srgb.decode(it)).extend(1.0) * f32::from(pixel[3])
                    / 255.0
            };
            let sum: Vec4 = (0..factor * factor).map(light).sum();
            let color = (sum.truncate() / sum.w.max(1e-6)).map(|it| Gamma::Srgb.encode(it));
            assert_near(Some(found), color.extend(sum.w / (factor * factor) as f32).into());
        }
    }
}
