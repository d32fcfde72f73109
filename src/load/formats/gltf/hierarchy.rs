//! The tree of nodes, checked and flattened.

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};

use super::fault::{Fault, Result, check_limit, entry};
use super::schema::{Document, Node};

const MAX_DEPTH: u64 = 1024;
const MAX_NODES: u64 = 4_000_000;

pub struct Hierarchy {
    /// The scene's nodes in drawing order, each with its transform to the model's space. A node
    /// with several parents, which the specification forbids, appears under each.
    pub shown: Vec<(usize, DAffine3)>,
    /// By node, also for those outside the scene, as joints and cameras may be.
    pub to_model: Vec<DAffine3>,
}

impl Hierarchy {
    pub fn new(document: &Document) -> Result<Self> {
        let nodes = &document.nodes;
        let mut survey = Survey { nodes, visits: vec![Visit::NotYet; nodes.len()] };
        let mut is_child = vec![false; nodes.len()];
        for (i, node) in nodes.iter().enumerate() {
            survey.extent(i, 1)?;
            node.children.iter().for_each(|&child| is_child[child] = true);
        }
        let orphans: Vec<usize> = (0..nodes.len()).filter(|&i| !is_child[i]).collect();
        let mut to_model = vec![DAffine3::IDENTITY; nodes.len()];
        let everything = survey.flatten(&orphans, |_| true)?;
        everything.iter().rev().for_each(|&(node, transform)| to_model[node] = transform);

        let named = document.scene.and_then(|scene| document.scenes.get(scene));
        let scene = named.into_iter().chain(&document.scenes).find(|s| !s.nodes.is_empty());
        let is_visible = |node: &Node| node.extensions.visibility.visible != Some(false);
        let shown = survey.flatten(scene.map_or(&orphans, |scene| &scene.nodes), is_visible)?;
        Ok(Self { shown, to_model })
    }
}

/// The size of what hangs from a node, with the node itself.
#[derive(Clone, Copy)]
struct Extent {
    nodes: u64,
    levels: u64,
}

#[derive(Clone, Copy)]
enum Visit {
    NotYet,
    Underway,
    Done(Extent),
}

/// Measures each node once, so that a tree which doubles at every level is refused unbuilt.
struct Survey<'a> {
    nodes: &'a [Node],
    visits: Vec<Visit>,
}

impl Survey<'_> {
    fn extent(&mut self, index: usize, depth: u64) -> Result<Extent> {
        let node = entry(self.nodes, "nodes", index)?;
        match self.visits[index] {
            Visit::Done(extent) => return Ok(extent),
            Visit::Underway => {
                let cause = format!("nodes[{index}] is its own ancestor: the nodes form a cycle");
                return Err(Fault::invalid(cause));
            }
            Visit::NotYet => self.visits[index] = Visit::Underway,
        }
        let check_depth = |depth| check_limit(depth, MAX_DEPTH, "levels of nodes");
        check_depth(depth)?;
        let mut extent = Extent { nodes: 1, levels: 1 };
        for &child in &node.children {
            let below = self.extent(child, depth + 1)?;
            extent.nodes = extent.nodes.saturating_add(below.nodes);
            extent.levels = extent.levels.max(below.levels + 1);
        }
        check_depth(extent.levels)?;
        self.visits[index] = Visit::Done(extent);
        Ok(extent)
    }

    fn flatten(
        &mut self,
        roots: &[usize],
        is_kept: fn(&Node) -> bool,
    ) -> Result<Vec<(usize, DAffine3)>> {
        let mut count = 0u64;
        for &root in roots {
            count = count.saturating_add(self.extent(root, 1)?.nodes);
        }
        check_limit(count, MAX_NODES, "nodes after instancing")?;
        let mut flat = Vec::with_capacity(count as usize);
        let mut stack: Vec<_> = roots.iter().rev().map(|&i| (i, DAffine3::IDENTITY)).collect();
        while let Some((index, parent)) = stack.pop() {
            let node = &self.nodes[index];
            if !is_kept(node) {
                continue;
            }
            let transform = parent * to_parent(node);
            flat.push((index, transform));
            stack.extend(node.children.iter().rev().map(|&child| (child, transform)));
        }
        Ok(flat)
    }
}

fn to_parent(node: &Node) -> DAffine3 {
    // Some exporters write an identity matrix beside the real values.
    let matrix = node.matrix.as_ref().map(DMat4::from_cols_array);
    match matrix.filter(|matrix| *matrix != DMat4::IDENTITY) {
        Some(matrix) => DAffine3::from_mat4(matrix),
        None => {
            let scale = node.scale.map_or(DVec3::ONE, DVec3::from);
            compose(node.translation.into(), node.rotation.into(), scale)
        }
    }
}

/// Scales, rotates and translates, in that order. The quaternion may have any length.
pub fn compose(translation: DVec3, rotation: DVec4, scale: DVec3) -> DAffine3 {
    let rotation = DQuat::from_vec4(rotation.normalize_or(DVec4::W));
    DAffine3::from_scale_rotation_translation(scale, rotation, translation)
}
