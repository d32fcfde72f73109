//! What the stages of the fragment shader hand on, and the formulas of the smaller stages.

use glam::Vec3;

use super::interpolate::{Interpolator, Place};
use super::lighting::Reflected;
use super::paint::{Bumps, Paint, PlaneIndex};
use super::sampler::{Footprint, Stretch, Tap};
use super::span_kinds::Spans;
use crate::render::shadow::Receiver;
use crate::scene::{Color, Wireframe};
use crate::simd::{F32, Simd, Vec3x};

/// Sixteen fragments on their way to a colour. Vectors are in view space.
#[derive(Clone, Copy)]
pub struct Surface<S: Simd> {
    pub place: Place<S>,
    pub position: Vec3x<S>,
    pub normal: Vec3x<S>,
    pub light: Reflected<S>,
    pub footprint: Footprint<S>,
    pub taps: [Option<Tap<S>>; 2],
    /// What the last map to be sampled gave.
    pub sample: Vec3x<S>,
    pub stretch: Stretch<S>,
    pub emitted: Vec3x<S>,
    pub receiver: Receiver<S>,
    pub alpha: F32<S>,
}

impl<S: Simd> Surface<S> {
    pub fn blank() -> Self {
        let (zero, black) = (F32::splat(0.0), Vec3x::splat(Color::ZERO));
        Self {
            place: Place { x: zero, y: zero, w: zero, w_slope: [zero; 2] },
            position: black,
            normal: black,
            light: Reflected::none(),
            footprint: Footprint { centre: [zero; 2], level: zero },
            taps: [None; 2],
            sample: black,
            stretch: Stretch { step: [zero; 2], widths: zero },
            emitted: black,
            receiver: Receiver { face_normal: black, smooth_normal: black, bulge: zero },
            alpha: zero,
        }
    }

    /// The finished colour. The diffuse map was sampled last.
    #[inline(always)]
    pub fn color(&self, at: &Interpolator<S, impl Spans<S>>, paint: &Paint) -> Vec3x<S> {
        let mut texel = if paint.diffuse_map.is_some() { self.sample } else { Color::ONE.into() };
        if let Some(planes) = paint.color_planes {
            texel = texel * at.vector(planes);
        }
        let emitted =
            if paint.emissive_map.is_some() { self.emitted } else { paint.emissive.into() };
        self.light.on_material(paint, texel, emitted)
    }
}

impl<S: Simd> Reflected<S> {
    /// The sum of the lighting equation's terms, clamped.
    #[inline(always)]
    pub fn on_material(self, paint: &Paint, texel: Vec3x<S>, emitted: Vec3x<S>) -> Vec3x<S> {
        let scattered = self.diffuse.mul_add(paint.diffuse, paint.ambient);
        let highlight = if paint.tint_specular { self.specular * texel } else { self.specular };
        texel.mul_add(scattered, highlight.mul_add(paint.specular, emitted)).saturate()
    }
}

#[inline(always)]
pub fn receiver<S: Simd>(
    at: &Interpolator<S, impl Spans<S>>,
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
pub fn bumped<S: Simd>(
    at: &Interpolator<S, impl Spans<S>>,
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
pub fn inked<S: Simd>(
    at: &Interpolator<S, impl Spans<S>>,
    (wireframe, planes): (Wireframe, PlaneIndex),
    color: Vec3x<S>,
    alpha: F32<S>,
) -> (Vec3x<S>, F32<S>) {
    let distance =
        at.linear(planes).value.min(at.linear(planes + 1).value).min(at.linear(planes + 2).value);
    // The share of a pixel-wide box that the line covers.
    let ink =
        (F32::splat(0.5 * wireframe.width + 0.5) - distance.abs()).saturate().min(wireframe.width);
    let alpha = ink.mul_add(F32::splat(1.0) - alpha, alpha);
    (
        (Vec3x::splat(wireframe.color.min(Color::ONE)) - color)
            .mul_add(ink / alpha.max(1e-6), color),
        alpha,
    )
}
