//! Faces with any number of corners, as triangles.

mod region;
mod sweep;

use std::path::Path;

use earcut::Earcut;
use glam::{DVec2, DVec3};

use crate::load::Warning;

/// Up to here, clipping ears is quicker than a sweep.
const FEW_CORNERS: usize = 64;
/// Clipping ears copes with an outline that crosses itself, but in up to cubic time.
const MAX_CLIPPED_CORNERS: usize = 500;

/// What to say of a file for which [`Triangulator::has_approximated`] is set.
pub(super) fn approximation_warning(path: &Path) -> Warning {
    Warning::new(path, "the outline of a large face crosses itself; drawing it simplified")
}

/// Triangulates one face after another, reusing its buffers.
#[derive(Default)]
pub(super) struct Triangulator {
    /// Whether a face was simplified because its outline crosses itself.
    pub has_approximated: bool,
    outline: Vec<DVec2>,
    ears: Vec<u32>,
    earcut: Earcut<f64>,
}

impl Triangulator {
    /// Appends triangles that cover the face and wind as it does.
    pub fn triangulate(&mut self, face: &[u32], positions: &[DVec3], out: &mut Vec<[u32; 3]>) {
        let start = out.len();
        if face.len() > 3 && self.flatten(face, positions) && !self.suits_a_fan() {
            self.concave(face, out);
        }
        if out.len() == start {
            out.extend((2..face.len()).map(|i| [face[0], face[i - 1], face[i]]));
        }
    }

    fn concave(&mut self, face: &[u32], out: &mut Vec<[u32; 3]>) {
        let swept = (face.len() > FEW_CORNERS).then(|| sweep::triangulate(&self.outline));
        let triangles = match &swept {
            Some(Some(triangles)) => triangles,
            _ if face.len() > MAX_CLIPPED_CORNERS => return self.approximate(face, out),
            _ => {
                self.earcut.earcut(self.outline.iter().map(DVec2::to_array), &[], &mut self.ears);
                self.ears.as_chunks().0
            }
        };
        out.extend(triangles.iter().map(|&[a, b, c]| {
            let [p, q, r] = [a, b, c].map(|i| self.outline[i as usize]);
            let triangle = if (q - p).perp_dot(r - p) < 0.0 { [a, c, b] } else { [a, b, c] };
            triangle.map(|i| face[i as usize])
        }));
    }

    /// Tries again with every other corner, which small loops do not survive.
    fn approximate(&mut self, face: &[u32], out: &mut Vec<[u32; 3]>) {
        self.has_approximated = true;
        self.outline = self.outline.iter().copied().step_by(2).collect();
        self.concave(&face.iter().copied().step_by(2).collect::<Vec<_>>(), out);
    }

    /// Projects the face so that it runs counter-clockwise. False if it has no area.
    fn flatten(&mut self, face: &[u32], positions: &[DVec3]) -> bool {
        let points = face.iter().map(|&i| positions[i as usize] - positions[face[0] as usize]);
        let area: DVec3 = points.clone().zip(points.clone().skip(1)).map(|(a, b)| a.cross(b)).sum();
        let Some(normal) = area.try_normalize() else { return false };
        let x = normal.any_orthonormal_vector();
        let y = normal.cross(x);
        self.outline.clear();
        self.outline.extend(points.map(|point| DVec2::new(point.dot(x), point.dot(y))));
        true
    }

    /// Whether a fan from the first corner covers the face: true of every convex one.
    fn suits_a_fan(&self) -> bool {
        // The first corner is the origin, so this says that no triangle of the fan is flipped.
        self.outline.array_windows().all(|[a, b]| a.perp_dot(*b) >= 0.0)
    }
}
