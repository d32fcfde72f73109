//! Lights in view space, and what arrives from them.

use glam::Vec3;

use crate::render::geometry::Lens;
use crate::render::shadow::Shadow;
use crate::scene::{Attenuation, Color, Light, LightKind};
use crate::simd::{F32, Simd, Vec3x};

// Every thread reads it for every span, so it shares no cache line with what one of them writes.
#[repr(align(128))]
pub struct Source<'a> {
    pub color: Color,
    /// Its angular radius: 0 unless it is an environment's sun.
    pub radius: f32,
    pub shadow: Option<Shadow<'a>>,
    place: Place,
}

#[derive(Clone, Copy)]
#[repr(u8)]
enum Place {
    Distant {
        to_light: Vec3,
    },
    Point {
        position: Vec3,
    },
    Fading {
        position: Vec3,
        attenuation: Attenuation,
    },
    /// Its cone's factor is `saturate(to_light · axis + offset)`.
    Spot {
        position: Vec3,
        attenuation: Attenuation,
        axis: Vec3,
        offset: f32,
    },
}

impl<'a> Source<'a> {
    pub fn new(light: &Light, radius: f32, shadow: Option<Shadow<'a>>, lens: &Lens) -> Self {
        let against =
            |direction| -lens.world_to_view.transform_vector3(direction).normalize().as_vec3();
        let in_view = |position| lens.world_to_view.transform_point3(position).as_vec3();
        let Attenuation { constant, linear, quadratic } = light.attenuation;
        let attenuation = Attenuation {
            constant,
            linear: (f64::from(linear) * lens.unit) as f32,
            quadratic: (f64::from(quadratic) * lens.unit * lens.unit) as f32,
        };
        let place = match light.kind {
            LightKind::Directional { direction } => Place::Distant { to_light: against(direction) },
            LightKind::Point { position } if linear + quadratic > 0.0 => {
                Place::Fading { position: in_view(position), attenuation }
            }
            LightKind::Point { position } => Place::Point { position: in_view(position) },
            LightKind::Spot { position, direction, inner_angle, outer_angle } => {
                let [inner, outer] =
                    [inner_angle, outer_angle].map(|angle| f64::from(angle).to_radians().cos());
                // Equal angles make a hard edge, as hard as f32 can tell cosines apart.
                let steepness = 1.0 / (inner - outer).max(1e-6);
                let (axis, offset) =
                    (against(direction) * steepness as f32, (-outer * steepness) as f32);
                Place::Spot { position: in_view(position), attenuation, axis, offset }
            }
        };
        // Where nothing fades, the constant term is part of the colour.
        let is_constant = matches!(place, Place::Distant { .. } | Place::Point { .. });
        let color = light.color * light.intensity / if is_constant { constant } else { 1.0 };
        Self { color, radius, shadow, place }
    }

    /// A distant light of intensity 1.
    pub fn white(to_light: Vec3) -> Self {
        Self { color: Color::ONE, radius: 0.0, shadow: None, place: Place::Distant { to_light } }
    }

    /// The most that can arrive from it in any channel.
    pub fn peak(&self) -> f32 {
        match self.place {
            Place::Distant { .. } | Place::Point { .. } => self.color.max_element(),
            Place::Fading { attenuation, .. } | Place::Spot { attenuation, .. } => {
                self.color.max_element() / attenuation.constant
            }
        }
    }

    /// The vector to the light, of length 1 up to its 14th bit, and the share of the light that
    /// arrives, shadows aside. `None` if that is nothing at any of the points.
    #[inline(always)]
    pub fn at<S: Simd>(&self, point: Vec3x<S>) -> Option<(Vec3x<S>, F32<S>)> {
        match &self.place {
            Place::Distant { to_light } => Some((Vec3x::splat(*to_light), F32::splat(1.0))),
            Place::Point { position } => {
                let to_light = Vec3x::splat(*position) - point;
                Some((to_light * to_light.length_squared().rough_rsqrt(), F32::splat(1.0)))
            }
            Place::Fading { position, attenuation } => {
                let to_light = Vec3x::splat(*position) - point;
                let per_distance = to_light.length_squared().rough_rsqrt();
                Some((to_light * per_distance, fading(attenuation, to_light, per_distance)))
            }
            Place::Spot { position, attenuation, axis, offset } => {
                let to_light = Vec3x::splat(*position) - point;
                // A narrow cone magnifies any error.
                let per_distance = to_light.length_recip();
                let cone = to_light.dot(*axis).mul_add(per_distance, *offset);
                if !cone.gt(0.0).any() {
                    return None;
                }
                let strength = fading(attenuation, to_light, per_distance) * cone.saturate();
                Some((to_light * per_distance, strength))
            }
        }
    }
}

/// The share of the light that is left at the end of a vector, given the reciprocal of its length.
#[inline(always)]
fn fading<S: Simd>(terms: &Attenuation, path: Vec3x<S>, per_distance: F32<S>) -> F32<S> {
    let per_square = per_distance.mul_add(terms.linear, terms.quadratic);
    path.length_squared().mul_add(per_square, terms.constant).rough_recip()
}
