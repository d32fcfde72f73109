//! Exposure and Khronos PBR Neutral, and what they leave alone.

use halfway::glam::{DVec3, Vec2, vec3};
use halfway::scene::{Background, Color, Scene, Shading, ToneMapping};

use crate::stage::{
    assert_color, dark, look, material, middle_at_each_level, object, rectangle, sky,
};

const LEVEL: f32 = 1.0 / 255.0;

fn neutral(color: Color) -> Color {
    const START: f32 = 0.8 - 0.04;
    const DESATURATION: f32 = 0.15;
    let least = color.min_element();
    let color = color - if least < 0.08 { least - 6.25 * least * least } else { 0.04 };
    let peak = color.max_element();
    if peak < START {
        return color;
    }
    let new_peak = 1.0 - (1.0 - START).powi(2) / (peak + 1.0 - 2.0 * START);
    let whiteness = 1.0 - 1.0 / (DESATURATION * (peak - new_peak) + 1.0);
    (color * new_peak / peak).lerp(Color::splat(new_peak), whiteness)
}

/// A square in the dark that gives off `light`, and has that colour when unlit.
fn glowing(light: Color, shading: Shading) -> Scene {
    let mut scene = dark(9, shading);
    let glow = material(|m| (m.emissive, m.diffuse) = (light, Some(light.min(Color::ONE))));
    scene.objects.push(object(rectangle(vec3(-1.0, -1.2, 0.0), Vec2::splat(2.0)), glow));
    look(&mut scene, 5.0 * DVec3::Z, DVec3::ZERO);
    scene
}

#[track_caller]
fn assert_shows(scene: &Scene, expected: Color) {
    let case = format!("{}, exposure {}", scene.shading, scene.image.exposure);
    middle_at_each_level(scene).for_each(|found| assert_color(found, expected, LEVEL, &case));
}

#[test]
fn the_exposure_scales_the_light_before_the_curve() {
    let lights = [[0.05, 0.3, 0.6], [0.5; 3], [0.9, 0.6, 0.2], [3.0, 1.0, 0.0], [20.0, 9.0, 14.0]];
    for light in lights.map(Color::from) {
        for (shading, exposure) in [(Shading::Pbr, 1.0), (Shading::Pbr, 0.3), (Shading::Phong, 2.0)]
        {
            let mut scene = glowing(light, shading);
            scene.image.exposure = exposure;
            assert_shows(&scene, (light * exposure).min(Color::ONE));
            scene.image.tone_mapping = Some(ToneMapping::Neutral);
            assert_shows(&scene, neutral(light * exposure));
        }
    }
}

#[test]
fn neutral_is_the_default_only_under_an_environment() {
    let light = Color::new(0.9, 0.6, 0.2);
    let mut scene = glowing(light, Shading::Pbr);
    scene.image.tone_mapping = None;
    assert_shows(&scene, light);
    scene.environment = Some(sky(|_| Color::ZERO));
    assert_shows(&scene, neutral(light));
}

#[test]
fn what_is_unlit_and_a_plain_background_stay_as_they_are() {
    let (color, background) = (Color::new(1.0, 0.6, 0.2), Color::new(0.2, 0.4, 1.0));
    let mut scene = glowing(color, Shading::Unlit);
    (scene.image.exposure, scene.image.tone_mapping) = (3.0, Some(ToneMapping::Neutral));
    scene.image.background = Background::Color(background);
    assert_shows(&scene, color);
    scene.objects.clear();
    assert_shows(&scene, background);
}
