//! The geometry that lighting works on.

use bytemuck::Zeroable;
use glam::Vec3;

use super::interpolate::{Varyings, interpolate};
use super::plane::PlaneIndex;
use crate::render::shadow::Receivers;
use crate::simd::{Column3, F32, Simd, Slot, Vec3x};

/// How far inside its triangle a shadow is looked up, in pixels. The centre of a pixel that is partly
/// covered may lie outside, and so behind a wall that starts at the edge.
const INSET: f32 = 0.4;

/// Points on surfaces, in view space.
#[derive(Zeroable)]
pub struct Surface {
    /// How many there are: whole slots.
    pub count: usize,
    pub position: Column3,
    /// Of unit length, as is the next.
    pub normal: Column3,
    pub to_eye: Column3,
    pub receivers: Receivers,
}

impl Surface {
    /// Unless `is_exact`, the length of `to_eye` may be off in its 14th bit.
    #[inline(always)]
    pub fn place<S: Simd>(
        &mut self,
        slot: Slot<S>,
        position: Vec3x<S>,
        is_perspective: bool,
        is_exact: bool,
    ) {
        self.position.set(slot, position);
        if is_perspective {
            let squared = position.length_squared();
            let per_distance = if is_exact { squared.rsqrt() } else { squared.rough_rsqrt() };
            self.to_eye.set(slot, position * (per_distance * -1.0));
        } else {
            self.to_eye.set(slot, Vec3::Z);
        }
    }

    /// `receiver_planes` are two barycentric coordinates, and then constants: the face normal, the
    /// edges' bulges, the three coordinates' steps for a pixel, and the edges from the first corner.
    pub fn interpolate<S: Simd>(
        &mut self,
        varyings: &Varyings,
        receiver_planes: Option<PlaneIndex>,
        is_exact: bool,
    ) {
        let (surface, is_perspective) = (&mut *self, varyings.rays.is_perspective);
        surface.count = varyings.count;
        interpolate!(S, varyings, |surface, at| {
            surface.place(at.slot, at.position(), is_perspective, is_exact);
            surface.normal.set(at.slot, at.normal());
        });
        let Some(planes) = receiver_planes else { return };
        interpolate!(S, varyings, |surface, at| {
            let (mut b, mut c) = (at.linear(planes) * at.w, at.linear(planes + 1) * at.w);
            let mut a = F32::splat(1.0) - b - c;
            let mut position = surface.position.get(at.slot);
            let least = at.constant(planes + 4) * (at.w * INSET);
            let is_near_edge = a.lt(least.x) | b.lt(least.y) | c.lt(least.z);
            if is_near_edge.any() {
                let inner = Vec3x::new(a.max(least.x), b.max(least.y), c.max(least.z));
                let inner = inner * (F32::splat(1.0) / (inner.x + inner.y + inner.z));
                let moved = at.constant(planes + 5).mul_add(inner.y - b, position);
                let moved = at.constant(planes + 6).mul_add(inner.z - c, moved);
                position = moved.or_else(is_near_edge, position);
                Vec3x { x: a, y: b, z: c } = inner.or_else(is_near_edge, Vec3x::new(a, b, c));
            }
            let receivers = &mut surface.receivers;
            receivers.position.set(at.slot, position);
            receivers.bulge[at.slot] = at.constant(planes + 3).dot(Vec3x::new(a * b, b * c, c * a));
            receivers.face_normal.set(at.slot, at.constant(planes + 2));
            receivers.smooth_normal.set(at.slot, surface.normal.get(at.slot));
        });
    }
}
