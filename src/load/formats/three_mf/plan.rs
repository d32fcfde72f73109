//! Which meshes are drawn where. Everything is counted before anything is multiplied out.

use std::collections::{BTreeMap, HashMap};

use glam::DAffine3;

use super::document::{Document, Reference};
use super::package::{Package, PartId};
use super::slicer;
use crate::load::LoadError;
use crate::load::LoadErrorKind::{Invalid, TooLarge};
use crate::load::formats::assembly;
use crate::load::text::quoted;
use crate::scene::Gamma;

const MAX_DEPTH: usize = 128;

/// Each part numbers its objects for itself.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ObjectKey {
    pub part: PartId,
    pub id: u32,
}

pub type Placement = (ObjectKey, DAffine3);

pub struct Plan {
    pub documents: BTreeMap<PartId, Document>,
    /// Only of objects that have triangles.
    pub placements: Vec<Placement>,
    /// Counting each mesh once.
    pub stored_triangles: u64,
}

/// An object or the build, with the totals of all that it holds.
#[derive(Default)]
struct Node {
    has_mesh: bool,
    children: Vec<Placement>,
    instances: u64,
    triangles: u64,
    height: usize,
}

struct Survey<'a, 'b> {
    package: &'a mut Package<'b>,
    gamma: Gamma,
    documents: BTreeMap<PartId, Document>,
    /// `None` while the object's components are being visited.
    nodes: HashMap<ObjectKey, Option<Node>>,
    stored_triangles: u64,
}

impl Plan {
    pub fn read(package: &mut Package, gamma: Gamma) -> Result<Self, LoadError> {
        let part = package.root()?;
        let mut root = Document::read(package, part, gamma)?;
        slicer::remove_unprinted(package, &mut root)?;
        let items = std::mem::take(&mut root.items);
        let documents = BTreeMap::from([(part, root)]);
        let mut survey =
            Survey { package, gamma, documents, nodes: HashMap::new(), stored_triangles: 0 };
        let build = survey.gather(items, part, 0)?;
        let mut placements = Vec::new();
        survey.expand(&build, DAffine3::IDENTITY, &mut placements);
        let Survey { documents, stored_triangles, .. } = survey;
        Ok(Self { documents, placements, stored_triangles })
    }
}

impl Survey<'_, '_> {
    /// The node that holds these references, which stand in `part`.
    fn gather(
        &mut self,
        references: Vec<Reference>,
        part: PartId,
        depth: usize,
    ) -> Result<Node, LoadError> {
        let mut node = Node::default();
        for reference in references {
            let key = self.resolve(&reference, part)?;
            if depth < MAX_DEPTH && !self.nodes.contains_key(&key) {
                self.visit(key, depth)?;
            }
            let child = match self.nodes.get(&key) {
                Some(Some(child)) if depth + child.height < MAX_DEPTH => child,
                Some(None) => {
                    let cause = format!("object {} contains itself", key.id);
                    return Err(self.package.fault(Invalid, key.part, cause));
                }
                _ => {
                    let cause = format!("components are nested more than {MAX_DEPTH} deep");
                    return Err(self.package.fault(TooLarge, part, cause));
                }
            };
            node.instances = node.instances.saturating_add(child.instances).saturating_add(1);
            node.triangles = node.triangles.saturating_add(child.triangles);
            node.height = node.height.max(child.height + 1);
            node.children.push((key, reference.transform));
        }
        if depth == 0 {
            assembly::check_size(node.instances, node.triangles, self.package.path)?;
        }
        Ok(node)
    }

    fn resolve(&mut self, reference: &Reference, from: PartId) -> Result<ObjectKey, LoadError> {
        let part = match &reference.part {
            None => from,
            Some(name) => self.package.find(name).ok_or_else(|| {
                let cause = format!("names the part {}, which is missing", quoted(name.as_bytes()));
                self.package.fault(Invalid, from, cause)
            })?,
        };
        if !self.documents.contains_key(&part) {
            let document = Document::read(self.package, part, self.gamma)?;
            self.documents.insert(part, document);
        }
        Ok(ObjectKey { part, id: reference.id })
    }

    fn visit(&mut self, key: ObjectKey, depth: usize) -> Result<(), LoadError> {
        let document = self.documents.get_mut(&key.part);
        let Some(object) = document.and_then(|document| document.objects.get_mut(&key.id)) else {
            return Err(self.package.fault(Invalid, key.part, format!("has no object {}", key.id)));
        };
        let mut node = Node::default();
        if !object.is_auxiliary {
            let own = object.triangles.len() as u64;
            let components = std::mem::take(&mut object.components);
            self.nodes.insert(key, None);
            node = self.gather(components, key.part, depth + 1)?;
            (node.has_mesh, node.triangles) = (own > 0, node.triangles.saturating_add(own));
            self.stored_triangles += own;
        }
        self.nodes.insert(key, Some(node));
        Ok(())
    }

    fn expand(&self, node: &Node, outer: DAffine3, placements: &mut Vec<Placement>) {
        for (key, inner) in &node.children {
            let Some(Some(child)) = self.nodes.get(key) else { continue };
            let transform = outer * *inner;
            placements.extend(child.has_mesh.then_some((*key, transform)));
            self.expand(child, transform, placements);
        }
    }
}
