//! What is drawn where, counted against the limits before any of it is decoded.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;
use std::path::Path;

use glam::DAffine3;

use super::fault::{Fault, Result, check_limit, entry};
use super::hierarchy::Hierarchy;
use super::schema::{Attributes, Document, Node, Primitive};
use crate::load::limits::guard;
use crate::scene::{MeshData, Scene};

const MAX_PARTS: u64 = 4_000_000;
const MAX_STORED_TRIANGLES: u64 = 100_000_000;

#[derive(Default)]
pub struct Plan<'a> {
    pub pieces: Vec<Piece<'a>>,
    pub placements: Vec<Placement<'a>>,
}

/// A primitive in one pose. It becomes one mesh, however often it is placed.
pub struct Piece<'a> {
    /// The index of the mesh, and of the primitive in it.
    pub source: (usize, usize),
    pub primitive: &'a Primitive,
    pub positions: usize,
    pub topology: Topology,
    pub material: Option<usize>,
    pub skin: Option<usize>,
    pub morph_weights: &'a [f32],
}

pub struct Placement<'a> {
    /// The node's, or else the mesh's; may be empty.
    pub name: &'a str,
    pub pieces: Range<usize>,
    pub to_model: DAffine3,
    /// Its joints place the mesh, in place of `to_model`.
    pub skin: Option<usize>,
    pub instancing: &'a Attributes,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Topology {
    Points,
    Lines,
    Loop,
    LineStrip,
    Triangles,
    Strip,
    Fan,
}

impl Topology {
    /// By glTF's `mode`.
    const ALL: [Self; 7] = [
        Self::Points,
        Self::Lines,
        Self::Loop,
        Self::LineStrip,
        Self::Triangles,
        Self::Strip,
        Self::Fan,
    ];

    fn primitive_count(self, corners: usize) -> usize {
        match self {
            Self::Points => corners,
            Self::Lines => corners / 2,
            Self::Loop if corners > 1 => corners,
            Self::Loop | Self::LineStrip => corners.saturating_sub(1),
            Self::Triangles => corners / 3,
            Self::Strip | Self::Fan => corners.saturating_sub(2),
        }
    }

    /// A mesh of what the index list makes, as yet without vertices.
    pub fn connect(self, corners: Vec<u32>) -> MeshData {
        let (mut mesh, all) = (MeshData::default(), 0..self.primitive_count(corners.len()));
        match self {
            Self::Points => mesh.points = corners,
            Self::Lines => mesh.lines = corners.as_chunks().0.to_vec(),
            Self::Loop | Self::LineStrip => {
                mesh.lines = all.map(|i| [corners[i], corners[(i + 1) % corners.len()]]).collect()
            }
            Self::Triangles => mesh.triangles = corners.as_chunks().0.to_vec(),
            Self::Strip => {
                mesh.triangles =
                    all.map(|i| [i, i + 1 + i % 2, i + 2 - i % 2].map(|at| corners[at])).collect()
            }
            Self::Fan => {
                mesh.triangles = all.map(|i| [i + 1, i + 2, 0].map(|at| corners[at])).collect()
            }
        }
        mesh
    }
}

impl<'a> Plan<'a> {
    pub fn new(document: &'a Document, hierarchy: &Hierarchy, path: &Path) -> Result<Self> {
        let mut planner = Planner::new(document);
        for &(index, to_model) in &hierarchy.shown {
            let node = &document.nodes[index];
            if let Some(mesh) = node.mesh {
                planner.place(mesh, Some((index, node)), to_model)?;
            }
        }
        if planner.poses.is_empty()
            && document.nodes.iter().all(|it| it.extensions.visibility.visible.is_none())
        {
            // A library of meshes, which no scene shows.
            (0..document.meshes.len())
                .try_for_each(|i| planner.place(i, None, DAffine3::IDENTITY))?;
        }
        if planner.triangles == 0 {
            return Err(Fault::invalid("has no triangles, points or lines"));
        }
        guard::afford(planner.stored_triangles * guard::BYTES_PER_TRIANGLE, path)?;
        Ok(planner.plan)
    }
}

/// A mesh, its skin, and the node if that has morph weights of its own.
type Pose = (usize, Option<usize>, Option<usize>);

struct Planner<'a> {
    document: &'a Document,
    plan: Plan<'a>,
    /// The pieces of each pose, and their triangles.
    poses: HashMap<Pose, (Range<usize>, u64)>,
    primitives: u64,
    /// A point or a line counts as a triangle, here and below.
    stored_triangles: u64,
    parts: u64,
    triangles: u64,
}

impl<'a> Planner<'a> {
    fn new(document: &'a Document) -> Self {
        Self {
            document,
            plan: Plan::default(),
            poses: HashMap::new(),
            primitives: 0,
            stored_triangles: 0,
            parts: 0,
            triangles: 0,
        }
    }

    fn place(
        &mut self,
        mesh: usize,
        node: Option<(usize, &'a Node)>,
        to_model: DAffine3,
    ) -> Result<()> {
        static NO_INSTANCING: Attributes = Attributes::new();
        let source = entry(&self.document.meshes, "meshes", mesh)?;
        // Exporters leave `skin` on nodes whose mesh is not bound to it.
        let is_bound =
            source.primitives.first().is_some_and(|p| p.attributes.contains_key("JOINTS_0"));
        let skin = node.and_then(|(_, node)| node.skin).filter(|_| is_bound);
        let own_weights = node.and_then(|(index, node)| Some((index, node.weights.as_ref()?)));
        let pose = (mesh, skin, own_weights.map(|(index, _)| index));

        let (pieces, triangles) = match self.poses.entry(pose) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(_) => {
                let weights = own_weights.map_or(&source.weights, |(_, weights)| weights);
                let added = self.add_pieces(mesh, skin, weights)?;
                self.poses.insert(pose, added.clone());
                added
            }
        };
        let instancing = node.map_or(&NO_INSTANCING, |(_, n)| &n.extensions.instancing.attributes);
        let copies = instancing.values().next().map_or(Ok(1), |&index| self.count(index))? as u64;
        self.parts = self.parts.saturating_add(copies.saturating_mul(pieces.len() as u64));
        self.triangles = self.triangles.saturating_add(copies.saturating_mul(triangles));
        check_limit(self.triangles, Scene::MAX_TRIANGLES, "triangles after instancing")?;
        check_limit(self.parts, MAX_PARTS, "primitives after instancing")?;
        if !pieces.is_empty() {
            let name = node
                .map(|(_, node)| &node.name)
                .filter(|it| !it.is_empty())
                .unwrap_or(&source.name);
            self.plan.placements.push(Placement { name, pieces, to_model, skin, instancing });
        }
        Ok(())
    }

    fn add_pieces(
        &mut self,
        mesh: usize,
        skin: Option<usize>,
        morph_weights: &'a [f32],
    ) -> Result<(Range<usize>, u64)> {
        let (document, first, before) =
            (self.document, self.plan.pieces.len(), self.stored_triangles);
        for (i, primitive) in document.meshes[mesh].primitives.iter().enumerate() {
            self.primitives += 1;
            check_limit(self.primitives, MAX_PARTS, "primitives")?;
            let Some(&positions) = primitive.attributes.get("POSITION") else { continue };
            let mode = primitive.mode.unwrap_or(Topology::Triangles as u32);
            let unknown = || Fault::invalid(format!("meshes[{mesh}] has mode {mode}"));
            let topology = *Topology::ALL.get(mode as usize).ok_or_else(unknown)?;
            self.count(positions)?;
            let count =
                topology.primitive_count(self.count(primitive.indices.unwrap_or(positions))?);
            self.stored_triangles = self.stored_triangles.saturating_add(count as u64);
            check_limit(self.stored_triangles, MAX_STORED_TRIANGLES, "triangles")?;
            if count > 0 {
                let (source, material) = ((mesh, i), primitive.material);
                let piece =
                    Piece { source, primitive, positions, topology, material, skin, morph_weights };
                self.plan.pieces.push(piece);
            }
        }
        Ok((first..self.plan.pieces.len(), self.stored_triangles - before))
    }

    fn count(&self, accessor: usize) -> Result<usize> {
        Ok(entry(&self.document.accessors, "accessors", accessor)?.count)
    }
}
