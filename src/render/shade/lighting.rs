//! Sums the light that reaches a point, in view space.

use glam::Vec3;

use super::highlight::{Exponent, Highlight, blinn_phong, phong};
use super::lamp::{Lamp, Lamps, Source};
use crate::render::geometry::Lens;
use crate::render::shadow::{Receiver, Shadow};
use crate::scene::{Color, Light};
use crate::simd::{F32, Simd, Vec3x};

pub struct Lighting<'a> {
    lamps: Lamps<'a>,
    is_perspective: bool,
    pub has_shadows: bool,
}

pub static NO_LIGHTS: Lighting =
    Lighting { lamps: Lamps::NONE, is_perspective: false, has_shadows: false };

/// Points on a surface, and how it answers to light.
#[derive(Clone, Copy)]
pub struct Points<'a, S: Simd> {
    pub position: Vec3x<S>,
    /// Of unit length.
    pub normal: Vec3x<S>,
    pub highlight: Highlight,
    pub shininess: Exponent,
    /// The texel of its shininess map.
    pub gloss: Option<F32<S>>,
    /// Set if shadows fall on it.
    pub receiver: Option<&'a Receiver<S>>,
}

/// The light on a surface, before the material's colours apply.
#[derive(Clone, Copy)]
pub struct Reflected<S: Simd> {
    pub diffuse: Vec3x<S>,
    pub specular: Vec3x<S>,
}

impl<'a> Lighting<'a> {
    pub fn new<'b>(
        lights: impl Iterator<Item = (&'b Light, Option<Shadow<'a>>)>,
        lens: &Lens,
    ) -> Self {
        let mut lighting =
            Self { lamps: Lamps::NONE, is_perspective: lens.is_perspective, has_shadows: false };
        for (light, shadow) in lights {
            lighting.has_shadows |= shadow.is_some();
            lighting.lamps.add(light, shadow, lens);
        }
        lighting
    }

    /// The light that the points reflect towards the eye.
    #[inline(always)]
    pub(super) fn on<S: Simd>(&self, points: &Points<S>) -> Reflected<S> {
        let mut v = Vec3::Z.into();
        if self.is_perspective {
            let squared = points.position.length_squared();
            let per_distance = if points.highlight.needs_exact_lengths() {
                squared.rsqrt()
            } else {
                squared.rough_rsqrt()
            };
            v = points.position * (per_distance * -1.0);
        }
        let mut sum = Reflected::none();
        for lamp in &self.lamps.distant {
            sum.add(lamp, points, v);
        }
        for lamp in &self.lamps.local {
            sum.add(lamp, points, v);
        }
        sum
    }

    /// The share of the light from shadow-casting lamps that is kept from these points.
    #[inline(always)]
    pub(super) fn shadow_depth<S: Simd>(
        &self,
        position: Vec3x<S>,
        receiver: &Receiver<S>,
    ) -> F32<S> {
        let mut tally = Tally { all: F32::splat(f32::MIN_POSITIVE), kept_out: F32::splat(0.0) };
        for lamp in &self.lamps.distant {
            tally.add(lamp, position, receiver);
        }
        for lamp in &self.lamps.local {
            tally.add(lamp, position, receiver);
        }
        (tally.kept_out / tally.all).saturate()
    }
}

impl<S: Simd> Reflected<S> {
    #[inline(always)]
    pub fn none() -> Self {
        Self { diffuse: Color::ZERO.into(), specular: Color::ZERO.into() }
    }

    /// Adds one lamp's light. `v` is the unit vector to the eye.
    #[inline(always)]
    fn add(&mut self, lamp: &Lamp<impl Source>, points: &Points<S>, v: Vec3x<S>) {
        let Points { position, normal: n, highlight, shininess, gloss, receiver } = *points;
        let (l, mut strength) = lamp.source.seen_from(position, highlight.needs_exact_lengths());
        let n_dot_l = n.dot(l);
        let is_lit = (n_dot_l * strength).gt(0.0);
        if !is_lit.any() {
            return;
        }
        if let (Some(receiver), Some(shadow)) = (receiver, &lamp.shadow) {
            strength = strength * shadow.visibility(position, l, receiver, is_lit);
        }
        let color = Vec3x::splat(lamp.color);
        self.diffuse = color.mul_add((n_dot_l * strength).max(0.0), self.diffuse);

        let cosine = match (highlight, lamp.source.halfway()) {
            (Highlight::None, _) => return,
            (Highlight::Phong, _) => phong(n, l, v),
            (Highlight::BlinnPhong, None) => blinn_phong(n, l, v),
            (Highlight::BlinnPhong, Some(h)) => n.dot(h),
        };
        let shines = is_lit & cosine.gt(if gloss.is_some() { 0.0 } else { shininess.dark_cosine });
        if shines.any() {
            let specular = match gloss {
                Some(gloss) => shininess.raise_by_gloss(cosine, gloss),
                None => shininess.raise(cosine),
            };
            self.specular = color.mul_add(shines.select(specular * strength, 0.0), self.specular);
        }
    }
}

/// The light that would fall on a surface, and the part of it that shadows keep out.
struct Tally<S: Simd> {
    all: F32<S>,
    kept_out: F32<S>,
}

impl<S: Simd> Tally<S> {
    #[inline(always)]
    fn add(&mut self, lamp: &Lamp<impl Source>, position: Vec3x<S>, receiver: &Receiver<S>) {
        let Some(shadow) = &lamp.shadow else { return };
        let (l, strength) = lamp.source.seen_from(position, false);
        let light = (receiver.face_normal.dot(l) * strength).max(0.0) * lamp.color.element_sum();
        self.all += light;
        self.kept_out +=
            light * (F32::splat(1.0) - shadow.visibility(position, l, receiver, light.gt(0.0)));
    }
}
