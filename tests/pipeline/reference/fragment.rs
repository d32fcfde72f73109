//! The colour and alpha of one triangle at one pixel.

use halfway::glam::{DVec2, DVec3, dvec2};
use halfway::scene::{AlphaMode, Light, Shading};

use super::bounds::Bounds;
use super::raster::{SUBPIXELS, sample_positions};
use super::shadow::{Casters, Receiver};
use super::texture::Sampler;
use super::triangle::Triangle;
use super::{Feature, Features, light, pbr};

/// Light that adds less than this to a colour shows too little to count as a test of its shadow.
const NOTICEABLE: f64 = 0.05;

pub struct Fragment {
    /// Linear and clamped.
    pub color: Bounds<DVec3>,
    /// 0 or 1 on a cut-out.
    pub alpha: f64,
    /// The edge of a cut-out passes within a pixel, so each sample may be on either side.
    pub is_on_cut: bool,
    pub features: Features,
}

/// A place where the lighting formula is worked out, and its share of the fragment's light.
struct LitPoint {
    receiver: Receiver,
    normal: DVec3,
    shininess: f64,
    weight: f64,
}

impl Fragment {
    /// `pixel` is a pixel's centre, which may lie outside the triangle.
    pub fn new(triangle: &Triangle, pixel: DVec2, casters: &Casters) -> Self {
        let mut features = Features::default();
        let (alpha, is_on_cut) = match triangle.surface.material.alpha_mode {
            AlphaMode::Opaque => (1.0, false),
            AlphaMode::Blend => (alpha(triangle, pixel), false),
            AlphaMode::Cutout { cutoff } => {
                let is_solid = |at| alpha(triangle, at) >= f64::from(cutoff);
                let is_kept = is_solid(pixel);
                features.add(if is_kept { Feature::KeptByCut } else { Feature::CutAway });
                let samples = triangle.surface.scene.image.samples;
                let neighbours =
                    (0..9).map(|i| pixel + dvec2((i % 3).into(), (i / 3).into()) - 1.0);
                let within = sample_positions(pixel.as_uvec2(), samples)
                    .map(|at| at.as_dvec2() / SUBPIXELS as f64);
                (
                    is_kept.into(),
                    samples > 1 && neighbours.chain(within).any(|at| is_solid(at) != is_kept),
                )
            }
            other => panic!("the reference does not know {other:?}"),
        };
        if 0.0 < alpha && alpha < 1.0 {
            features.add(Feature::Blended);
        }
        let color = if alpha > 0.0 {
            shade(triangle, pixel, casters, &mut features)
        } else {
            Bounds::exactly(DVec3::ZERO)
        };
        let color = color.map(|color| color.clamp(DVec3::ZERO, DVec3::ONE));
        Self { color, alpha, is_on_cut, features }
    }
}

fn alpha(triangle: &Triangle, pixel: DVec2) -> f64 {
    let surface = &triangle.surface;
    let mapped: f64 = surface.alpha_maps().map(|map| triangle.look_up(map, pixel).w).product();
    // Mixing what is missing from 1 keeps a solid triangle exactly solid.
    let painted = 1.0 - triangle.mix(pixel, |v| 1.0 - v.color.w);
    f64::from(surface.material.opacity) * painted.clamp(0.0, 1.0) * mapped
}

fn shade(
    triangle: &Triangle,
    pixel: DVec2,
    casters: &Casters,
    features: &mut Features,
) -> Bounds<DVec3> {
    let surface = &*triangle.surface;
    let (scene, material) = (surface.scene, surface.material);
    let map = |sampler: &Option<Sampler>| {
        sampler.as_ref().map_or(DVec3::ONE, |sampler| triangle.look_up(sampler, pixel).truncate())
    };
    let texel = map(&surface.diffuse_map) * triangle.mix(pixel, |v| v.color.truncate());
    let base = surface.diffuse * texel;
    if surface.shading == Shading::Unlit {
        return Bounds::exactly(base);
    }
    if surface.shading == Shading::Pbr {
        let emitted = material.emissive.as_dvec3() * map(&surface.emissive_map);
        let LitPoint { receiver, normal, .. } = lit_points(triangle, pixel, features).remove(0);
        let (position, coat_normal) = (receiver.position, receiver.smooth_normal);
        let to_eye = surface.camera.to_eye(position);
        let point = pbr::Point { position, normal, coat_normal, to_eye, base, emitted };
        return surface.brdf.shade(scene, &point);
    }
    let ambient = material.ambient.map_or(surface.diffuse, |color| color.as_dvec3());
    let tint = if material.tint_specular { base } else { DVec3::ONE };
    let specular = material.specular.as_dvec3() * map(&surface.specular_map) * tint;
    let mut color = Bounds::exactly(
        material.emissive.as_dvec3() * map(&surface.emissive_map)
            + scene.ambient.as_dvec3() * ambient * texel,
    );

    let lights: &[Light] = scene.lights.as_deref().expect("the reference has no default rig");
    for LitPoint { receiver, normal, shininess, weight } in lit_points(triangle, pixel, features) {
        let (point, to_eye) = (receiver.position, surface.camera.to_eye(receiver.position));
        for light in lights {
            let reflected =
                light::reflect(light, surface.shading, shininess, point, normal, to_eye);
            let added = (reflected.diffuse * base + reflected.specular * specular) * weight;
            let mut share = Bounds::exactly(1.0);
            if surface.has_shadows && light.shadows.is_some() && added != DVec3::ZERO {
                share = casters.visibility(light, &receiver);
                if added.max_element() > NOTICEABLE {
                    features.add(match share {
                        Bounds { low: 1.0, .. } => Feature::Lit,
                        Bounds { high: 0.0, .. } => Feature::Shadowed,
                        _ => Feature::PartlyShadowed,
                    });
                }
            }
            // Outside the triangle, weights and so colours can be negative.
            color.low += (added * share.low).min(added * share.high);
            color.high += (added * share.low).max(added * share.high);
        }
    }
    color
}

fn lit_points(triangle: &Triangle, pixel: DVec2, features: &mut Features) -> Vec<LitPoint> {
    let surface = &*triangle.surface;
    let mut shininess = f64::from(surface.material.shininess);
    let weights = triangle.weights(pixel);
    if surface.shading == Shading::Gouraud {
        let corners = triangle.vertices.iter().zip(weights).map(|(vertex, weight)| {
            let receiver = Receiver::flat(vertex.position, vertex.normal);
            LitPoint { receiver, normal: vertex.normal, shininess, weight }
        });
        return corners.collect();
    }
    if let Some(map) = &surface.shininess_map {
        shininess = shininess.powf(triangle.look_up(map, pixel).x);
        features.add(Feature::ShininessMapped);
    }
    let mut receiver = Receiver::flat(triangle.mix(pixel, |v| v.position), triangle.face);
    receiver.is_on_surface = weights.iter().all(|&weight| weight >= 0.0);
    let mut normal = triangle.face;
    if surface.shading != Shading::Flat {
        normal = triangle.mix(pixel, |v| v.normal).normalize();
        (receiver.smooth_normal, receiver.sag) = (normal, sag(triangle));
        if let Some(map) = &surface.normal_map {
            normal = bent_normal(triangle, map, pixel, normal);
            features.add(Feature::NormalMapped);
        }
    }
    vec![LitPoint { receiver, normal, shininess, weight: 1.0 }]
}

fn bent_normal(triangle: &Triangle, map: &Sampler, pixel: DVec2, normal: DVec3) -> DVec3 {
    let stored = triangle.look_up(map, pixel).truncate() * 2.0 - 1.0;
    let strength = f64::from(triangle.surface.material.normal_strength);
    let [along_u, along_v] = map.uv_axes().map(|axis| axis.dot(stored.truncate()) * strength);
    let tangent = triangle.mix(pixel, |v| v.tangent).normalize();
    let bitangent = normal.cross(tangent) * triangle.vertices[0].handedness;
    (tangent * along_u + bitangent * along_v + normal * stored.z).normalize()
}

/// The most that Phong tessellation would raise the triangle towards the surface of its normals.
fn sag(triangle: &Triangle) -> f64 {
    let [a, b, c] = triangle.vertices;
    let bends =
        [(a, b), (b, c), (c, a)].map(|(p, q)| (q.position - p.position).dot(q.normal - p.normal));
    bends.into_iter().fold(0.0, f64::max) / 3.0
}
