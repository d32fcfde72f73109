//! What moves a mesh from where it is stored: skins and instance lists.

use std::collections::{BTreeSet, HashMap};

use glam::{DAffine3, DMat4, DVec3, DVec4, Mat3, Mat4, Vec4};

use super::accessor::Accessors;
use super::fault::{Fault, Result, entry};
use super::hierarchy::{Hierarchy, compose};
use super::plan::Plan;
use super::schema::{Attributes, Document, Skin};
use crate::scene::MeshData;

/// A skin with its joints where the nodes put them.
pub struct Skeleton {
    /// The first joint's matrix. Kept apart, it keeps a far or mirrored figure right.
    pub to_model: DAffine3,
    /// From the stored mesh to the space before `to_model`.
    joints: Vec<Mat4>,
}

/// By skin.
pub type Skeletons = HashMap<usize, Skeleton>;

pub fn skeletons(
    document: &Document,
    plan: &Plan,
    hierarchy: &Hierarchy,
    accessors: &Accessors,
) -> Result<Skeletons> {
    let used: BTreeSet<usize> = plan.pieces.iter().filter_map(|piece| piece.skin).collect();
    let skeleton = |index| {
        let skeleton = Skeleton::new(entry(&document.skins, "skins", index)?, hierarchy, accessors);
        Ok((index, skeleton.map_err(|fault| fault.within(format_args!("skins[{index}]")))?))
    };
    used.into_iter().map(skeleton).collect()
}

impl Skeleton {
    fn new(skin: &Skin, hierarchy: &Hierarchy, accessors: &Accessors) -> Result<Self> {
        let inverse_binds: Vec<[f32; 16]> = match skin.inverse_bind_matrices {
            Some(index) => accessors.open(index, 16)?.floats(&first(skin.joints.len()))?,
            None => vec![Mat4::IDENTITY.to_cols_array(); skin.joints.len()],
        };
        let joint = |(&node, inverse_bind)| {
            let inverse_bind = DAffine3::from_mat4(Mat4::from_cols_array(inverse_bind).as_dmat4());
            Ok(*entry(&hierarchy.to_model, "nodes", node)? * inverse_bind)
        };
        let joints =
            skin.joints.iter().zip(&inverse_binds).map(joint).collect::<Result<Vec<_>>>()?;
        let anchor = joints.first().copied().filter(|joint| joint.inverse().is_finite());
        let to_model = anchor.unwrap_or_default();
        let from_model = to_model.inverse();
        let joints = joints.iter().map(|&joint| DMat4::from(from_model * joint).as_mat4());
        Ok(Self { to_model, joints: joints.collect() })
    }

    /// Moves `mesh`, whose vertices are the elements `vertices` of the attributes.
    pub fn bend(
        &self,
        mesh: &mut MeshData,
        attributes: &Attributes,
        vertices: &[u32],
        accessors: &Accessors,
    ) -> Result<()> {
        let mut blends = vec![(Mat4::ZERO, 0.0); vertices.len()];
        let set = |n| {
            let named = |name| attributes.get(&format!("{name}_{n}")).copied();
            named("JOINTS").zip(named("WEIGHTS"))
        };
        for (joints, weights) in (0..).map_while(set) {
            let joints: Vec<[f32; 4]> = accessors.open(joints, 4)?.floats(vertices)?;
            let weights: Vec<[f32; 4]> = accessors.open(weights, 4)?.floats(vertices)?;
            for ((sum, total), (joints, weights)) in
                blends.iter_mut().zip(joints.iter().zip(weights))
            {
                for (&joint, weight) in joints.iter().zip(weights).filter(|(_, w)| *w > 0.0) {
                    let missing = || Fault::invalid(format!("its skin has no joint {joint}"));
                    *sum += *self.joints.get(joint as usize).ok_or_else(missing)? * weight;
                    *total += weight;
                }
            }
        }
        // The front stays the front where a joint mirrors.
        let is_mirrored =
            |vertex: u32| Mat3::from_mat4(blends[vertex as usize].0).determinant() < 0.0;
        for triangle in &mut mesh.triangles {
            if triangle.iter().filter(|&&vertex| is_mirrored(vertex)).count() >= 2 {
                triangle.swap(1, 2);
            }
        }
        for (i, (sum, total)) in blends.into_iter().enumerate().filter(|(_, blend)| blend.1 > 0.0) {
            let matrix = Mat3::from_mat4(sum / total);
            mesh.positions[i] = matrix * mesh.positions[i] + sum.w_axis.truncate() / total;
            if let Some(normal) = mesh.normals.get_mut(i) {
                *normal = matrix.inverse().transpose() * *normal;
            }
            if let Some(tangent) = mesh.tangents.get_mut(i) {
                *tangent =
                    (matrix * tangent.truncate()).extend(tangent.w * matrix.determinant().signum());
            }
        }
        Ok(())
    }
}

/// The copies that `EXT_mesh_gpu_instancing` asks for, in their node's space; else just one.
pub fn instances(attributes: &Attributes, accessors: &Accessors) -> Result<Vec<DAffine3>> {
    let Some(&any) = attributes.values().next() else { return Ok(vec![DAffine3::IDENTITY]) };
    let all = first(accessors.open(any, 1)?.count);
    let read = |name: &str, width| -> Result<Vec<Vec4>> {
        attributes.get(name).map_or(Ok(Vec::new()), |&i| accessors.open(i, width)?.floats(&all))
    };
    let (places, turns, scales) =
        (read("TRANSLATION", 3)?, read("ROTATION", 4)?, read("SCALE", 3)?);
    let vector = |list: &[Vec4], i: usize| list.get(i).map(|v| v.truncate().as_dvec3());
    let instance = |i| {
        let rotation = turns.get(i).map_or(DVec4::W, |turn: &Vec4| turn.as_dvec4());
        compose(
            vector(&places, i).unwrap_or_default(),
            rotation,
            vector(&scales, i).unwrap_or(DVec3::ONE),
        )
    };
    Ok((0..all.len()).map(instance).collect())
}

/// The indices of the first `count` elements.
pub fn first(count: usize) -> Vec<u32> {
    (0..count as u32).collect()
}
