//! One model part: its objects, and the items that it builds of them.

use std::collections::HashMap;

use glam::{DAffine3, DVec3};

use super::package::{Package, PartId};
use super::properties::Properties;
use super::xml::Element;
use crate::load::LoadError;
use crate::load::text::number;
use crate::load::text::quoted;
use crate::scene::Gamma;

/// A piece of the namespace of each extension that is read.
const KNOWN_EXTENSIONS: [&str; 3] = ["/core/", "/material/", "/production/"];
const MAX_REQUIRED_EXTENSIONS: usize = 16;

#[derive(Default)]
pub struct Document {
    pub objects: HashMap<u32, Object>,
    pub properties: Properties,
    pub items: Vec<Reference>,
    /// What to warn of.
    pub remarks: Vec<String>,
}

#[derive(Default)]
pub struct Object {
    pub name: Option<String>,
    /// Whether its type is `other`, as that of a slicer's modifiers is.
    pub is_auxiliary: bool,
    pub vertices: Vec<DVec3>,
    pub triangles: Vec<Triangle>,
    pub components: Vec<Reference>,
}

pub struct Triangle {
    pub vertices: [u32; 3],
    pub paint: Option<Paint>,
}

/// A group of properties, and an entry of it for each corner.
#[derive(Clone, Copy)]
pub struct Paint {
    pub group: u32,
    pub entries: [u32; 3],
}

/// A build item or a component.
#[derive(Clone)]
pub struct Reference {
    /// The name of the part that holds the object, if it is another.
    pub part: Option<String>,
    pub id: u32,
    pub transform: DAffine3,
}

/// What an open element is. Extensions use the same names in other places.
#[derive(Clone, Copy)]
enum Scope {
    Model,
    Resources,
    Object,
    Mesh,
    Vertices,
    Triangles,
    Components,
    Group,
    Build,
    Other,
}

#[derive(Default)]
struct Parser {
    document: Document,
    scopes: Vec<Scope>,
    /// The object that was opened last, with its id.
    object: Option<(u32, Object)>,
    default_paint: Option<Paint>,
    has_stray_paint: bool,
}

impl Document {
    pub fn read(package: &mut Package, part: PartId, gamma: Gamma) -> Result<Self, LoadError> {
        let mut parser = Parser::default();
        package.read_xml(part, |element| {
            parser.scopes.truncate(element.depth);
            let scope = parser.enter(element, gamma)?;
            parser.scopes.push(scope);
            Ok(())
        })?;
        let Parser { mut document, object, has_stray_paint, .. } = parser;
        document.objects.extend(object);
        if has_stray_paint {
            let remark = "some triangles name a property that is not defined; drawing them plain";
            document.remarks.push(remark.into());
        }
        for remark in &mut document.remarks {
            *remark = format!("{}: {remark}", package.name(part));
        }
        Ok(document)
    }
}

impl Parser {
    fn enter(&mut self, element: &Element, gamma: Gamma) -> Result<Scope, String> {
        let Some(&parent) = self.scopes.last() else { return self.enter_model(element) };
        match (parent, element.name, &mut self.object) {
            (Scope::Vertices, b"vertex", Some((_, object))) => {
                let [x, y, z] = ["x", "y", "z"].map(|axis| element.number(axis));
                object.vertices.push(DVec3::new(x?, y?, z?));
            }
            (Scope::Triangles, b"triangle", Some((_, object))) => {
                let vertices = corners(element, object.vertices.len())?;
                let named = paint(element, self.default_paint)?;
                let properties = &self.document.properties;
                let paint = named.filter(|it| properties.has(it.group, it.entries));
                self.has_stray_paint |= named.is_some() && paint.is_none();
                object.triangles.push(Triangle { vertices, paint });
            }
            (Scope::Components, b"component", Some((_, object))) => {
                object.components.push(reference(element)?);
            }
            (Scope::Build, b"item", _) => self.document.items.push(reference(element)?),
            (Scope::Group, ..) => self.document.properties.add_entry(element, gamma)?,
            (Scope::Model, b"resources", _) => return Ok(Scope::Resources),
            (Scope::Model, b"build", _) => return Ok(Scope::Build),
            (Scope::Resources, b"object", _) => return self.enter_object(element),
            (Scope::Resources, ..) => {
                let is_group = self.document.properties.add_resource(element)?;
                return Ok(if is_group { Scope::Group } else { Scope::Other });
            }
            (Scope::Object, b"mesh", _) => return Ok(Scope::Mesh),
            (Scope::Object, b"components", _) => return Ok(Scope::Components),
            (Scope::Mesh, b"vertices", _) => return Ok(Scope::Vertices),
            (Scope::Mesh, b"triangles", _) => return Ok(Scope::Triangles),
            _ => {}
        }
        Ok(Scope::Other)
    }

    fn enter_model(&mut self, element: &Element) -> Result<Scope, String> {
        if element.name != b"model" {
            return Err(format!("holds {}, not `model`", quoted(element.name)));
        }
        let prefixes = element.words("requiredextensions").take(MAX_REQUIRED_EXTENSIONS);
        let mut namespaces = prefixes
            .filter_map(|prefix| element.text(&format!("xmlns:{}", str::from_utf8(prefix).ok()?)));
        let unknown =
            namespaces.find(|it| !KNOWN_EXTENSIONS.iter().any(|known| it.contains(known)));
        if let Some(namespace) = unknown.filter(|_| self.document.remarks.is_empty()) {
            let name = quoted(namespace.trim_start_matches("http://schemas.").as_bytes());
            self.document.remarks.push(format!("needs the extension {name}; going on without it"));
        }
        Ok(Scope::Model)
    }

    fn enter_object(&mut self, element: &Element) -> Result<Scope, String> {
        self.document.objects.extend(self.object.take());
        let id = element.index("id")?;
        if self.document.objects.contains_key(&id) {
            return Err(format!("object {id} is defined twice"));
        }
        let entries = [element.optional_index("pindex")?.unwrap_or(0); 3];
        self.default_paint = element.optional_index("pid")?.map(|group| Paint { group, entries });
        let is_auxiliary = element.raw("type") == Some(b"other");
        self.object =
            Some((id, Object { name: element.text("name"), is_auxiliary, ..Object::default() }));
        Ok(Scope::Object)
    }
}

fn corners(triangle: &Element, count: usize) -> Result<[u32; 3], String> {
    let corner = |key| match triangle.index(key)? {
        vertex if (vertex as usize) < count => Ok(vertex),
        vertex => Err(format!("a triangle uses vertex {vertex}, but there are only {count}")),
    };
    Ok([corner("v1")?, corner("v2")?, corner("v3")?])
}

fn paint(triangle: &Element, default: Option<Paint>) -> Result<Option<Paint>, String> {
    let Some(first) = triangle.optional_index("p1")? else { return Ok(default) };
    let group = triangle.optional_index("pid")?.or(default.map(|paint| paint.group));
    let other = |key| triangle.optional_index(key).map(|entry| entry.unwrap_or(first));
    let entries = [first, other("p2")?, other("p3")?];
    Ok(group.map(|group| Paint { group, entries }))
}

fn reference(element: &Element) -> Result<Reference, String> {
    let numbers = element.words("transform").take(13).map(number::parse);
    let numbers = numbers.collect::<Result<Vec<_>, _>>()?;
    // 3MF multiplies row vectors, so its rows are the columns here.
    let transform = match numbers.len() {
        0 => DAffine3::IDENTITY,
        12 if numbers.iter().all(|it| it.is_finite()) => DAffine3::from_cols_slice(&numbers),
        _ => return Err("a transform needs 12 finite numbers".into()),
    };
    let part = element.extension_text("path").filter(|name| !name.is_empty());
    Ok(Reference { part, id: element.index("objectid")?, transform })
}
