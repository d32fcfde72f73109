//! Normal mapping in tangent space.

use glam::{Mat2, Vec2, Vec3};

use super::sampler::Sampler;
use crate::render::shade::varying::{PlaneIndex, Varyings, interpolate};
use crate::simd::{Column3, Simd, Vec3x};

pub struct NormalMap<'a> {
    pub sampler: Sampler<'a>,
    /// The tangent's x, y and z, and then its handedness as a constant.
    pub tangent_planes: PlaneIndex,
    /// Turns the map's slopes as the map itself is turned on the mesh, and scales them.
    slopes: Mat2,
}

impl<'a> NormalMap<'a> {
    pub fn new(sampler: Sampler<'a>, strength: f32, tangent_planes: PlaneIndex) -> Self {
        let (x_axis, y_axis) = (sampler.map.transform.x_axis, sampler.map.transform.y_axis);
        let turn = Mat2::from_cols(x_axis.normalize_or(Vec2::X), y_axis.normalize_or(Vec2::Y));
        Self { sampler, tangent_planes, slopes: turn.transpose() * strength }
    }

    /// Bends the normals by the map's texels.
    pub fn bend<S: Simd>(&self, varyings: &Varyings, texels: &Column3, normals: &mut Column3) {
        let (x_axis, y_axis) = (self.slopes.x_axis, self.slopes.y_axis);
        interpolate!(S, varyings, |normals, at| {
            let Vec3x { x, y, z } = texels.get(at.slot).mul_add(Vec3::splat(2.0), Vec3::NEG_ONE);
            let (x, y) = (x.mul_add(x_axis.x, y * y_axis.x), x.mul_add(x_axis.y, y * y_axis.y));
            let y = y * at.constant(self.tangent_planes + 3).x.lt(0.0).select(-1.0, 1.0);
            let (normal, tangent) =
                (normals.get(at.slot), at.direction(self.tangent_planes).normalize());
            // A texel that points into the surface is a fault of the map, and would shade as a black spot.
            let bent = tangent.mul_add(x, normal.cross(tangent).mul_add(y, normal * z.max(0.01)));
            normals.set(at.slot, bent.normalize());
        });
    }
}
