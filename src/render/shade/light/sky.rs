//! An environment in view space.

use glam::{Affine3A, DMat3, Vec3, Vec4};

use super::table::bilinear;
use crate::scene::environment::{Octahedral, Prefiltered};
use crate::scene::{Color, EnvironmentMap};
use crate::simd::{Column, Column3, F32, Simd, Slot, Vec3x, vectorized};

const LAST: usize = Prefiltered::LEVELS - 1;

pub struct Sky<'a> {
    map: &'a EnvironmentMap,
    texels: &'a [Vec4],
    /// By level. The last one repeats to the end.
    starts: [f32; 16],
    sides: [f32; 16],
    to_map: Affine3A,
}

impl<'a> Sky<'a> {
    pub fn new(map: &'a EnvironmentMap, view_to_map: DMat3) -> Self {
        let Prefiltered { texels, levels } = map.prefiltered();
        let by_level = |field: fn(Octahedral) -> usize| {
            std::array::from_fn(|i| field(levels[i.min(LAST)]) as f32)
        };
        let (starts, sides) = (by_level(|it| it.start), by_level(|it| it.side));
        Self { map, texels, starts, sides, to_map: Affine3A::from_mat3(view_to_map.as_mat3()) }
    }

    /// The light from one direction, suns and all.
    pub fn radiance(&self, direction: Vec3) -> Color {
        self.map.radiance(self.to_map.transform_vector3(direction).normalize())
    }

    /// The irradiance over π on surfaces with these normals.
    pub fn irradiance<S: Simd>(&self, count: usize, normals: &Column3, light: &mut Column3) {
        vectorized!(S, |light| for slot in Slot::<S>::up_to(count) {
            let place = self.unfold(normals.get(slot));
            light.set(slot, self.read(place, self.starts[LAST].into(), self.sides[LAST].into()));
        });
    }

    /// Replaces directions by the light from around them, as blurred by these roughnesses.
    pub fn blurred<S: Simd>(&self, count: usize, roughness: &Column, directions: &mut Column3) {
        vectorized!(S, |directions| for slot in Slot::<S>::up_to(count) {
            let (place, level) =
                (self.unfold(directions.get(slot)), roughness[slot].saturate() * LAST as f32);
            let (sharper, share) = (level.floor().round_to_int(), level - level.floor());
            let mut light = [Vec3x::splat(Color::ZERO); 2];
            for (light, level) in light.iter_mut().zip([sharper, sharper + 1]) {
                *light = self.read(
                    place,
                    F32::lookup(&self.starts, level),
                    F32::lookup(&self.sides, level),
                );
            }
            // A lobe's width goes with the square of the roughness.
            let wider = share * (share + level.floor() * 2.0) / level.floor().mul_add(2.0, 1.0);
            directions.set(slot, light[0].mix(light[1], wider));
        });
    }

    /// A direction's place on an [`Octahedral`] map, from 0 to 1.
    #[inline(always)]
    fn unfold<S: Simd>(&self, direction: Vec3x<S>) -> [F32<S>; 2] {
        let Vec3x { x, y: up, z } = direction.fused_transform(&self.to_map);
        let per_size = F32::splat(0.5) / (x.abs() + up.abs() + z.abs()).max(1e-30);
        // The lower half folds out over the corners.
        let (below, half) = ((up * -1.0).max(0.0), F32::splat(0.5));
        let (x, z) =
            (x + x.lt(0.0).select(below * -1.0, below), z + z.lt(0.0).select(below * -1.0, below));
        [x.mul_add(per_size, half), z.mul_add(per_size, half)]
    }

    #[inline(always)]
    fn read<S: Simd>(&self, [u, v]: [F32<S>; 2], start: F32<S>, side: F32<S>) -> Vec3x<S> {
        bilinear(self.texels, start, side, u * (side - 1.0), v * (side - 1.0))
    }
}
