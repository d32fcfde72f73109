//! Rectangles in the plane that a camera or a light projects onto.

use glam::{DVec2, DVec3};

/// In view-space units if the projection is orthographic, and in slopes if it is perspective.
#[derive(Clone, Copy)]
pub struct Extent {
    pub min: DVec2,
    pub max: DVec2,
}

impl Extent {
    pub const EMPTY: Self = Self { min: DVec2::INFINITY, max: DVec2::NEG_INFINITY };

    pub fn centred(half_size: DVec2) -> Self {
        Self { min: -half_size, max: half_size }
    }

    /// Bounds a box, seen down -z. Corners whose numbers differ in one bit share an edge.
    pub fn around(corners: [DVec3; 8], is_perspective: bool) -> Self {
        let point = |at: DVec2| Self { min: at, max: at };
        if !is_perspective {
            return corners
                .into_iter()
                .map(|corner| point(corner.truncate()))
                .fold(Self::EMPTY, Self::union);
        }
        let mut extent = Self::EMPTY;
        for (i, corner) in corners.iter().enumerate().filter(|(_, corner)| corner.z < 0.0) {
            extent = extent.union(point(corner.truncate() / -corner.z));
            for behind in
                [1, 2, 4].map(|bit| corners[i ^ bit]).into_iter().filter(|other| other.z >= 0.0)
            {
                // The edge runs off to infinity in the direction where it passes the eye.
                let passing = corner.lerp(behind, corner.z / (corner.z - behind.z));
                extent = extent.union(point(passing.truncate() / (-corner.z * 1e-12)));
            }
        }
        extent
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn intersection(self, other: Self) -> Self {
        let common = Self { min: self.min.max(other.min), max: self.max.min(other.max) };
        if common.is_empty() { Self::EMPTY } else { common }
    }

    pub fn is_empty(self) -> bool {
        !self.min.cmplt(self.max).all()
    }

    pub fn widened(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub fn centre(self) -> DVec2 {
        self.min.midpoint(self.max)
    }

    pub fn longest(self) -> f64 {
        self.size().max_element()
    }

    pub fn size(self) -> DVec2 {
        (self.max - self.min).max(DVec2::ZERO)
    }
}
