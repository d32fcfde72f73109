//! Reads the triangles' planes at a batch's pixels.

use bytemuck::Zeroable;
use glam::{Vec2, Vec3};

use super::plane::{NEARNESS_PLANE, NORMAL_PLANES, Plane, PlaneIndex};
use crate::render::geometry::Lens;
use crate::render::shade::span::Spans;
use crate::render::tile::{
    BLOCK_SIDE, BLOCKS_ACROSS, BLOCKS_IN_TILE, SUBPIXELS, Tile, pixels_of_block,
};
use crate::simd::{BATCH_SPANS, Column, F32, Gather, LANES, Simd, Simd16, Slot, Vec3x, vectorized};

/// The rays through a tile's pixels, in view space.
#[derive(Clone, Copy)]
pub struct Rays {
    /// The x and y of the first where w is 1, and their change from one pixel to the next.
    first: Vec2,
    step: Vec2,
    pub is_perspective: bool,
    least_nearness: f32,
    /// From the centres of whole blocks' pixels.
    shift: Vec2,
}

impl Rays {
    /// The direction through a pixel of the tile.
    pub fn through(&self, pixel: Vec2) -> Vec3 {
        if self.is_perspective {
            (self.first + pixel * self.step).extend(-1.0)
        } else {
            Vec3::NEG_Z
        }
    }

    pub fn new(lens: &Lens, tile: Tile) -> Self {
        let to_view = lens.view_to_lens.truncate().recip();
        Self {
            first: (to_view * lens.first_pixel_of(tile)).as_vec2(),
            step: (to_view * f64::from(SUBPIXELS)).as_vec2(),
            is_perspective: lens.is_perspective,
            // A pixel's centre may lie outside its triangle, even beyond the triangle's horizon.
            least_nearness: lens.nearness(2.0 * lens.far).max(1e-18),
            shift: Vec2::ZERO,
        }
    }

    pub fn shifted(self, shift: Vec2) -> Self {
        Self { shift, ..self }
    }
}

/// Where a batch's fragments are, and on which triangles.
#[derive(Zeroable)]
pub struct Pixels {
    /// From the tile's first.
    x: Column,
    y: Column,
    /// Undoes the division in the planes.
    w: Column,
    /// The index of each span's first plane, or [`SEVERAL`].
    planes_of_span: [u32; BATCH_SPANS],
    /// For the spans of several triangles, each fragment's, as bits.
    planes_of_fragment: Column,
}

const SEVERAL: u32 = u32::MAX;

/// A batch of fragments with the planes of their triangles.
#[derive(Clone, Copy)]
pub struct Varyings<'a> {
    /// A multiple of sixteen.
    pub count: usize,
    pub rays: &'a Rays,
    pixels: &'a Pixels,
    planes: Planes<'a>,
}

#[derive(Clone, Copy)]
struct Planes<'a> {
    all: &'a [Plane],
    per_triangle: u32,
}

/// A stage that interpolates: runs the body for each slot of the batch, with an [`Interpolator`].
/// It is compiled twice, since a span of one triangle need not gather its planes.
macro_rules! interpolate {
    ($S:ty, $varyings:expr, |$output:tt, $at:tt| $body:expr) => {{
        let varyings: &$crate::render::shade::varying::Varyings = $varyings;
        $crate::simd::vectorized!($S, |$output| {
            for span in 0..varyings.count / $crate::simd::LANES {
                let slots = $crate::simd::Slot::<$S>::of_span(span);
                if let Some(triangle) = varyings.triangle_of(span) {
                    for slot in slots {
                        let $at = &varyings.at(slot, triangle);
                        $body;
                    }
                } else {
                    for slot in slots {
                        let $at = &varyings.at(slot, varyings.triangles_at(slot));
                        $body;
                    }
                }
            }
        })
    }};
}
pub(in crate::render::shade) use interpolate;

impl Pixels {
    /// Starts on a batch, whose triangles have `per_triangle` planes each.
    pub fn load<'a, S: Simd16>(
        &'a mut self,
        spans: Spans<S>,
        all: &'a [Plane],
        per_triangle: u32,
        rays: &'a Rays,
    ) -> Varyings<'a> {
        let (planes, pixels) = (Planes { all, per_triangle }, &mut *self);
        vectorized!(S, |pixels| match spans {
            Spans::Whole(blocks) => {
                let (x, y) = pixels_of_block::<S>();
                let (x, y) = (x.to_float() + rays.shift.x, y.to_float() + rays.shift.y);
                for (span, whole) in (0..BATCH_SPANS).zip(blocks) {
                    let [left, top] = BLOCK_ORIGINS[usize::from(whole.block)];
                    let place = [x + left, y + top];
                    pixels.place(span, place, &planes.of_one(whole.planes), rays);
                    pixels.planes_of_span[span] = whole.planes;
                }
            }
            Spans::Partial(spans) => {
                for (index, span) in (0..BATCH_SPANS).zip(spans) {
                    let place = [span.x().to_float(), span.y().to_float()];
                    let first = span.planes.lanes()[0] as u32;
                    if span.is_uniform {
                        pixels.place(index, place, &planes.of_one(first), rays);
                    } else {
                        let firsts = span.planes.to_float_bits();
                        pixels.planes_of_fragment[Slot::span(index)] = firsts;
                        pixels.place(index, place, &planes.of_each(firsts), rays);
                    }
                    pixels.planes_of_span[index] = if span.is_uniform { first } else { SEVERAL };
                }
            }
        });
        Varyings { count: spans.fragment_count(), rays, pixels: self, planes }
    }

    #[inline(always)]
    fn place<S: Simd16>(
        &mut self,
        span: usize,
        [x, y]: [F32<S>; 2],
        triangles: &impl Triangles<S>,
        rays: &Rays,
    ) {
        let slot = Slot::span(span);
        (self.x[slot], self.y[slot]) = (x, y);
        self.w[slot] = if rays.is_perspective {
            F32::splat(1.0)
                / exactly(triangles.plane(NEARNESS_PLANE), x, y).max(rays.least_nearness)
        } else {
            F32::splat(1.0)
        };
    }
}

impl<'a> Planes<'a> {
    #[inline(always)]
    fn of_one(self, first: u32) -> OneTriangle<'a> {
        OneTriangle(&self.all[first as usize..])
    }

    #[inline(always)]
    fn of_each<S: Simd>(self, firsts: F32<S>) -> Gather<'a, S> {
        let reach = (self.per_triangle as usize - 1) * FLOATS_IN_SET;
        Gather::new(self.all.as_flattened(), firsts.to_bits() << 2, reach)
    }
}

const FLOATS_IN_SET: usize = LANES * 4;

impl<'a> Varyings<'a> {
    #[inline(always)]
    pub fn triangle_of(&self, span: usize) -> Option<OneTriangle<'a>> {
        let first = self.pixels.planes_of_span[span];
        if first == SEVERAL { None } else { Some(self.planes.of_one(first)) }
    }

    #[inline(always)]
    pub fn triangles_at<S: Simd>(&self, slot: Slot<S>) -> Gather<'a, S> {
        self.planes.of_each(self.pixels.planes_of_fragment[slot])
    }

    #[inline(always)]
    pub fn at<S: Simd, T>(&self, slot: Slot<S>, triangles: T) -> Interpolator<'a, S, T> {
        let Pixels { x, y, w, .. } = self.pixels;
        Interpolator { slot, x: x[slot], y: y[slot], w: w[slot], rays: self.rays, triangles }
    }
}

/// The triangle of each lane.
pub trait Triangles<S: Simd> {
    /// The `a`, `b` and `c` of one of its planes.
    fn plane(&self, plane: PlaneIndex) -> Vec3x<S>;

    /// The unit normal, if it is known to be the same in every lane.
    fn flat_normal(&self) -> Option<Vec3>;
}

/// The planes from a triangle's first on.
#[derive(Clone, Copy)]
pub struct OneTriangle<'a>(&'a [Plane]);

impl<S: Simd> Triangles<S> for OneTriangle<'_> {
    #[inline(always)]
    fn plane(&self, plane: PlaneIndex) -> Vec3x<S> {
        let [a, b, c, _] = &self.0[plane as usize * LANES];
        Vec3x::new(F32::splat(*a), F32::splat(*b), F32::splat(*c))
    }

    #[inline(always)]
    fn flat_normal(&self) -> Option<Vec3> {
        let component = |axis: usize| self.0[(NORMAL_PLANES as usize + axis) * LANES][3];
        let (z, y, x) = (component(2), component(1), component(0));
        (!x.is_nan()).then_some(Vec3::new(x, y, z))
    }
}

impl<S: Simd> Triangles<S> for Gather<'_, S> {
    #[inline(always)]
    fn plane(&self, plane: PlaneIndex) -> Vec3x<S> {
        let [a, b, c, _] = self.quads(plane as usize * FLOATS_IN_SET);
        Vec3x::new(a, b, c)
    }

    #[inline(always)]
    fn flat_normal(&self) -> Option<Vec3> {
        None
    }
}

/// The fragments of one slot.
pub struct Interpolator<'a, S: Simd, T> {
    pub slot: Slot<S>,
    x: F32<S>,
    y: F32<S>,
    pub w: F32<S>,
    rays: &'a Rays,
    triangles: T,
}

impl<S: Simd, T: Triangles<S>> Interpolator<'_, S, T> {
    /// The three numbers of a plane themselves, for what is constant over a triangle.
    #[inline(always)]
    pub fn constant(&self, plane: PlaneIndex) -> Vec3x<S> {
        self.triangles.plane(plane)
    }

    /// A value that is linear across the picture.
    #[inline(always)]
    pub fn linear(&self, plane: PlaneIndex) -> F32<S> {
        let Vec3x { x: a, y: b, z: c } = self.constant(plane);
        a.mul_add(self.x, b.mul_add(self.y, c))
    }

    /// An attribute with the perspective divided out.
    #[inline(always)]
    pub fn attribute(&self, plane: PlaneIndex) -> F32<S> {
        exactly(self.constant(plane), self.x, self.y) * self.w
    }

    /// Two attributes, and for each its change from one pixel to the next in x and in y. By the
    /// quotient rule those are still to be multiplied by `w`.
    #[inline(always)]
    pub fn with_slopes(&self, first_plane: PlaneIndex) -> [(F32<S>, [F32<S>; 2]); 2] {
        let per_w = match self.rays.is_perspective {
            true => self.constant(NEARNESS_PLANE),
            false => Vec3::ZERO.into(),
        };
        let mut both = [(self.w, [self.w; 2]); 2];
        for (index, (value, slopes)) in (first_plane..).zip(&mut both) {
            let plane = self.constant(index);
            *value = plane.x.mul_add(self.x, plane.y.mul_add(self.y, plane.z)) * self.w;
            *slopes = [value.neg_mul_add(per_w.x, plane.x), value.neg_mul_add(per_w.y, plane.y)];
        }
        both
    }

    #[inline(always)]
    pub fn vector(&self, first_plane: PlaneIndex) -> Vec3x<S> {
        self.direction(first_plane) * self.w
    }

    /// A vector attribute whose length does not matter, so that the perspective can stay in.
    #[inline(always)]
    pub fn direction(&self, first_plane: PlaneIndex) -> Vec3x<S> {
        let z = self.linear(first_plane + 2);
        Vec3x::new(self.linear(first_plane), self.linear(first_plane + 1), z)
    }

    /// The squared angles that a direction turns by from one pixel to the next, in x and in y together.
    #[inline(always)]
    pub fn squared_turn(&self, first_plane: PlaneIndex) -> F32<S> {
        let [x, y, z] = [
            self.constant(first_plane),
            self.constant(first_plane + 1),
            self.constant(first_plane + 2),
        ];
        let direction = self.direction(first_plane);
        let per_square = F32::splat(1.0) / direction.length_squared();
        let in_x = (Vec3x::new(x.x, y.x, z.x).cross(direction) * per_square).length_squared();
        in_x + (Vec3x::new(x.y, y.y, z.y).cross(direction) * per_square).length_squared()
    }

    #[inline(always)]
    pub fn normal(&self) -> Vec3x<S> {
        match self.triangles.flat_normal() {
            Some(normal) => normal.into(),
            None => self.direction(NORMAL_PLANES).normalize(),
        }
    }

    /// Where the pixels' rays meet the triangles.
    #[inline(always)]
    pub fn position(&self) -> Vec3x<S> {
        let Rays { first, step, is_perspective, .. } = self.rays;
        let (x, y) = (self.x.mul_add(step.x, first.x), self.y.mul_add(step.y, first.y));
        let z = if *is_perspective { self.w * -1.0 } else { self.attribute(NEARNESS_PLANE) };
        Vec3x::new(x * self.w, y * self.w, z)
    }
}

/// A plane's value with no operation fused, so that every instruction set picks the same texels.
#[inline(always)]
fn exactly<S: Simd>(Vec3x { x: a, y: b, z: c }: Vec3x<S>, x: F32<S>, y: F32<S>) -> F32<S> {
    a * x + (b * y + c)
}

/// The x and y of each block's first pixel.
static BLOCK_ORIGINS: [[f32; 2]; BLOCKS_IN_TILE] = {
    let (mut origins, mut block) = ([[0.0; 2]; BLOCKS_IN_TILE], 0);
    while block < BLOCKS_IN_TILE as i32 {
        origins[block as usize] = [
            (block % BLOCKS_ACROSS * BLOCK_SIDE) as f32,
            (block / BLOCKS_ACROSS * BLOCK_SIDE) as f32,
        ];
        block += 1;
    }
    origins
};
