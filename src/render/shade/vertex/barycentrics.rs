//! Perspective-correct interpolation.
//!
//! An attribute divided by w is linear across the picture: a plane `a·x + b·y + c`. The planes come
//! from the triangle's corners in homogeneous coordinates (Olano and Greer, 1997), so they hold
//! for a clipped triangle as they are.

use glam::{DAffine3, DMat3, DVec3, Vec3};

use crate::render::geometry::{Instance, Lens};
use crate::render::tile::{SUBPIXELS, Tile};
use crate::simd::{F32, Mask, Simd, Vec3x, set_bits};

/// For a triangle in each lane, the planes of their barycentric coordinates, each divided by w.
pub struct Barycentrics<S: Simd> {
    /// Of their sum, which is `1 / w`.
    pub total: Vec3x<S>,
    pub second: Vec3x<S>,
    pub third: Vec3x<S>,
    pub is_clockwise: Mask<S>,
}

impl<S: Simd> Barycentrics<S> {
    /// The lanes in `large` are computed in `f64`: their corners may be any distance away.
    #[inline(always)]
    pub fn new(
        [p, q, r]: &[Vec3x<S>; 3],
        large: u16,
        instance: &Instance,
        lens: &Lens,
        tile: Tile,
    ) -> Self {
        let to_tile = lens_to_tile(lens, tile) * instance.to_lens;
        let narrow = to_tile.as_affine3a();
        let a = p.transform(&narrow);
        let (ab, ac) = (
            (*q - *p).transform_vector(&narrow.matrix3),
            (*r - *p).transform_vector(&narrow.matrix3),
        );
        let normal = ab.cross(ac);
        let Vec3x { x, y, z } = a * normal;
        let mut per_volume = F32::splat(1.0) / (x + y + z);
        let mut planes = [normal * per_volume, ac.cross(a) * per_volume, a.cross(ab) * per_volume];

        for lane in set_bits(large) {
            let [a, b, c] =
                [p, q, r].map(|corner| to_tile.transform_point3(corner.lane(lane).as_dvec3()));
            let normal = (b - a).cross(c - a);
            let volume = a.dot(normal);
            for (planes, plane) in planes.iter_mut().zip([normal, (c - a).cross(a), a.cross(b - a)])
            {
                planes.set_lane(lane, (plane / volume).as_vec3());
            }
            per_volume.lanes_mut()[lane] = volume.signum() as f32;
        }

        // Seen exactly edge-on, a triangle covers a sample only by snapping. Its first corner stands for it.
        let [total, second, third] = planes;
        let Vec3x { x, y, z } = total + second + third;
        let has_area = (x + y + z).abs().le(f32::MAX);
        let zero = Vec3x::splat(Vec3::ZERO);
        Self {
            total: total.or_else(has_area, Vec3x { z: F32::splat(1.0) / a.z, ..zero }),
            second: second.or_else(has_area, zero),
            third: third.or_else(has_area, zero),
            is_clockwise: per_volume.gt(0.0),
        }
    }

    /// The planes of an attribute with these values at the corners.
    #[inline(always)]
    pub fn plane(&self, a: F32<S>, b: F32<S>, c: F32<S>) -> Vec3x<S> {
        self.total * a + self.second * (b - a) + self.third * (c - a)
    }

    /// The same in fewer operations, whose rounding differs between instruction sets.
    #[inline(always)]
    pub fn fused_plane(&self, a: F32<S>, b: F32<S>, c: F32<S>) -> Vec3x<S> {
        self.third.mul_add(c - a, self.second.mul_add(b - a, self.total * a))
    }

    /// A corner's weight is 0 along the opposite edge. Scaled to a slope of 1, it counts pixels.
    #[inline(always)]
    pub fn edge_distance(&self, corner: usize) -> Vec3x<S> {
        let weight = [self.total - self.second - self.third, self.second, self.third][corner];
        weight * Vec3x { z: F32::splat(0.0), ..weight }.length_recip()
    }
}

/// To `(x·w, y·w, w)`, with x and y in pixels from the centre of the tile's first.
#[inline(always)]
fn lens_to_tile(lens: &Lens, tile: Tile) -> DAffine3 {
    let per_pixel = 1.0 / f64::from(SUBPIXELS);
    let per_w = (lens.first_pixel_of(tile) * -per_pixel).extend(1.0);
    let (per_depth, offset) =
        if lens.is_perspective { (per_w, DVec3::ZERO) } else { (DVec3::ZERO, per_w) };
    DAffine3::from_mat3_translation(
        DMat3::from_cols(DVec3::X * per_pixel, DVec3::Y * per_pixel, per_depth),
        offset,
    )
}
