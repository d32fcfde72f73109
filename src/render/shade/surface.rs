//! The fragment shader.
//!
//! It runs in stages, each a short loop over a batch of spans. Questions about the material are
//! then asked once a batch, and the processor overlaps the long dependency chains of several spans.

use glam::{Affine3A, Vec3};

use super::Palette;
use super::film::Film;
use super::interpolate::{Interpolator, Place, PlaneSet};
use super::lighting::{Details, Reflected};
use super::paint::{Bumps, LIGHT_PLANES, Lit, NEARNESS_PLANE, Output, Paint, PlaneIndex};
use super::sampler::{Footprint, Sampler, Stretch, Tap};
use super::span::Span;
use crate::render::shadow::Receiver;
use crate::render::tile::{SUBPIXELS, Tile};
use crate::scene::{Color, Filter, Wireframe};
use crate::simd::{F32, I32, Simd, Vec3x, vectorized};

/// Spans in a batch.
pub const BATCH_SIZE: usize = 8;
/// How much of what is behind the ground a full shadow takes away.
const GROUND_SHADOW: f32 = 0.55;

/// What the stages hand on about a span.
#[derive(Clone, Copy)]
pub struct Surface<S: Simd> {
    place: Place<S>,
    position: Vec3x<S>,
    normal: Vec3x<S>,
    emitted: Vec3x<S>,
    light: Reflected<S>,
    footprint: Footprint<S>,
    stretch: Stretch<S>,
    taps: [Tap<S>; 2],
    tap_count: usize,
    /// What the last map to be sampled gave.
    sample: Vec3x<S>,
    receiver: Receiver<S>,
    pub alpha: F32<S>,
}

impl<S: Simd> Surface<S> {
    pub fn blank() -> Self {
        let (zero, black) = (F32::splat(0.0), Vec3x::splat(Color::ZERO));
        Self {
            place: Place { x: zero, y: zero, w: zero, w_slope: [zero; 2] },
            position: black,
            normal: black,
            emitted: black,
            light: Reflected { diffuse: black, specular: black },
            footprint: Footprint { centre: [zero; 2], level: zero },
            stretch: Stretch { step: [zero; 2], widths: zero },
            taps: [Tap {
                texel: [I32::splat(0); 2],
                shares: [zero; 2],
                level: I32::splat(0),
                weight: zero,
            }; 2],
            tap_count: 0,
            sample: black,
            receiver: Receiver { face_normal: black, smooth_normal: black, bulge: zero },
            alpha: zero,
        }
    }
}

/// Spans of one paint.
pub struct Batch<'a, S: Simd> {
    pub tile: Tile,
    pub palette: &'a Palette<'a>,
    pub paint: &'a Paint<'a>,
    pub planes: &'a [PlaneSet<S>],
    pub spans: &'a [Span<S>],
}

/// A stage: runs the body on each surface of the batch, with an interpolator at its pixels.
macro_rules! stage {
    ($batch:ident, $surfaces:ident, |$at:pat_param, $surface:ident| $body:expr) => {
        vectorized!(S, {
            for (span, $surface) in $batch.spans.iter().zip(&mut *$surfaces) {
                let $at = Interpolator { planes: $batch.planes, span, at: $surface.place };
                $body
            }
        })
    };
}

impl<S: Simd> Batch<'_, S> {
    pub fn shade(&self, surfaces: &mut [Surface<S>], film: &mut Film<S>) {
        let paint = self.paint;
        self.find_alpha(surfaces);
        if let Some(planes) = paint.receiver_planes {
            stage!(self, surfaces, |at, surface| surface.receiver =
                receiver(&at, planes, surface.normal));
        }
        if let Some(bumps) = &paint.bumps {
            self.sample(&bumps.map, surfaces);
            stage!(self, surfaces, |at, surface| surface.normal =
                bumped(&at, bumps, surface.normal, surface.sample));
        }
        match paint.output {
            Output::Light => self.shade_light(surfaces, film),
            Output::Shadow => stage!(self, surfaces, |at, surface| {
                surface.alpha =
                    self.palette.lighting.shadow_depth(surface.position, &surface.receiver)
                        * GROUND_SHADOW;
                film.expose(
                    at.span,
                    Color::ZERO.into(),
                    at.span.coverage * surface.alpha,
                    self.palette.image.gamma,
                );
            }),
            Output::Normal => {
                let lens = &self.palette.instances.lens;
                let to_world = (lens.world_to_view.matrix3.transpose() * lens.unit).as_mat3();
                let to_color = Affine3A::from_mat3_translation(to_world * 0.5, Vec3::splat(0.5));
                stage!(self, surfaces, |at, surface| {
                    let color = surface.normal.transform(&to_color).saturate();
                    film.expose(at.span, color, at.span.coverage, self.palette.image.gamma);
                });
            }
        }
    }

    /// Interpolates, and finds each fragment's alpha if the paint has any.
    pub fn find_alpha(&self, surfaces: &mut [Surface<S>]) {
        vectorized!(S, self.interpolate(surfaces));
        let Some(opacity) = self.paint.opacity else { return };
        stage!(self, surfaces, |at, surface| {
            surface.alpha = match self.paint.alpha_plane {
                Some(plane) => at.attribute(plane).value.saturate() * opacity,
                None => opacity.into(),
            }
        });
        for map in self.paint.alpha_maps.iter().flatten() {
            self.sample(map, surfaces);
            stage!(self, surfaces, |_, surface| surface.alpha =
                surface.alpha * surface.sample.x.saturate());
        }
    }

    fn shade_light(&self, surfaces: &mut [Surface<S>], film: &mut Film<S>) {
        let (paint, lighting) = (self.paint, self.palette.lighting);
        if paint.receiver_planes.is_some() || paint.shininess_map.is_some() {
            paint.shininess_map.iter().for_each(|map| self.sample(map, surfaces));
            stage!(self, surfaces, |_, surface| {
                let details = Details {
                    receiver: paint.receiver_planes.map(|_| &surface.receiver),
                    gloss: paint.shininess_map.as_ref().map(|_| surface.sample.x),
                };
                surface.light = lighting.at(surface.position, surface.normal, paint, details);
            });
        } else if matches!(paint.lit, Lit::PerFragment | Lit::PerFace) {
            stage!(self, surfaces, |_, surface| {
                surface.light = lighting.at(surface.position, surface.normal, paint, Details::NONE);
            });
        }

        if let Some(map) = &paint.specular_map {
            self.sample(map, surfaces);
            stage!(self, surfaces, |_, surface| surface.light.specular =
                surface.light.specular * surface.sample);
        }
        if let Some(map) = &paint.emissive_map {
            self.sample(map, surfaces);
            stage!(self, surfaces, |_, surface| surface.emitted = surface.sample * paint.emissive);
        }
        paint.diffuse_map.iter().for_each(|map| self.sample(map, surfaces));
        stage!(self, surfaces, |at, surface| {
            let mut color = combine(&at, paint, surface);
            if let Some((wireframe, planes)) = paint.wireframe {
                if paint.opacity.is_none() {
                    surface.alpha = F32::splat(1.0);
                }
                color = draw_lines(&at, &wireframe, planes, color, &mut surface.alpha);
            }
            let weight = if paint.opacity.is_some() {
                at.span.coverage * surface.alpha
            } else {
                at.span.coverage
            };
            film.expose(at.span, color, weight, self.palette.image.gamma);
        });
    }

    #[inline(always)]
    fn interpolate(&self, surfaces: &mut [Surface<S>]) {
        let (paint, lens) = (self.paint, &self.palette.instances.lens);
        let to_view = lens.view_to_lens.truncate().recip();
        let ray_step = (to_view * f64::from(SUBPIXELS)).as_vec2();
        let first_ray = (to_view * lens.first_pixel_of(self.tile)).as_vec2();
        // A pixel's centre may lie outside its triangle, even beyond the triangle's horizon.
        let least_nearness = lens.nearness(2.0 * lens.far).max(1e-18);

        for (span, surface) in self.spans.iter().zip(surfaces) {
            let (x, y) = (span.x().to_float(), span.y().to_float());
            let place = Place { x, y, w: F32::splat(1.0), w_slope: [F32::splat(0.0); 2] };
            let mut at = Interpolator { planes: self.planes, span, at: place };
            let nearness = at.linear(NEARNESS_PLANE);
            let mut z = nearness.value;
            if lens.is_perspective {
                (at.at.w, at.at.w_slope) =
                    (F32::splat(1.0) / nearness.value.max(least_nearness), nearness.slope);
                z = at.at.w * -1.0;
            }
            surface.place = at.at;

            match paint.lit {
                Lit::PerFragment | Lit::PerFace => {
                    let (ray_x, ray_y) =
                        (x.mul_add(ray_step.x, first_ray.x), y.mul_add(ray_step.y, first_ray.y));
                    surface.position = Vec3x::new(ray_x * at.at.w, ray_y * at.at.w, z);
                    surface.normal = at.direction(LIGHT_PLANES).normalize();
                }
                Lit::PerVertex => {
                    surface.light = Reflected {
                        diffuse: at.vector(LIGHT_PLANES),
                        specular: at.vector(LIGHT_PLANES + 3),
                    };
                }
                Lit::Never => {
                    surface.light =
                        Reflected { diffuse: Color::ZERO.into(), specular: Color::ZERO.into() }
                }
            }
        }
    }

    /// Leaves the map's colour in each surface's `sample`.
    fn sample(&self, sampler: &Sampler, surfaces: &mut [Surface<S>]) {
        let (u, v) = (sampler.first_plane, sampler.first_plane + 1);
        let black = Color::ZERO;
        if sampler.map.filter != Filter::Anisotropic {
            stage!(self, surfaces, |at, surface| surface.footprint =
                sampler.footprint(at.attribute(u), at.attribute(v)));
            stage!(self, surfaces, |_, surface| {
                surface.tap_count = sampler.taps(surface.footprint, 1.0.into(), &mut surface.taps);
                surface.sample = black.into();
            });
            return self.add_taps(sampler, surfaces);
        }

        let mut reach = 0;
        stage!(self, surfaces, |at, surface| {
            (surface.footprint, surface.stretch) =
                sampler.stretched_footprint(at.attribute(u), at.attribute(v));
            surface.sample = black.into();
            reach = reach.max(surface.stretch.reach());
        });
        for i in -reach..=reach {
            stage!(self, surfaces, |_, surface| {
                let (square, weight) = surface.stretch.square(surface.footprint, i);
                surface.tap_count = if weight.gt(0.0).any() {
                    sampler.taps(square, weight, &mut surface.taps)
                } else {
                    0
                };
            });
            self.add_taps(sampler, surfaces);
        }
    }

    fn add_taps(&self, sampler: &Sampler, surfaces: &mut [Surface<S>]) {
        if sampler.is_srgb() {
            stage!(self, surfaces, |_, surface| for tap in &surface.taps[..surface.tap_count] {
                surface.sample = sampler.add::<S, true>(tap, surface.sample);
            });
        } else {
            stage!(self, surfaces, |_, surface| for tap in &surface.taps[..surface.tap_count] {
                surface.sample = sampler.add::<S, false>(tap, surface.sample);
            });
        }
    }
}

/// The sum of the lighting equation's terms, clamped.
#[inline(always)]
fn combine<S: Simd>(at: &Interpolator<S>, paint: &Paint, surface: &Surface<S>) -> Vec3x<S> {
    let mut texel = if paint.diffuse_map.is_some() { surface.sample } else { Color::ONE.into() };
    if let Some(planes) = paint.color_planes {
        texel = texel * at.vector(planes);
    }
    let emitted =
        if paint.emissive_map.is_some() { surface.emitted } else { paint.emissive.into() };
    let light = surface.light;
    let scattered = light.diffuse.mul_add(paint.diffuse, paint.ambient);
    let highlight = if paint.tint_specular { light.specular * texel } else { light.specular };
    texel.mul_add(scattered, highlight.mul_add(paint.specular, emitted)).saturate()
}

#[inline(always)]
fn receiver<S: Simd>(
    at: &Interpolator<S>,
    planes: PlaneIndex,
    smooth_normal: Vec3x<S>,
) -> Receiver<S> {
    let (b, c) = (at.attribute(planes).value.saturate(), at.attribute(planes + 1).value.saturate());
    let a = (F32::splat(1.0) - b - c).max(0.0);
    let bulge = at.constant(planes + 3).dot(Vec3x::new(a * b, b * c, c * a));
    Receiver { face_normal: at.constant(planes + 2), smooth_normal, bulge }
}

/// The normal, bent by a texel of the normal map.
#[inline(always)]
fn bumped<S: Simd>(
    at: &Interpolator<S>,
    bumps: &Bumps,
    normal: Vec3x<S>,
    texel: Vec3x<S>,
) -> Vec3x<S> {
    let Vec3x { x, y, z } = texel.mul_add(Vec3::splat(2.0), Vec3::NEG_ONE);
    let (x_axis, y_axis) = (bumps.slopes.x_axis, bumps.slopes.y_axis);
    let (x, y) = (x.mul_add(x_axis.x, y * y_axis.x), x.mul_add(x_axis.y, y * y_axis.y));
    let tangent = at.direction(bumps.tangent_planes).normalize();
    let is_left_handed = at.constant(bumps.tangent_planes + 3).x.lt(0.0);
    let bitangent = normal.cross(tangent) * is_left_handed.select(-1.0, 1.0);
    // A texel that points into the surface is a fault of the map, and would shade as a black spot.
    tangent.mul_add(x, bitangent.mul_add(y, normal * z.max(0.01))).normalize()
}

/// Lays opaque lines over a colour and its alpha.
#[inline(always)]
fn draw_lines<S: Simd>(
    at: &Interpolator<S>,
    wireframe: &Wireframe,
    planes: PlaneIndex,
    color: Vec3x<S>,
    alpha: &mut F32<S>,
) -> Vec3x<S> {
    let distance =
        at.linear(planes).value.min(at.linear(planes + 1).value).min(at.linear(planes + 2).value);
    // The share of a pixel-wide box that the line covers.
    let ink =
        (F32::splat(0.5 * wireframe.width + 0.5) - distance.abs()).saturate().min(wireframe.width);
    *alpha = ink.mul_add(F32::splat(1.0) - *alpha, *alpha);
    (Vec3x::splat(wireframe.color.min(Color::ONE)) - color).mul_add(ink / alpha.max(1e-6), color)
}
