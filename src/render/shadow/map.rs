//! Percentage-closer filtering along the plane of the receiving surface.

use glam::{Affine3A, DAffine3, Mat3A, Vec2};

use super::Kernel;
use crate::render::geometry::Lens;
use crate::render::tile::SUBPIXELS;
use crate::simd::{F32, Mask, Simd, Vec3x, vectorized};

/// What a shadow lookup needs to know of a surface, in view space.
#[derive(Clone, Copy)]
pub struct Receiver<S: Simd> {
    /// The triangle's own unit normal, on the visible side.
    pub face_normal: Vec3x<S>,
    /// The interpolated unit normal, before any normal map.
    pub smooth_normal: Vec3x<S>,
    /// The height of the curved surface that the normals describe above the flat triangle.
    pub bulge: F32<S>,
}

/// The maps of one light.
pub struct Shadow<'a> {
    maps: Vec<Map<'a>>,
    kernel: Kernel,
}

struct Map<'a> {
    /// Each texel's nearness, row by row.
    texels: &'a [f32],
    size: Vec2,
    is_perspective: bool,
    /// From the camera's view space to `(x·w, y·w, depth)`, in texels from the map's centre.
    to_map: Affine3A,
    normals_to_map: Mat3A,
    /// The side of a texel where w is 1.
    texel_size: f32,
}

impl<'a> Shadow<'a> {
    pub fn new(
        maps: impl Iterator<Item = (&'a Lens, &'a [f32])>,
        kernel: Kernel,
        camera: &Lens,
    ) -> Self {
        let map = |(lens, texels): (&Lens, _)| {
            let zoom = (lens.view_to_lens / f64::from(SUBPIXELS)).with_z(lens.view_to_lens.z);
            let to_map =
                DAffine3::from_scale(zoom) * lens.world_to_view * camera.world_to_view.inverse();
            Map {
                texels,
                size: lens.size.as_vec2(),
                is_perspective: lens.is_perspective,
                to_map: to_map.as_affine3a(),
                normals_to_map: to_map.matrix3.inverse().transpose().as_mat3().into(),
                texel_size: (1.0 / zoom.x) as f32,
            }
        };
        Self { maps: maps.map(map).collect(), kernel }
    }

    /// The share of the light that reaches each point in `lanes`, from the direction `l`.
    #[inline(always)]
    pub fn visibility<S: Simd>(
        &self,
        point: Vec3x<S>,
        l: Vec3x<S>,
        receiver: &Receiver<S>,
        lanes: Mask<S>,
    ) -> F32<S> {
        vectorized!(S, self.look_up(point, l, receiver, lanes))
    }

    #[inline(always)]
    fn look_up<S: Simd>(
        &self,
        point: Vec3x<S>,
        l: Vec3x<S>,
        receiver: &Receiver<S>,
        mut lanes: Mask<S>,
    ) -> F32<S> {
        // Where the light grazes a coarse mesh, its facets would shadow each other in steps.
        // Moving out to the curved surface there smooths the edge (Hanika, 2021).
        let grazing = receiver.smooth_normal.dot(l).mul_add(-1.5, 1.0).saturate();
        let point = receiver.smooth_normal.mul_add(receiver.bulge * grazing, point);
        // A plane that is edge-on to the light has no slope in the map, so tilt it a little.
        let tilt = (F32::splat(0.05) - receiver.face_normal.dot(l)).max(0.0);
        let plane = l.mul_add(tilt, receiver.face_normal);

        let mut visibility = F32::splat(1.0);
        for map in &self.maps {
            let w =
                if map.is_perspective { point.transform(&map.to_map).z } else { F32::splat(1.0) };
            let lifted =
                receiver.face_normal.mul_add(w * (self.kernel.lift() * map.texel_size), point);
            let spot = map.locate(lifted, plane);
            let limit = map.size / 2.0 - self.kernel.margin();
            let is_on_map = lanes & w.gt(0.0) & spot.x.abs().lt(limit.x) & spot.y.abs().lt(limit.y);
            if is_on_map.any() {
                visibility = is_on_map.select(map.filter(&spot, self.kernel.radius), visibility);
                lanes = lanes & !is_on_map;
            }
        }
        visibility
    }
}

/// A point on a map, with the plane through it.
struct Spot<S: Simd> {
    x: F32<S>,
    y: F32<S>,
    nearness: F32<S>,
    /// The plane's change of nearness from one texel to the next, in x and in y.
    slope: [F32<S>; 2],
}

impl Map<'_> {
    #[inline(always)]
    fn locate<S: Simd>(&self, point: Vec3x<S>, normal: Vec3x<S>) -> Spot<S> {
        let p = point.transform(&self.to_map);
        let n = normal.transform_vector(&self.normals_to_map);
        let one = F32::splat(1.0);
        if self.is_perspective {
            let (nearness, per_offset) = (one / p.z, one / n.dot(p));
            Spot {
                x: p.x * nearness,
                y: p.y * nearness,
                nearness,
                slope: [n.x * per_offset, n.y * per_offset],
            }
        } else {
            let per_depth = one / n.z;
            Spot { x: p.x, y: p.y, nearness: p.z * -1.0, slope: [n.x * per_depth, n.y * per_depth] }
        }
    }

    /// The share of a square around the spot in which nothing lies in front of its plane.
    #[inline(always)]
    fn filter<S: Simd>(&self, spot: &Spot<S>, radius: f32) -> F32<S> {
        let side = 2.0 * radius;
        let (left, top) =
            (spot.x + (self.size.x / 2.0 - radius), spot.y + (self.size.y / 2.0 - radius));
        let (column, row) = (left.floor(), top.floor());
        let (past_column, past_row) = (left - column, top - row);
        let width = self.size.x as i32;
        let first = row.round_to_int() * width + column.round_to_int();
        let to_first = F32::splat(0.5 - radius);
        let at_first = spot.slope[0].mul_add(
            to_first - past_column,
            spot.slope[1].mul_add(to_first - past_row, spot.nearness),
        );

        let count = side.ceil() as i32 + 1;
        let mut sum = F32::splat(0.0);
        // In strips of four columns, which one load for each lane reads across.
        for strip in (0..count).step_by(4) {
            let mut lit = [F32::splat(0.0); 4];
            for y in 0..count {
                let texels = F32::gather_quads(self.texels, first + (y * width + strip));
                let at_row = spot.slope[1].mul_add(y as f32, at_first);
                let weight = overlap(y, past_row, side);
                for x in 0..4 {
                    let plane = spot.slope[0].mul_add((strip + x as i32) as f32, at_row);
                    lit[x] += texels[x].gt(plane.max(self.void())).select(0.0, weight);
                }
            }
            for (x, lit) in (strip..).zip(lit) {
                sum = lit.mul_add(overlap(x, past_column, side), sum);
            }
        }
        sum * (1.0 / (side * side))
    }

    /// The nearness of texels that see nothing.
    #[inline(always)]
    fn void(&self) -> f32 {
        if self.is_perspective { 0.0 } else { f32::NEG_INFINITY }
    }
}

/// How much of the texel `[i, i + 1]` lies within `[start, start + length]`.
#[inline(always)]
fn overlap<S: Simd>(i: i32, start: F32<S>, length: f32) -> F32<S> {
    (F32::splat(i as f32 + 1.0) - start).min(start + (length - i as f32)).saturate()
}
