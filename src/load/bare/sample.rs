//! A quick look at a model of any size.

use glam::DVec3;

use crate::scene::Scene;

/// About `count` of the triangles, points and lines, evenly picked, in the world.
pub fn sample(scene: &Scene, count: u64) -> impl Iterator<Item = [DVec3; 3]> + Clone {
    let step = (scene.parts().map(|(_, part)| part.mesh.primitive_count() as u64).sum::<u64>()
        / count) as usize
        | 1;
    let starts = scene.parts().scan(0, move |next, (object, part)| {
        let (start, length) = (*next, part.mesh.primitive_count());
        *next = (start + step - length % step) % step;
        Some((object.transform * part.transform, part.mesh.data(), start..length))
    });
    let primitives = starts.flat_map(move |(to_world, data, range)| {
        let place =
            move |vertex: u32| to_world.transform_point3(data.positions[vertex as usize].into());
        range.step_by(step).map(move |index| data.primitive(index).map(place))
    });
    primitives.filter(|corners| corners.iter().all(|corner| corner.is_finite()))
}
