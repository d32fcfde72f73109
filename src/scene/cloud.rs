//! What the neighbours of its points tell about a cloud: how large to draw them, and how they face.

use glam::{Mat3, Vec3};
use rayon::prelude::*;

use super::MeshData;
use super::cluster::{Clusters, Sprite};

/// A point's neighbours are looked for among this many, which lie close together.
const GROUP: usize = 64;
const GROUPS_MEASURED: usize = 64;
/// Squares of this many times the distance to the fourth neighbour cover 99.9% of a surface that is
/// sampled at random.
const SIDE_PER_SPACING: f32 = 2.1;

/// The side of squares that close the gaps. A few points are no surface, and get none.
pub(super) fn closing_side(Clusters { sprites, bounds, .. }: &Clusters) -> f32 {
    let groups = sprites.chunks_exact(GROUP).step_by(sprites.len() / GROUP / GROUPS_MEASURED + 1);
    let mut spacings: Vec<_> =
        groups.flat_map(|group| group.iter().map(|it| spacing(it, group))).collect();
    if spacings.is_empty() {
        return bounds.min.distance(bounds.max) / 50.0;
    }
    spacings.sort_unstable_by(f32::total_cmp);
    (SIDE_PER_SPACING * spacings[spacings.len() / 2]).min(bounds.min.distance(bounds.max) / 12.0)
}

/// The distance to the fourth nearest point that is not in the same place.
fn spacing(point: &Sprite, group: &[Sprite]) -> f32 {
    let mut distances: Vec<_> =
        group.iter().map(|other| other.ends[0].distance(point.ends[0])).collect();
    distances.sort_unstable_by(f32::total_cmp);
    distances.into_iter().filter(|&distance| distance > 0.0).nth(3).unwrap_or(0.0)
}

/// For each vertex, the normal of the plane that fits its neighbours. Its sign is arbitrary. Empty
/// if the points are too few to be a surface.
pub(super) fn normals(
    Clusters { sprites, .. }: &Clusters,
    data: &MeshData,
    side: f32,
) -> Vec<Vec3> {
    if sprites.len() < GROUP || side == 0.0 {
        return Vec::new();
    }
    let of_group = |start: usize| {
        // The last group borrows from the one before.
        let borrowed = (start + GROUP).saturating_sub(sprites.len());
        let group = &sprites[start - borrowed..][..GROUP];
        let first = group[0].ends[0];
        let points: Vec<_> = group.iter().map(|it| (it.ends[0] - first) / side).collect();
        points[borrowed..].iter().map(|&point| fitted(point, &points)).collect::<Vec<_>>()
    };
    let starts = (0..sprites.len()).into_par_iter().step_by(GROUP);
    let fitted: Vec<_> = starts.flat_map_iter(of_group).collect();
    let mut normals = vec![Vec3::ZERO; data.positions.len()];
    for (sprite, normal) in sprites.iter().zip(fitted) {
        normals[data.points[sprite.index as usize] as usize] = normal;
    }
    normals
}

/// Neighbours are about half a unit apart. A group may reach over to another sheet, which must not count.
fn fitted(point: Vec3, group: &[Vec3]) -> Vec3 {
    let (mut total, mut sum, mut spread) = (0.0, Vec3::ZERO, Mat3::ZERO);
    let outer = |a: Vec3, b: Vec3| Mat3::from_cols(a * b.x, a * b.y, a * b.z);
    for offset in group.iter().map(|other| other - point) {
        let weight = (1.0 + offset.length_squared()).powi(-4);
        (total, sum, spread) =
            (total + weight, sum + offset * weight, spread + outer(offset * weight, offset));
    }
    // The cofactors of a nearly flat spread all point along its thinnest axis.
    let Mat3 { x_axis: x, y_axis: y, z_axis: z } = spread - outer(sum / total, sum);
    let cofactors = [y.cross(z), z.cross(x), x.cross(y)].into_iter();
    let longest = cofactors.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
    longest.unwrap_or_default().normalize_or_zero()
}
