//! Faces with any number of corners, as triangles.

use earcut::Earcut;
use glam::{DVec2, DVec3};

/// Triangulates one face after another, reusing its buffers.
#[derive(Default)]
pub(super) struct Triangulator {
    outline: Vec<DVec2>,
    ears: Vec<u32>,
    earcut: Earcut<f64>,
}

impl Triangulator {
    /// Appends triangles that cover the face and wind as it does.
    pub fn triangulate(&mut self, face: &[u32], positions: &[DVec3], out: &mut Vec<[u32; 3]>) {
        if face.len() > 3 && self.flatten(face, positions) && !self.suits_a_fan() {
            self.earcut.earcut(self.outline.iter().map(DVec2::to_array), &[], &mut self.ears);
            for &[a, b, c] in self.ears.as_chunks().0 {
                let [p, q, r] = [a, b, c].map(|i| self.outline[i as usize]);
                let ear = if (q - p).perp_dot(r - p) < 0.0 { [a, c, b] } else { [a, b, c] };
                out.push(ear.map(|i| face[i as usize]));
            }
            if !self.ears.is_empty() {
                return;
            }
        }
        out.extend((2..face.len()).map(|i| [face[0], face[i - 1], face[i]]));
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
