//! Lights in view space.

use glam::Vec3;

use crate::render::geometry::Lens;
use crate::render::shadow::Shadow;
use crate::scene::{Attenuation, Color, Light, LightKind};
use crate::simd::{F32, Simd, Vec3x};

// Every thread reads it for every span, so it shares no cache line with what one of them writes.
#[repr(align(128))]
pub struct Lamp<'a, T> {
    pub color: Color,
    pub source: T,
    pub shadow: Option<Shadow<'a>>,
}

/// Where light comes from.
pub trait Source {
    /// The unit vector to the light, and the share of the light that arrives. Unless `is_exact`,
    /// the vector's length may be off in its 14th bit.
    fn seen_from<S: Simd>(&self, point: Vec3x<S>, is_exact: bool) -> (Vec3x<S>, F32<S>);

    /// Blinn's halfway vector, if it is the same everywhere: with light and eye both at infinity.
    fn halfway(&self) -> Option<Vec3>;
}

pub struct Distant {
    to_light: Vec3,
    halfway: Option<Vec3>,
}

pub struct Local {
    position: Vec3,
    /// `None` if the light does not fade; the constant term is then part of the colour.
    attenuation: Option<Attenuation>,
    cone: Option<Cone>,
}

/// A spot light's strength is `saturate(to_light · axis + offset)`.
#[derive(Clone, Copy)]
struct Cone {
    axis: Vec3,
    offset: f32,
}

impl Source for Distant {
    #[inline(always)]
    fn seen_from<S: Simd>(&self, _: Vec3x<S>, _: bool) -> (Vec3x<S>, F32<S>) {
        (self.to_light.into(), F32::splat(1.0))
    }

    #[inline(always)]
    fn halfway(&self) -> Option<Vec3> {
        self.halfway
    }
}

impl Source for Local {
    #[inline(always)]
    fn seen_from<S: Simd>(&self, point: Vec3x<S>, is_exact: bool) -> (Vec3x<S>, F32<S>) {
        let offset = Vec3x::splat(self.position) - point;
        let squared = offset.length_squared();
        if let Some(cone) = self.cone {
            // A narrow cone magnifies any error.
            let per_distance = squared.rsqrt();
            let l = offset * per_distance;
            return (
                l,
                self.fading(squared, per_distance) * (l.dot(cone.axis) + cone.offset).saturate(),
            );
        }
        let per_distance = if is_exact { squared.rsqrt() } else { squared.rough_rsqrt() };
        (offset * per_distance, self.fading(squared, per_distance))
    }

    #[inline(always)]
    fn halfway(&self) -> Option<Vec3> {
        None
    }
}

impl Local {
    /// The share of the light that is left at a distance, given its square and its reciprocal.
    #[inline(always)]
    fn fading<S: Simd>(&self, squared: F32<S>, per_distance: F32<S>) -> F32<S> {
        let Some(Attenuation { constant, linear, quadratic }) = self.attenuation else {
            return 1.0.into();
        };
        squared.mul_add(per_distance.mul_add(linear, quadratic), constant).rough_recip()
    }
}

/// A frame's lights, by kind, so that the loop over each kind has no question to ask.
pub struct Lamps<'a> {
    pub distant: Vec<Lamp<'a, Distant>>,
    pub local: Vec<Lamp<'a, Local>>,
}

impl<'a> Lamps<'a> {
    pub const NONE: Lamps<'static> = Lamps { distant: Vec::new(), local: Vec::new() };

    pub fn add(&mut self, light: &Light, shadow: Option<Shadow<'a>>, lens: &Lens) {
        let against =
            |direction| -lens.world_to_view.transform_vector3(direction).normalize().as_vec3();
        let Attenuation { constant, linear, quadratic } = light.attenuation;
        let fades = light.position().is_some() && linear + quadratic > 0.0;
        let color = light.color * light.intensity / if fades { 1.0 } else { constant };

        let (position, cone) = match light.kind {
            LightKind::Directional { direction } => {
                let to_light = against(direction);
                let halfway =
                    (!lens.is_perspective).then(|| (to_light + Vec3::Z).normalize_or_zero());
                return self.distant.push(Lamp {
                    color,
                    source: Distant { to_light, halfway },
                    shadow,
                });
            }
            LightKind::Point { position } => (position, None),
            LightKind::Spot { position, direction, inner_angle, outer_angle } => {
                let [inner, outer] =
                    [inner_angle, outer_angle].map(|angle| f64::from(angle).to_radians().cos());
                // Equal angles make a hard edge, as hard as f32 can tell cosines apart.
                let steepness = 1.0 / (inner - outer).max(1e-6);
                (
                    position,
                    Some(Cone {
                        axis: against(direction) * steepness as f32,
                        offset: (-outer * steepness) as f32,
                    }),
                )
            }
        };
        let attenuation = fades.then_some(Attenuation {
            constant,
            linear: (f64::from(linear) * lens.unit) as f32,
            quadratic: (f64::from(quadratic) * lens.unit * lens.unit) as f32,
        });
        let position = lens.world_to_view.transform_point3(position).as_vec3();
        self.local.push(Lamp { color, source: Local { position, attenuation, cone }, shadow });
    }
}
