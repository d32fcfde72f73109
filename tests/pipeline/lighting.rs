//! Single pixels whose values are worked out by hand.

use std::sync::Arc;

use halfway::glam::{DAffine3, DVec3, Vec2, Vec3, Vec4, dvec3, vec3};
use halfway::scene::{
    Attenuation, Background, Color, Gamma, Light, LightKind, Material, MeshData, Projection, Scene,
    Shading,
};
use halfway::{Frame, Look, Renderer, SimdLevel};

use crate::stage::{
    assert_color, ball, blank, canvas, color_of, dark, look, material, object, on_canvas, painted,
    rectangle, render,
};

const COS_30: f32 = 0.866_025_4;
/// The ambient and the diffuse light of an unchanged [`Probe`].
const AMBIENT: f32 = 0.1 * 0.4;
const DIFFUSE: f32 = 0.4 * 0.5;

/// One pixel that looks at the origin of the plane z = 0.
///
/// Unless a test says otherwise, the eye is on the normal and the light 60 degrees from it, so that
/// N·L and V·R are 1/2 and N·H is cos 30°.
struct Probe {
    scene: Scene,
    lights: Vec<Light>,
    mesh: MeshData,
    material: Material,
    transform: DAffine3,
}

impl Probe {
    fn new(shading: Shading) -> Self {
        let mut scene = blank(1, 1, 1);
        scene.shading = shading;
        look(&mut scene, 5.0 * DVec3::Z, DVec3::ZERO);
        Self {
            scene,
            lights: vec![sun(60.0)],
            mesh: rectangle(vec3(-1.0, -1.0, 0.0), Vec2::splat(2.0)),
            material: material(|m| (m.diffuse, m.shininess) = (Some(Color::splat(0.4)), 2.0)),
            transform: DAffine3::IDENTITY,
        }
    }

    /// A white, matte surface under `light` alone.
    fn matte(light: Light) -> Self {
        let mut probe = Self { lights: vec![light], ..Self::new(Shading::Lambert) };
        (probe.scene.ambient, probe.material.diffuse) = (Color::ZERO, Some(Color::ONE));
        probe
    }

    fn scene(&self) -> Scene {
        let mut scene = self.scene.clone();
        scene.lights = Some(self.lights.clone());
        scene.objects = vec![object(self.mesh.clone(), self.material.clone())];
        scene.objects[0].transform = self.transform;
        scene
    }

    #[track_caller]
    fn shows(&self, expected: Color) {
        for level in SimdLevel::available() {
            let frame = Renderer::with_simd(level).unwrap().render(&self.scene()).unwrap();
            assert_pixel(&frame, expected.extend(1.0));
        }
    }

    #[track_caller]
    fn shows_grey(&self, expected: f32) {
        self.shows(Color::splat(expected));
    }
}

/// Allows for rounding to a level, and for a tenth of a level more.
#[track_caller]
fn assert_pixel(frame: &Frame, expected: Vec4) {
    let (found, expected) =
        (Vec4::from(frame.pixel(0, 0).unwrap().map(f32::from)), expected * 255.0);
    assert!(found.abs_diff_eq(expected, 0.6), "found {found}, expected {expected}");
}

/// The unit vector that leans from +Z towards +X.
fn leaning(degrees: f64) -> DVec3 {
    dvec3(degrees.to_radians().sin(), 0.0, degrees.to_radians().cos())
}

fn sun(degrees: f64) -> Light {
    Light::new(LightKind::Directional { direction: -3.0 * leaning(degrees) })
}

fn bulb(position: DVec3) -> Light {
    Light::new(LightKind::Point { position })
}

#[test]
fn each_model_follows_its_formula() {
    Probe::new(Shading::BlinnPhong).shows_grey(AMBIENT + DIFFUSE + 0.5 * 0.75);
    Probe::new(Shading::Phong).shows_grey(AMBIENT + DIFFUSE + 0.5 * 0.25);
    Probe::new(Shading::Flat).shows_grey(AMBIENT + DIFFUSE + 0.5 * 0.25);
    Probe::new(Shading::Lambert).shows_grey(AMBIENT + DIFFUSE);
    Probe::new(Shading::Unlit).shows_grey(0.4);
}

#[test]
fn gouraud_lights_the_corners_and_misses_a_highlight_between_them() {
    // From each corner, the light and the eye are 45° off the normal: R is at a right angle to V.
    let overhead = DVec3::Z * 2f64.sqrt();
    for (shading, lit) in [(Shading::Gouraud, 0.4 * 0.5f32.sqrt()), (Shading::Phong, 0.4 + 0.5)] {
        let mut probe = Probe { lights: vec![bulb(overhead)], ..Probe::new(shading) };
        look(&mut probe.scene, overhead, DVec3::ZERO);
        probe.shows_grey(AMBIENT + lit);
    }
}

#[test]
fn flat_ignores_vertex_normals() {
    let mut probe = Probe::new(Shading::Flat);
    probe.mesh.normals.fill(leaning(60.0).as_vec3());
    probe.shows_grey(AMBIENT + DIFFUSE + 0.5 * 0.25);
}

#[test]
fn any_shininess_is_an_exponent() {
    for (shading, cosine) in [(Shading::Phong, 0.5), (Shading::BlinnPhong, COS_30)] {
        for shininess in [0.0, 0.01, 0.5, 1.0, 1.5, 3.0, 7.25, 16.0, 1000.0, 1e30] {
            let mut probe = Probe::new(shading);
            probe.material.shininess = shininess;
            probe.shows_grey(AMBIENT + DIFFUSE + 0.5 * cosine.powf(shininess));
        }
    }
}

#[test]
fn a_tight_highlight_keeps_its_shape() {
    let mut probe = Probe { lights: vec![sun(4.0)], ..Probe::new(Shading::BlinnPhong) };
    (probe.material.diffuse, probe.material.shininess) = (Some(Color::ZERO), 1000.0);
    probe.shows_grey(0.5 * leaning(2.0).z.powi(1000) as f32);
}

#[test]
fn only_phong_is_cut_off_beyond_a_right_angle() {
    // With the eye at the light, R is 120° from V, and H is 60° from N.
    let cases = [
        (Shading::Phong, 0.01, 0.0),
        (Shading::Phong, 0.0, 1.0),
        (Shading::BlinnPhong, 0.5, 0.5f32.sqrt()),
    ];
    for (shading, shininess, highlight) in cases {
        let mut probe = Probe::new(shading);
        look(&mut probe.scene, 5.0 * leaning(60.0), DVec3::ZERO);
        probe.material.shininess = shininess;
        probe.shows_grey(AMBIENT + DIFFUSE + 0.5 * highlight);
    }
}

#[test]
fn a_light_behind_the_surface_gives_no_highlight() {
    for shading in [Shading::BlinnPhong, Shading::Phong, Shading::Gouraud, Shading::Flat] {
        for shininess in [0.0, 1.0] {
            let mut probe = Probe { lights: vec![sun(95.0)], ..Probe::new(shading) };
            look(&mut probe.scene, 5.0 * leaning(-60.0), DVec3::ZERO);
            probe.material.shininess = shininess;
            probe.shows_grey(AMBIENT);
        }
    }
}

#[test]
fn an_orthographic_eye_lies_the_same_way_from_every_point() {
    let mut scene = Probe::new(Shading::Phong).scene();
    (scene.image.width, scene.image.height) = (9, 9);
    scene.camera.projection = Projection::Orthographic { height: 1.9 };
    assert_pixel(&render(&scene), Color::splat(AMBIENT + DIFFUSE + 0.5 * 0.25).extend(1.0));
}

#[test]
fn light_fades_with_distance() {
    let mut light = bulb(4.0 * leaning(60.0));
    Probe::matte(light).shows_grey(0.5);
    for (constant, linear, quadratic, divisor) in
        [(2.0, 0.0, 0.0, 2.0), (0.0, 0.75, 0.0, 3.0), (0.0, 0.0, 0.1, 1.6), (1.0, 0.5, 0.125, 5.0)]
    {
        light.attenuation = Attenuation { constant, linear, quadratic };
        Probe::matte(light).shows_grey(0.5 / divisor);
    }
}

#[test]
fn a_spot_fades_between_its_angles_in_the_cosine() {
    let spot = |off_axis, inner_angle, outer_angle| {
        let (position, direction) = (2.0 * DVec3::Z, -7.0 * leaning(off_axis));
        Probe::matte(Light::new(LightKind::Spot { position, direction, inner_angle, outer_angle }))
    };
    spot(19.0, 20.0, 30.0).shows_grey(1.0);
    spot(31.0, 20.0, 30.0).shows_grey(0.0);
    spot(30.0, 0.0, 60.0).shows_grey((COS_30 - 0.5) / 0.5);
    spot(120.0, 90.0, 180.0).shows_grey(0.5);
    spot(24.5, 25.0, 25.0).shows_grey(1.0);
    spot(25.5, 25.0, 25.0).shows_grey(0.0);
}

#[test]
fn any_number_of_lights_add_up() {
    for count in [0, 1, 17, 300] {
        let mut light = bulb(3.0 * leaning(60.0));
        (light.color, light.intensity) = (vec3(1.0, 0.5, 0.25), 0.006);
        let probe = Probe { lights: vec![light; count], ..Probe::matte(light) };
        probe.shows(light.color * 0.006 * 0.5 * count as f32);
    }
}

#[test]
fn vertex_colours_tint_all_but_the_highlight_and_the_glow() {
    let (paint, glow) = (vec3(1.0, 0.5, 0.25), vec3(0.0, 0.1, 0.2));
    let mut probe = Probe::new(Shading::BlinnPhong);
    probe.mesh.colors = vec![paint.extend(1.0); 4];
    (probe.material.ambient, probe.material.emissive) = (Some(Color::splat(0.9)), glow);
    let matte = glow + (0.1 * 0.9 + DIFFUSE) * paint;
    probe.shows(matte + 0.5 * 0.75);
    probe.material.tint_specular = true;
    probe.shows(matte + 0.5 * 0.75 * 0.4 * paint);
}

#[test]
fn the_default_diffuse_gives_way_to_vertex_colours() {
    let mut probe = Probe { material: Material::default(), ..Probe::new(Shading::Unlit) };
    probe.shows_grey(0.8);
    probe.mesh.colors = vec![Vec4::new(0.6, 0.6, 0.6, 1.0); 4];
    probe.shows_grey(0.6);
}

#[test]
fn normals_go_through_the_inverse_transpose() {
    // Stretching x by 2 turns the normal (3, 0, 2) into (1.5, 0, 2), which is along (0.6, 0, 0.8).
    let light = Light::new(LightKind::Directional { direction: DVec3::NEG_X });
    let mut probe = Probe::matte(light);
    probe.mesh.normals.fill(vec3(3.0, 0.0, 2.0));
    probe.transform = DAffine3::from_scale(dvec3(2.0, 1.0, 1.0));
    probe.shows_grey(0.6);
}

#[test]
fn normals_are_normalised_at_the_vertex_and_at_the_fragment() {
    let mut probe = Probe::matte(sun(60.0));
    let (left, right) = (leaning(-50.0).as_vec3() * 9.0, leaning(50.0).as_vec3() * 0.1);
    probe.mesh.normals = vec![left, right, right, left];
    probe.shows_grey(0.5);
}

#[test]
fn a_double_sided_surface_is_lit_on_the_side_that_shows() {
    for normal in [Vec3::Z, Vec3::NEG_Z] {
        for triangles in [[[0, 1, 2], [0, 2, 3]], [[2, 1, 0], [3, 2, 0]]] {
            let mut probe = Probe::matte(sun(60.0));
            (probe.mesh.normals, probe.mesh.triangles) = (vec![normal; 4], triangles.into());
            probe.shows_grey(0.5);
        }
    }
}

#[test]
fn a_single_sided_surface_shows_its_front_even_when_mirrored() {
    let mut probe = Probe::matte(sun(60.0));
    probe.material.double_sided = false;
    probe.transform = DAffine3::from_scale(dvec3(-1.0, 1.0, 1.0));
    probe.shows_grey(0.5);
    probe.transform = DAffine3::from_scale(dvec3(1.0, 1.0, -1.0));
    assert_pixel(&render(&probe.scene()), Vec4::ZERO);
}

#[test]
fn a_look_overrides_the_object_which_overrides_the_scene() {
    let mut scene = Probe::new(Shading::Unlit).scene();
    Arc::make_mut(scene.objects[0].material.as_mut().unwrap()).shading = Some(Shading::Flat);
    scene.objects[0].shading = Some(Shading::Lambert);
    assert_pixel(&render(&scene), Color::splat(AMBIENT + DIFFUSE).extend(1.0));

    let (mut look, mut frame) = (Look::default(), Frame::default());
    (look.shading, look.shininess) = (Some(Shading::Phong), Some(3.0));
    Renderer::new().render_into(&scene, &look, &mut frame).unwrap();
    assert_pixel(&frame, Color::splat(AMBIENT + DIFFUSE + 0.5 * 0.125).extend(1.0));
}

#[test]
fn srgb_encoding_has_its_linear_toe() {
    let mut probe = Probe::new(Shading::Unlit);
    probe.scene.image.gamma = Gamma::Srgb;
    probe.material.diffuse = Some(vec3(0.002, 0.18, 0.5));
    probe.shows(vec3(0.025_84, 0.461_356, 0.735_357));
}

/// One pixel of four samples, the left two of which see `color`.
fn half_covered(color: Color, background: Background) -> Frame {
    let mut scene = canvas(1, 1, 4);
    (scene.image.background, scene.image.gamma) = (background, Gamma::Srgb);
    scene.objects.push(painted(rectangle(on_canvas(-1.5, 2.0), Vec2::new(2.0, 3.0)), color));
    render(&scene)
}

#[test]
fn samples_are_clamped_then_averaged_then_encoded() {
    let frame = half_covered(vec3(50.0, 0.36, 0.0), Background::Color(vec3(0.0, 0.0, 50.0)));
    assert_pixel(&frame, Vec4::new(0.735_357, 0.461_356, 0.735_357, 1.0));
}

#[test]
fn alpha_is_straight() {
    let frame = half_covered(vec3(50.0, 0.18, 0.0), Background::Transparent);
    assert_pixel(&frame, Vec4::new(1.0, 0.461_356, 0.0, 0.5));
}

#[test]
fn strengths_weigh_the_three_terms() {
    for shading in [Shading::Phong, Shading::Gouraud, Shading::Pbr, Shading::Formula("ward")] {
        let mut scene = dark(9, shading);
        scene.ambient = Color::splat(0.1);
        let mut light = Light::new(LightKind::Directional { direction: dvec3(0.0, -0.2, -1.0) });
        light.intensity = 0.3;
        scene.lights = Some(vec![light]);
        scene.objects = vec![object(ball(16), material(|it| it.shininess = 4.0))];
        let mut with = |strengths| {
            scene.strengths = strengths;
            color_of(render(&scene).pixel(4, 4).unwrap())
        };
        let (ambient, diffuse, specular) =
            (with([1.0, 0.0, 0.0]), with([0.0, 1.0, 0.0]), with([0.0, 0.0, 1.0]));
        assert!(ambient.x > 0.05 && diffuse.x > 0.15);
        assert_color(
            with([2.0, 0.5, 1.5]),
            2.0 * ambient + 0.5 * diffuse + 1.5 * specular,
            0.012,
            shading.name(),
        );
    }
}
