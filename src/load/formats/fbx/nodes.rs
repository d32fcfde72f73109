//! Which meshes are shown, where, and which way is up.

use std::collections::HashSet;

use glam::{DAffine3, DVec3};
use ufbx::{CoordinateAxis, ElementType, Matrix, Mesh, Node, Scene};

pub struct Instance<'a> {
    pub node: &'a Node,
    pub mesh: &'a Mesh,
    pub transform: DAffine3,
}

/// The visible nodes that have triangles.
pub fn instances(scene: &Scene) -> Vec<Instance<'_>> {
    let (mut instances, mut posed) = (Vec::new(), HashSet::new());
    let mut pending: Vec<&Node> = vec![&scene.root_node];
    while let Some(node) = pending.pop() {
        if !node.visible {
            continue;
        }
        // The children of such a group are one model, from the most detailed down.
        let shown = if node.attrib_type == ElementType::LodGroup { 1 } else { usize::MAX };
        pending.extend(node.children.iter().take(shown).rev().map(|child| &**child));
        let Some(mesh) = node.mesh.as_deref().filter(|it| it.num_triangles > 0) else { continue };
        if mesh.skinned_is_local {
            instances.push(Instance { node, mesh, transform: affine(&node.geometry_to_world) });
        } else if posed.insert(mesh.element.typed_id) {
            // Its bones have put it in its place already.
            instances.push(Instance { node, mesh, transform: DAffine3::IDENTITY });
        }
    }
    instances
}

/// The direction that is up, and the mirror that a left-handed file needs.
pub fn axes(scene: &Scene) -> (DVec3, DAffine3) {
    let axes = &scene.settings.axes;
    let [right, up, front] = [axes.right, axes.up, axes.front].map(direction);
    let is_left_handed = right.cross(up).dot(front) < 0.0;
    let scale = if is_left_handed { DVec3::ONE - 2.0 * front.abs() } else { DVec3::ONE };
    (if up == DVec3::ZERO { DVec3::Y } else { up }, DAffine3::from_scale(scale))
}

fn direction(axis: CoordinateAxis) -> DVec3 {
    match axis {
        CoordinateAxis::PositiveX => DVec3::X,
        CoordinateAxis::NegativeX => DVec3::NEG_X,
        CoordinateAxis::PositiveY => DVec3::Y,
        CoordinateAxis::NegativeY => DVec3::NEG_Y,
        CoordinateAxis::PositiveZ => DVec3::Z,
        CoordinateAxis::NegativeZ => DVec3::NEG_Z,
        CoordinateAxis::Unknown => DVec3::ZERO,
    }
}

fn affine(m: &Matrix) -> DAffine3 {
    DAffine3::from_cols_array_2d(&[
        [m.m00, m.m10, m.m20],
        [m.m01, m.m11, m.m21],
        [m.m02, m.m12, m.m22],
        [m.m03, m.m13, m.m23],
    ])
}
