//! MTL repeats every map, also one that was painted to cover its model once. Filtering would then
//! mix each border of the image into the opposite one, and draw a fringe there.

use std::sync::Arc;

use glam::Vec2;

use crate::scene::{Material, Mesh, Texture, Wrap};

/// What rounding may add to a coordinate of 0 or 1.
const SLACK: f32 = 1e-3;

/// Clamps the maps along each axis on which `meshes` stay within an image that does not tile.
pub(super) fn clamp_untiled<'a>(
    material: &mut Arc<Material>,
    meshes: impl Iterator<Item = &'a Mesh>,
) {
    if material.maps().next().is_none() {
        return;
    }
    let uvs = meshes.flat_map(|mesh| &mesh.data().uvs);
    let (least, most) = uvs.fold((Vec2::MAX, Vec2::MIN), |(a, b), &uv| (a.min(uv), b.max(uv)));
    for map in Arc::make_mut(material).maps_mut().filter(|map| map.wrap == [Wrap::Repeat; 2]) {
        let ends = [least, most].map(|uv| map.transform.transform_point2(uv));
        for axis in 0..2 {
            let is_within = ends.iter().all(|end| (-SLACK..=1.0 + SLACK).contains(&end[axis]));
            if is_within && has_seam(&map.texture, axis) {
                (map.wrap[axis], map.repeats_when_scaled) = (Wrap::Clamp, true);
            }
        }
    }
}

/// Whether the first and the last line of texels differ much more than each does from its neighbour.
fn has_seam(texture: &Texture, axis: usize) -> bool {
    let (size, texels) =
        (texture.size().map(|side| side as usize), texture.pixels().as_chunks::<4>().0);
    let (strides, last, length) = ([1, size[0]], size[axis] - 1, size[1 - axis]);
    let line = |at: usize| {
        (0..length).flat_map(move |i| texels[at * strides[axis] + i * strides[1 - axis]])
    };
    let mean_difference = |a, b| {
        let sum: usize = line(a).zip(line(b)).map(|(a, b)| usize::from(a.abs_diff(b))).sum();
        sum / (4 * length)
    };
    last > 1
        && mean_difference(0, last) > 8 + mean_difference(0, 1) + mean_difference(last - 1, last)
}
