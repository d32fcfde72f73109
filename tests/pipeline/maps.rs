//! Normal, emissive and shininess maps, and anisotropic filtering.

use halfway::glam::{Affine2, DAffine3, DVec3, Vec2, Vec3, Vec4, vec3};
use halfway::scene::{Color, Filter, Light, LightKind, MeshData, Object, Shading};
use halfway::{Look, Renderer};

use crate::stage::*;

/// What the normal map's one texel stands for.
const BENT: Vec3 = vec3(0.6, 0.2, 1.0);

fn bumpy(data: MeshData) -> Object {
    object(data, material(|m| m.normal_map = Some(texels(1, &[[204, 153, 255, 255]]))))
}

#[track_caller]
fn assert_normal(object: Object, expected: Vec3) {
    let mut scene = canvas(8, 8, 4);
    scene.objects = vec![object];
    let normals = Renderer::new().render_normals(&scene, &Look::default()).unwrap();
    assert_near(normals.pixel(4, 4), (expected.normalize() * 0.5 + 0.5).extend(1.0).into());
}

fn around_centre(mut object: Object, transform: DAffine3) -> Object {
    let centre = DAffine3::from_translation(on_canvas(4.0, 4.0).as_dvec3());
    object.transform = centre * transform * centre.inverse();
    object
}

#[test]
fn a_normal_map_follows_the_uvs_however_they_are_turned_or_mirrored() {
    let with_uvs = |change: fn(Vec2) -> Vec2| {
        let mut data = backdrop(8.0, 8.0, 0.0);
        data.uvs.iter_mut().for_each(|uv| *uv = change(*uv));
        bumpy(data)
    };
    assert_normal(with_uvs(|uv| uv), BENT);
    assert_normal(with_uvs(|uv| uv.with_x(-uv.x)), BENT.with_x(-BENT.x));
    assert_normal(with_uvs(|uv| uv.with_y(-uv.y)), BENT.with_y(-BENT.y));
    assert_normal(with_uvs(|uv| Vec2::new(uv.y, -uv.x)), vec3(-BENT.y, BENT.x, BENT.z));
}

#[test]
fn a_normal_map_turns_with_its_object_and_its_own_transform() {
    let plain = || bumpy(backdrop(8.0, 8.0, 0.0));
    let mirror = DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0));
    assert_normal(around_centre(plain(), mirror), BENT.with_x(-BENT.x));
    // From behind, the same relief is seen inside out.
    let half_turn = DAffine3::from_rotation_y(std::f64::consts::PI);
    assert_normal(around_centre(plain(), half_turn), BENT.with_y(-BENT.y));

    let mut map = texels(1, &[[204, 153, 255, 255]]);
    map.transform = Affine2::from_cols(Vec2::new(0.0, -3.0), Vec2::new(3.0, 0.0), Vec2::ZERO);
    let turned = object(
        backdrop(8.0, 8.0, 0.0),
        material(|m| (m.normal_map, m.normal_strength) = (Some(map), 2.0)),
    );
    assert_normal(turned, vec3(-2.0 * BENT.y, 2.0 * BENT.x, BENT.z));
}

#[test]
fn the_meshs_own_tangents_come_before_generated_ones() {
    let mut data = backdrop(8.0, 8.0, 0.0);
    data.tangents = vec![Vec4::new(0.0, 1.0, 0.0, -1.0); 4];
    assert_normal(bumpy(data), vec3(BENT.y, BENT.x, BENT.z));
}

#[test]
fn light_falls_on_the_mapped_normal_with_the_mapped_exponent_and_emission() {
    let to_light = vec3(0.2, 0.5, 1.0).normalize();
    let mut scene = canvas(8, 8, 1);
    (scene.shading, scene.ambient) = (Shading::BlinnPhong, Color::ZERO);
    scene.lights =
        Some(vec![Light::new(LightKind::Directional { direction: -to_light.as_dvec3() })]);
    let surface = material(|m| {
        (m.diffuse, m.specular, m.shininess, m.emissive) =
            (Some(Color::X), Color::Y, 100.0, Color::Z * 0.5);
        m.normal_map = Some(texels(1, &[[204, 153, 255, 255]]));
        m.shininess_map = Some(texels(1, &[[102, 0, 0, 255]]));
        m.emissive_map = Some(texels(1, &[[255, 255, 153, 255]]));
    });
    scene.objects = vec![object(backdrop(8.0, 8.0, 0.0), surface)];
    let (n, h) = (BENT.normalize(), (to_light + Vec3::Z).normalize());
    assert_near(
        render(&scene).pixel(4, 4),
        [n.dot(to_light), n.dot(h).powf(100f32.powf(0.4)), 0.5 * 0.6, 1.0],
    );
}

#[test]
fn anisotropic_filtering_blurs_only_along_the_squeezed_axis() {
    // A pixel is one texel wide and eight high.
    let greys = |filter, is_white: fn(u32, u32) -> bool| {
        let texel = |i: u32| if is_white(i % 16, i / 16) { [255; 4] } else { [0, 0, 0, 255] };
        let mut map = texels(16, &(0..16 * 64).map(texel).collect::<Vec<_>>());
        map.filter = filter;
        let mut scene = canvas(16, 8, 1);
        scene.objects =
            vec![object(backdrop(16.0, 8.0, 0.0), material(|m| m.diffuse_map = Some(map)))];
        let frame = render(&scene);
        [4, 5].map(|x| frame.pixel(x, 3).unwrap()[0])
    };
    let is_grey = |levels: [u8; 2]| levels.iter().all(|level| (127..=128).contains(level));
    assert_eq!(greys(Filter::Anisotropic, |x, _| x % 2 == 0), [255, 0]);
    assert!(is_grey(greys(Filter::Anisotropic, |_, y| y % 4 < 2)));
    assert!(is_grey(greys(Filter::Trilinear, |x, _| x % 2 == 0)));
}
