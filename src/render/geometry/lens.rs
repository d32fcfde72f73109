//! The spaces between the world and the picture.
//!
//! - **View space** has the eye at the origin, x to the right and y up, and looks down -z. Lighting
//!   happens here. It is scaled to put the target about one unit away, so that `f32` serves scenes
//!   of any size and position.
//! - **Lens space** is `(x·w, y·w, depth)`, where x and y are subpixels right of and below the
//!   picture's centre, which is the principal point, and w is the depth in a perspective view and 1 in an orthographic one.
//! - **Nearness** is what the depth test compares: `1 / depth`, or `-depth` if orthographic. It is
//!   linear across the picture, and keeps its precision however close the near plane is.

use glam::{DAffine3, DVec2, DVec3, IVec2};

use crate::render::tile::{SUBPIXELS, Tile};
use crate::scene::{ImageSettings, View};
use crate::simd::{F32, Simd};

/// Vertices within this many subpixels of the picture's centre need no clipping. It is half as
/// much again as the largest picture needs, and what the rasterizer's integers have room for.
pub const GUARD_BAND: f32 = (ImageSettings::MAX_SIDE as i32 * 3 / 4 * SUBPIXELS) as f32;

/// A vertex as the rasterizer takes it.
#[derive(Clone, Copy, Debug, Default)]
pub struct ScreenVertex {
    /// Subpixels from the tile's top left corner.
    pub position: IVec2,
    pub nearness: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Lens {
    /// The picture's size in pixels.
    pub size: IVec2,
    /// In subpixels from the top left corner.
    pub centre: IVec2,
    /// How many of those make one pixel of the finished picture, each way.
    pub supersample: f32,
    pub is_perspective: bool,
    pub world_to_view: DAffine3,
    /// The length of a view-space unit in the world.
    pub unit: f64,
    /// The factors from view space to lens space.
    pub view_to_lens: DVec3,
    pub near: f32,
    pub far: f32,
}

impl Lens {
    pub fn new(view: &View, image: &ImageSettings, supersample: u32) -> Self {
        let size = IVec2::new(image.width as i32, image.height as i32) * supersample as i32;
        let is_perspective = view.projection.is_perspective();
        // A power of two scales without rounding.
        let unit = view.position.distance(view.target).log2().round().exp2();
        let half_extent = view.half_extent() / if is_perspective { 1.0 } else { unit };
        let zoom = (size * SUBPIXELS / 2).as_dvec2() / half_extent;
        let least_near = if is_perspective { 1e-18 } else { f32::MIN };
        Self {
            size,
            centre: (view.projection.centre() * (size * SUBPIXELS).as_dvec2()).round().as_ivec2(),
            supersample: supersample as f32,
            is_perspective,
            world_to_view: DAffine3::from_scale(DVec3::splat(1.0 / unit)) * view.world_to_view(),
            unit,
            view_to_lens: DVec3::new(zoom.x, -zoom.y, -1.0),
            near: ((view.near / unit) as f32).max(least_near),
            far: (view.far / unit) as f32,
        }
    }

    /// The distance along the view axis, in world units.
    #[inline(always)]
    pub fn world_depth<S: Simd>(&self, nearness: F32<S>) -> F32<S> {
        let depth = if self.is_perspective { F32::splat(1.0) / nearness } else { nearness * -1.0 };
        depth * self.unit as f32
    }

    #[inline(always)]
    pub fn nearness(&self, depth: f32) -> f32 {
        if self.is_perspective { 1.0 / depth } else { -depth }
    }

    /// The homogeneous coordinate of a point in lens space.
    #[inline(always)]
    pub fn w(&self, point: DVec3) -> f64 {
        if self.is_perspective { point.z } else { 1.0 }
    }

    /// The tile's top left corner, in subpixels from the picture's centre.
    #[inline(always)]
    pub fn corner_of(&self, tile: Tile) -> IVec2 {
        tile.origin * SUBPIXELS - self.centre
    }

    /// The centre of the tile's first pixel, in subpixels from the picture's centre.
    #[inline(always)]
    pub fn first_pixel_of(&self, tile: Tile) -> DVec2 {
        (self.corner_of(tile) + SUBPIXELS / 2).as_dvec2()
    }
}
