//! Sums the light that reaches a point, in view space.

use glam::Vec3;

use super::highlight::{Highlight, blinn_phong, phong};
use super::paint::Paint;
use crate::render::geometry::Lens;
use crate::render::shadow::{Receiver, Shadow};
use crate::scene::{Attenuation, Color, Light, LightKind};
use crate::simd::{F32, Simd, Vec3x, vectorized};

pub struct Lighting<'a> {
    lamps: Vec<Lamp<'a>>,
    is_perspective: bool,
}

pub static NO_LIGHTS: Lighting = Lighting { lamps: Vec::new(), is_perspective: false };

/// A light in view space.
struct Lamp<'a> {
    color: Color,
    shadow: Option<Shadow<'a>>,
    source: Source,
}

enum Source {
    Distant {
        to_light: Vec3,
        /// With the eye at infinity too, Blinn's halfway vector is the same everywhere.
        halfway: Option<Vec3>,
    },
    Local {
        position: Vec3,
        /// `None` if the light does not fade; the constant term is then part of the colour.
        attenuation: Option<Attenuation>,
        cone: Option<Cone>,
    },
}

/// A spot light's strength is `saturate(to_light · axis + offset)`.
struct Cone {
    axis: Vec3,
    offset: f32,
}

/// The light on a surface, before the material's colours apply.
#[derive(Clone, Copy)]
pub struct Reflected<S: Simd> {
    pub diffuse: Vec3x<S>,
    pub specular: Vec3x<S>,
}

impl<S: Simd> Reflected<S> {
    #[inline(always)]
    pub fn none() -> Self {
        Self { diffuse: Color::ZERO.into(), specular: Color::ZERO.into() }
    }
}

/// What only some surfaces have.
#[derive(Clone, Copy)]
pub struct Details<'a, S: Simd> {
    /// Set if shadows fall on it.
    pub receiver: Option<&'a Receiver<S>>,
    /// The texel of its shininess map.
    pub gloss: Option<F32<S>>,
}

impl<S: Simd> Details<'_, S> {
    pub const NONE: Self = Self { receiver: None, gloss: None };
}

impl<'a> Lighting<'a> {
    pub fn new<'b>(
        lights: impl Iterator<Item = (&'b Light, Option<Shadow<'a>>)>,
        lens: &Lens,
    ) -> Self {
        let lamps = lights.map(|(light, shadow)| Lamp::new(light, shadow, lens)).collect();
        Self { lamps, is_perspective: lens.is_perspective }
    }

    pub fn has_shadows(&self) -> bool {
        self.lamps.iter().any(|lamp| lamp.shadow.is_some())
    }

    /// The light reflected towards the eye by points with the unit normal `n`.
    #[inline(always)]
    pub(super) fn at<S: Simd>(
        &self,
        position: Vec3x<S>,
        n: Vec3x<S>,
        paint: &Paint,
        details: Details<S>,
    ) -> Reflected<S> {
        let mut v = Vec3::Z.into();
        if self.is_perspective {
            v = position
                * (length_recip(position.length_squared(), paint.highlight == Highlight::Phong)
                    * -1.0);
        }
        let mut sum = Reflected::none();

        for lamp in &self.lamps {
            let (l, mut strength) = lamp.source.seen_from(position, paint.highlight);
            let n_dot_l = n.dot(l);
            let is_lit = (n_dot_l * strength).gt(0.0);
            if !is_lit.any() {
                continue;
            }
            if let (Some(receiver), Some(shadow)) = (details.receiver, &lamp.shadow) {
                strength =
                    strength * vectorized!(S, shadow.visibility(position, l, receiver, is_lit));
            }
            let color = Vec3x::splat(lamp.color);
            sum.diffuse = color.mul_add((n_dot_l * strength).max(0.0), sum.diffuse);

            let cosine = match (paint.highlight, &lamp.source) {
                (Highlight::None, _) => continue,
                (Highlight::Phong, _) => phong(n, l, v),
                (Highlight::BlinnPhong, Source::Distant { halfway: Some(h), .. }) => n.dot(*h),
                (Highlight::BlinnPhong, _) => blinn_phong(n, l, v),
            };
            let shines = is_lit
                & cosine.gt(if details.gloss.is_some() {
                    0.0
                } else {
                    paint.shininess.dark_cosine
                });
            if shines.any() {
                let highlight = match details.gloss {
                    Some(gloss) => paint.shininess.raise_by_gloss(cosine, gloss),
                    None => paint.shininess.raise(cosine),
                };
                sum.specular =
                    color.mul_add(shines.select(highlight * strength, 0.0), sum.specular);
            }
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
        let (mut all, mut kept_out) = (F32::splat(f32::MIN_POSITIVE), F32::splat(0.0));
        for lamp in &self.lamps {
            let Some(shadow) = &lamp.shadow else { continue };
            let (l, strength) = lamp.source.seen_from(position, Highlight::None);
            let light =
                (receiver.face_normal.dot(l) * strength).max(0.0) * lamp.color.element_sum();
            let visibility =
                vectorized!(S, shadow.visibility(position, l, receiver, light.gt(0.0)));
            all += light;
            kept_out += light * (F32::splat(1.0) - visibility);
        }
        (kept_out / all).saturate()
    }
}

/// Phong's exponent and a spot's cone magnify an error in the length of a unit vector. Blinn-Phong
/// normalises again before its exponent, so 14 bits do for that, and for diffuse light.
#[inline(always)]
fn length_recip<S: Simd>(squared: F32<S>, is_magnified: bool) -> F32<S> {
    if is_magnified { squared.rsqrt() } else { squared.rough_rsqrt() }
}

impl Source {
    /// The unit vector to the light, and the share of the light that arrives.
    #[inline(always)]
    fn seen_from<S: Simd>(&self, point: Vec3x<S>, highlight: Highlight) -> (Vec3x<S>, F32<S>) {
        let mut strength = F32::splat(1.0);
        match self {
            Self::Distant { to_light, .. } => (Vec3x::splat(*to_light), strength),
            Self::Local { position, attenuation, cone } => {
                let offset = Vec3x::splat(*position) - point;
                let squared = offset.length_squared();
                let per_distance =
                    length_recip(squared, highlight == Highlight::Phong || cone.is_some());
                let l = offset * per_distance;
                if let Some(Attenuation { constant, linear, quadratic }) = *attenuation {
                    strength = squared
                        .mul_add(per_distance.mul_add(linear, quadratic), constant)
                        .rough_recip();
                }
                if let Some(Cone { axis, offset }) = *cone {
                    strength = strength * (l.dot(axis) + offset).saturate();
                }
                (l, strength)
            }
        }
    }
}

impl<'a> Lamp<'a> {
    fn new(light: &Light, shadow: Option<Shadow<'a>>, lens: &Lens) -> Self {
        let against =
            |direction| -lens.world_to_view.transform_vector3(direction).normalize().as_vec3();
        let Attenuation { constant, linear, quadratic } = light.attenuation;
        let fades = light.position().is_some() && linear + quadratic > 0.0;
        let local = |position, cone| Source::Local {
            position: lens.world_to_view.transform_point3(position).as_vec3(),
            attenuation: fades.then_some(Attenuation {
                constant,
                linear: (f64::from(linear) * lens.unit) as f32,
                quadratic: (f64::from(quadratic) * lens.unit * lens.unit) as f32,
            }),
            cone,
        };
        let source = match light.kind {
            LightKind::Directional { direction } => {
                let to_light = against(direction);
                let halfway =
                    (!lens.is_perspective).then(|| (to_light + Vec3::Z).normalize_or_zero());
                Source::Distant { to_light, halfway }
            }
            LightKind::Point { position } => local(position, None),
            LightKind::Spot { position, direction, inner_angle, outer_angle } => {
                let [inner, outer] =
                    [inner_angle, outer_angle].map(|angle| f64::from(angle).to_radians().cos());
                // Equal angles make a hard edge, as hard as f32 can tell cosines apart.
                let steepness = 1.0 / (inner - outer).max(1e-6);
                let cone = Cone {
                    axis: against(direction) * steepness as f32,
                    offset: (-outer * steepness) as f32,
                };
                local(position, Some(cone))
            }
        };
        Self {
            color: light.color * light.intensity / if fades { 1.0 } else { constant },
            shadow,
            source,
        }
    }
}
