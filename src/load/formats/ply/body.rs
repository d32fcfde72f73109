//! The vertices, faces and edges among a file's records.

use glam::{DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::header::{Element, Header, Property};
use super::values::{Kind, Scalar, Values};
use crate::load::formats::surface::MAX_CORNERS;
use crate::load::text::quoted;
use crate::scene::{Gamma, Scene};

/// Each attribute is empty, or has an entry for every vertex, face or corner.
#[derive(Default)]
pub(super) struct Body {
    pub positions: Vec<DVec3>,
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    pub colors: Vec<Vec4>,

    /// The number of corners of each face.
    pub arities: Vec<u32>,
    pub face_colors: Vec<Vec4>,
    pub face_textures: Vec<u32>,
    /// The vertices of one face after another.
    pub corners: Vec<u32>,
    pub corner_uvs: Vec<Vec2>,

    pub edges: Vec<[u32; 2]>,
    pub edge_colors: Vec<Vec4>,
}

/// The values of one record, by property.
struct Record {
    scalars: Vec<f64>,
    lists: Vec<Vec<f64>>,
}

impl Body {
    pub fn read(header: &Header, values: &mut Values, gamma: Gamma) -> Result<Self, String> {
        let mut body = Self::default();
        let vertex_count = header.count_of("vertex");
        for element in header.elements.iter().filter(|element| element.count > 0) {
            match element.name.as_str() {
                "vertex" if body.positions.is_empty() && vertex_count > 0 => {
                    body.read_vertices(element, values, gamma)?;
                }
                "face" | "tristrips" => body.read_faces(element, values, vertex_count, gamma)?,
                "edge" if header.count_of("face") == 0 => {
                    body.read_edges(element, values, vertex_count, gamma)?
                }
                _ if element.properties.is_empty() => {}
                _ => each_record(element, values, |_| Ok(()))?,
            }
        }
        // Strips and faces in one file need not have the same properties.
        pad(&mut body.face_colors, body.arities.len(), Vec4::ONE);
        pad(&mut body.corner_uvs, body.corners.len(), Vec2::ZERO);
        Ok(body)
    }

    pub fn has_uvs(&self) -> bool {
        !self.uvs.is_empty() || !self.corner_uvs.is_empty()
    }

    /// Black throughout is a placeholder. Returns whether that was all the colour there was.
    pub fn drop_black_colors(&mut self) -> bool {
        let has_colors = |body: &Self| !body.colors.is_empty() || !body.face_colors.is_empty();
        let had_colors = has_colors(self);
        for colors in [&mut self.colors, &mut self.face_colors] {
            if colors.iter().all(|&color| color == Vec4::W) {
                colors.clear();
            }
        }
        had_colors && !has_colors(self)
    }

    fn read_vertices(
        &mut self,
        element: &Element,
        values: &mut Values,
        gamma: Gamma,
    ) -> Result<(), String> {
        let position = columns(element, &[["x", "y", "z"]]);
        let position = position.ok_or("the vertices lack one of the properties x, y and z")?;
        let normal = columns(element, &[["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]]);
        let uv_names =
            [["s", "t"], ["u", "v"], ["texture_u", "texture_v"], ["texture_s", "texture_t"]];
        let (uv, color) = (columns(element, &uv_names), color_columns(element));
        each_record(element, values, |Record { scalars, .. }| {
            let vector = |columns: [usize; 3]| DVec3::from(columns.map(|i| scalars[i]));
            self.positions.push(vector(position));
            self.normals.extend(normal.map(|it| vector(it).normalize_or_zero().as_vec3()));
            self.uvs.extend(uv.map(|it| finite_uv(it.map(|i| scalars[i]))));
            self.colors.extend(color.map(|it| vector(it).as_vec3().extend(1.0)));
            Ok(())
        })?;
        if let Some([red, ..]) = color {
            decode_colors(&mut self.colors, element.properties[red].scalar, gamma);
        }
        Ok(())
    }

    fn read_edges(
        &mut self,
        element: &Element,
        values: &mut Values,
        vertex_count: u64,
        gamma: Gamma,
    ) -> Result<(), String> {
        let ends = columns(element, &[["vertex1", "vertex2"], ["v1", "v2"], ["source", "target"]]);
        let color = color_columns(element).filter(|_| self.edges.is_empty());
        each_record(element, values, |Record { scalars, .. }| {
            if let Some([start, end]) =
                ends.map(|ends| ends.map(|i| vertex(scalars[i], vertex_count)))
            {
                self.edges.push([start?, end?]);
                self.edge_colors.extend(
                    color.map(|it| DVec3::from(it.map(|i| scalars[i])).as_vec3().extend(1.0)),
                );
            }
            Ok(())
        })?;
        if let Some([red, ..]) = color {
            decode_colors(&mut self.edge_colors, element.properties[red].scalar, gamma);
        }
        pad(&mut self.edge_colors, self.edges.len(), Vec4::ONE);
        Ok(())
    }

    fn read_faces(
        &mut self,
        element: &Element,
        values: &mut Values,
        vertex_count: u64,
        gamma: Gamma,
    ) -> Result<(), String> {
        let list = |names: &[&str]| {
            element
                .properties
                .iter()
                .position(|it| it.length.is_some() && names.contains(&&*it.name))
        };
        let indices = list(&["vertex_indices", "vertex_index", "vertex_ids", "indices"]);
        let indices = indices.ok_or("the faces have no list called vertex_indices")?;
        let (uvs, texture) = (list(&["texcoord"]), columns(element, &[["texnumber"]]));
        let color = color_columns(element);
        let (first_face, is_strips) = (self.arities.len(), element.name == "tristrips");
        let mut triangle_count = 0;

        each_record(element, values, |Record { scalars, lists }| {
            let mut add = |face: &[f64], uvs: &[f64]| {
                triangle_count += face.len().saturating_sub(2) as u64;
                if triangle_count > Scene::MAX_TRIANGLES {
                    return Err(format!("the limit is {} triangles", Scene::MAX_TRIANGLES));
                }
                if let Some(color) = color {
                    let color = DVec3::from(color.map(|i| scalars[i])).as_vec3();
                    self.face_colors.resize(self.arities.len(), Vec4::ONE);
                    self.face_colors.push(color.extend(1.0));
                }
                if let Some([texture]) = texture {
                    self.face_textures.resize(self.arities.len(), 0);
                    // -1, for no texture, wraps around to a number that none has.
                    self.face_textures.push(scalars[texture] as i64 as u32);
                }
                self.add_face(face, uvs, vertex_count)
            };
            if !is_strips {
                return add(&lists[indices], uvs.map_or(&[], |uvs| &lists[uvs]));
            }
            let restart = |&index: &f64| index == -1.0 || index == f64::from(u32::MAX);
            let strips = lists[indices].split(restart);
            let triangles = strips.flat_map(|strip| strip.array_windows().enumerate());
            // A repeated vertex joins two strips.
            let mut proper = triangles.filter(|(_, [a, b, c])| a != b && b != c && a != c);
            proper.try_for_each(|(i, &[a, b, c])| {
                add(&if i % 2 == 0 { [a, b, c] } else { [b, a, c] }, &[])
            })
        })?;
        if let (Some([red, ..]), Some(colors)) = (color, self.face_colors.get_mut(first_face..)) {
            decode_colors(colors, element.properties[red].scalar, gamma);
        }
        Ok(())
    }

    fn add_face(&mut self, face: &[f64], uvs: &[f64], vertex_count: u64) -> Result<(), String> {
        if face.len() > MAX_CORNERS {
            return Err(format!("it has {} corners; the limit is {MAX_CORNERS}", face.len()));
        }
        if uvs.len() == 2 * face.len() {
            self.corner_uvs.resize(self.corners.len(), Vec2::ZERO);
            self.corner_uvs.extend(uvs.as_chunks().0.iter().copied().map(finite_uv));
        } else if !uvs.is_empty() {
            return Err(format!(
                "it has {} corners, but {} texcoord values",
                face.len(),
                uvs.len()
            ));
        }
        for &index in face {
            self.corners.push(vertex(index, vertex_count)?);
        }
        self.arities.push(face.len() as u32);
        Ok(())
    }
}

fn vertex(index: f64, count: u64) -> Result<u32, String> {
    let vertex = Some(index as u32).filter(|&it| f64::from(it) == index && u64::from(it) < count);
    vertex
        .ok_or_else(|| format!("there is no vertex {index}; the file has {count}, counted from 0"))
}

impl Record {
    /// A list grows as its values are read, so a false length allocates nothing.
    fn read(&mut self, element: &Element, values: &mut Values) -> Result<(), String> {
        let is_strips = element.name == "tristrips";
        for (i, &Property { scalar, length, .. }) in element.properties.iter().enumerate() {
            self.scalars[i] = values.next(length.unwrap_or(scalar))?;
            if length.is_none() {
                continue;
            }
            let length = self.scalars[i];
            if f64::from(length as u32) != length {
                return Err(format!("{length} is not the length of a list"));
            }
            self.lists[i].clear();
            for _ in 0..length as u32 {
                if is_strips {
                    values.allow_line_break();
                }
                self.lists[i].push(values.next(scalar)?);
            }
        }
        Ok(())
    }
}

fn each_record(
    element: &Element,
    values: &mut Values,
    mut take: impl FnMut(&Record) -> Result<(), String>,
) -> Result<(), String> {
    let width = element.properties.len();
    let mut record = Record { scalars: vec![0.0; width], lists: vec![Vec::new(); width] };
    for number in 1..=element.count {
        record.read(element, values).and_then(|()| take(&record)).map_err(|cause| {
            format!("in {} {number} of {}: {cause}", quoted(element.name.as_bytes()), element.count)
        })?;
        values.end_record();
    }
    Ok(())
}

/// Where the scalar properties are, by the first spelling of their names that the element has.
fn columns<const N: usize>(element: &Element, spellings: &[[&str; N]]) -> Option<[usize; N]> {
    let column = |name: &&str| {
        element.properties.iter().position(|it| it.length.is_none() && it.name == *name)
    };
    spellings
        .iter()
        .find_map(|names| names.iter().filter_map(column).collect::<Vec<_>>().try_into().ok())
}

fn color_columns(element: &Element) -> Option<[usize; 3]> {
    let diffuse = ["diffuse_red", "diffuse_green", "diffuse_blue"];
    columns(element, &[["red", "green", "blue"], diffuse, ["r", "g", "b"]])
}

/// Fractions, and levels out of 255 or 65535, are encoded like the pixels of an image.
fn decode_colors(colors: &mut [Vec4], scalar: Scalar, gamma: Gamma) {
    let brightest = colors.iter().map(|color| color.truncate().max_element()).fold(0.0, f32::max);
    let white = match scalar.kind {
        Kind::Float if brightest <= 2.0 => 1.0,
        Kind::Signed | Kind::Unsigned if brightest > 255.0 => 65535.0,
        _ => 255.0,
    };
    let decode = |level: f32| match level {
        _ if level.is_nan() => 1.0,
        // Bytes that were declared as signed by mistake.
        ..0.0 if scalar.bytes == 1 => gamma.decode((level + 256.0).max(0.0) / white),
        _ => gamma.decode((level / white).clamp(0.0, 1.0)),
    };
    colors.par_iter_mut().for_each(|color| *color = color.truncate().map(decode).extend(1.0));
}

fn finite_uv(uv: [f64; 2]) -> Vec2 {
    Some(Vec2::from(uv.map(|value| value as f32))).filter(|uv| uv.is_finite()).unwrap_or_default()
}

fn pad<T: Clone>(attribute: &mut Vec<T>, length: usize, blank: T) {
    if !attribute.is_empty() {
        attribute.resize(length, blank);
    }
}
