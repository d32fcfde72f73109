//! A triangle as three integer edge functions and a depth plane.
//!
//! # The bit budget
//!
//! An edge function is `E(p) = normal · (p - start)`, in subpixels, and not negative inside. The
//! guard band keeps each component of `normal` below 1.5 · 2^23, so `E` needs 64 bits. But a step of
//! one pixel changes `E` by 256 · `normal`, so `E >> 8` changes by exactly `normal` and has the same
//! sign. Within 32 pixels of the tile's centre that adds up to less than 0.75 · 2^30. If the value at
//! the centre is clamped to ±2^30, no sign on the tile changes, and every value fits in 32 bits.

use std::ops::RangeInclusive;

use glam::{I64Vec2, IVec2, Vec2};

use crate::render::geometry::{Instance, ScreenVertex};
use crate::render::tile::{SUBPIXEL_BITS, SUBPIXELS, TILE_SIDE, sample_positions};

/// The pixel of a tile, in x and in y, that edges and depth are measured from.
pub const CENTRE: i32 = TILE_SIDE / 2;

/// How far rounding may part the nearness of two triangles in one plane, as a share of it.
pub const ROUNDING: f32 = 4e-6;

#[derive(Clone, Copy)]
pub struct Triangle<const SAMPLES: usize> {
    pub edges: [Edge<SAMPLES>; 3],
    /// The change of nearness from one pixel to the next.
    pub slope: Vec2,
    /// The nearness at each sample of the centre pixel.
    pub nearness: [f32; SAMPLES],
}

#[derive(Clone, Copy)]
pub struct Edge<const SAMPLES: usize> {
    /// The change of the value from one pixel to the next.
    pub step: IVec2,
    /// The value at each sample of the centre pixel.
    pub values: [i32; SAMPLES],
}

impl<const SAMPLES: usize> Triangle<SAMPLES> {
    /// `None` if the triangle has no area or is culled.
    #[inline(always)]
    pub fn new([a, b, c]: [ScreenVertex; 3], instance: &Instance) -> Option<Self> {
        let from_centre =
            |vertex: ScreenVertex| (vertex.position - CENTRE * SUBPIXELS).as_i64vec2();
        let (p, q, r) = (from_centre(a), from_centre(b), from_centre(c));
        let twice_area = (q - p).perp_dot(r - p);
        // With y pointing down, a positive area is clockwise.
        if twice_area == 0 || instance.culls(twice_area > 0) {
            return None;
        }

        let rise = |to: ScreenVertex| f64::from(to.nearness) - f64::from(a.nearness);
        let tilted = (q - p).as_dvec2() * rise(c) - (r - p).as_dvec2() * rise(b);
        let slope = tilted.perp() * (1.0 / twice_area as f64);
        let mut nearness = [0.0; SAMPLES];
        for (nearness, sample) in nearness.iter_mut().zip(const { sample_positions::<SAMPLES>() }) {
            *nearness =
                (f64::from(a.nearness) + slope.dot((sample.as_i64vec2() - p).as_dvec2())) as f32;
        }

        let (q, r) = if twice_area > 0 { (q, r) } else { (r, q) };
        let edges = [Edge::new(p, q), Edge::new(q, r), Edge::new(r, p)];
        Some(Self { edges, slope: slope.as_vec2() * SUBPIXELS as f32, nearness })
    }
}

impl<const SAMPLES: usize> Triangle<SAMPLES> {
    /// Bounds its plane's nearness anywhere on the tile, with room for rounding.
    pub fn nearness_on_tile(&self) -> RangeInclusive<f32> {
        let centre = self.nearness[0];
        let reach = self.slope.abs().element_sum() * (CENTRE + 2) as f32 + centre.abs() * ROUNDING;
        centre - reach..=centre + reach
    }

    /// How far apart its nearness and that of another triangle in its plane may come out. The
    /// vertices of each snap by up to half a subpixel, and their nearness is rounded.
    #[inline(always)]
    pub fn uncertainty(&self) -> f32 {
        self.slope.abs().element_sum() / SUBPIXELS as f32 + self.nearness[0].abs() * ROUNDING
    }

    pub fn misses_tile(&self) -> bool {
        let is_outside = |edge: &Edge<SAMPLES>| {
            edge.values.iter().all(|&value| value < -edge.step.abs().element_sum() * CENTRE)
        };
        self.edges.iter().any(is_outside)
    }

    pub fn covers_tile(&self) -> bool {
        let is_inside = |edge: &Edge<SAMPLES>| {
            edge.values.iter().all(|&value| value >= edge.step.abs().element_sum() * CENTRE)
        };
        self.edges.iter().all(is_inside)
    }
}

impl<const SAMPLES: usize> Edge<SAMPLES> {
    /// An edge of a clockwise triangle.
    #[inline(always)]
    fn new(start: I64Vec2, end: I64Vec2) -> Self {
        const LIMIT: i64 = 1 << 30;
        let normal = (end - start).perp();
        // The top-left rule: a sample exactly on an edge belongs to the triangle right of or below it.
        let is_top_or_left = (normal.x > 0) | ((normal.x == 0) & (normal.y > 0));
        let at_corner = -normal.dot(start) - i64::from(!is_top_or_left);
        let mut values = [0; SAMPLES];
        for (value, sample) in values.iter_mut().zip(const { sample_positions::<SAMPLES>() }) {
            *value = ((at_corner + normal.dot(sample.as_i64vec2())) >> SUBPIXEL_BITS)
                .clamp(-LIMIT, LIMIT) as i32;
        }
        Self { step: normal.as_ivec2(), values }
    }
}
