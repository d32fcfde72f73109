//! Vertex normals for meshes that lack them.

use std::collections::{BTreeMap, HashMap};

use glam::Vec3;
use rayon::prelude::*;

use super::MeshData;

pub(crate) const DEFAULT_CREASE_ANGLE: f32 = 60.0;
/// Up to this many corners at a point are compared pair by pair.
const EXACT_VALENCE: usize = 64;
/// Beyond that, normals are pooled in cells this fine, of which a sphere touches some hundreds.
const CELLS_PER_UNIT: f32 = 6.0;
/// Keeps an edge of exactly the crease angle, as on a hexagonal prism, sharp despite rounding.
const COSINE_MARGIN: f32 = 1e-4;
const POINTS_PER_JOB: usize = 4096;

/// Which of its neighbours a triangle blends its normals with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Smoothing {
    /// Those that also go by angle, and bend away by less than the crease angle.
    ByAngle,
    /// Those of the same group.
    Group(u32),
    /// None.
    Flat,
}

/// Replaces each normal that is absent, zero or not finite, and splits vertices on sharp edges.
///
/// The meshes are taken as one surface and joined wherever positions are equal, so that no seam
/// shows between UV islands or materials. `smoothing` is asked by mesh and triangle.
pub(crate) fn fill_missing(
    meshes: &mut [MeshData],
    crease_angle: f32,
    smoothing: impl Fn(usize, usize) -> Smoothing + Sync,
) {
    let is_complete = |mesh: &MeshData| {
        mesh.triangles.is_empty()
            || mesh.normals.len() == mesh.positions.len() && mesh.normals.iter().all(is_usable)
    };
    if meshes.par_iter().all(is_complete) {
        return;
    }
    let first_triangles = starts(meshes.iter().map(|mesh| mesh.triangles.len()));
    let crease_cosine = crease_angle.clamp(0.0, 180.0).to_radians().cos() + COSINE_MARGIN;
    let fans = Fans::new(meshes);
    let normals = fans.blend(crease_cosine, |corner| {
        let mesh = first_triangles.partition_point(|&first| first <= corner / 3) - 1;
        let triangle = corner / 3 - first_triangles[mesh];
        Wedge::new(&meshes[mesh], triangle, corner % 3, smoothing(mesh, triangle))
    });
    meshes.par_iter_mut().zip(first_triangles).for_each(|(mesh, first)| {
        assign(mesh, |corner| normals[fans.slots[3 * first + corner] as usize]);
    });
}

fn is_usable(normal: &Vec3) -> bool {
    normal.is_finite() && *normal != Vec3::ZERO
}

/// Where each of some lists would start if they were joined, and then their end.
fn starts(lengths: impl Iterator<Item = usize>) -> Vec<usize> {
    let ends = lengths.scan(0, |end, length| {
        *end += length;
        Some(*end)
    });
    std::iter::once(0).chain(ends).collect()
}

/// The corners of all triangles, sorted by the point in space where they lie.
struct Fans {
    corners: Vec<u32>,
    /// Each corner's place in `corners`.
    slots: Vec<u32>,
    /// Where each point's corners start, and then their end.
    starts: Vec<usize>,
}

impl Fans {
    fn new(meshes: &[MeshData]) -> Self {
        let (point_of_vertex, point_count) = weld(meshes);
        let first_vertices = starts(meshes.iter().map(|mesh| mesh.positions.len()));
        let vertices = meshes.iter().zip(first_vertices).flat_map(|(mesh, first)| {
            mesh.triangles.as_flattened().iter().map(move |&vertex| first + vertex as usize)
        });
        let points = vertices.map(|vertex| point_of_vertex[vertex] as usize);

        let mut valences = vec![0; point_count];
        points.clone().for_each(|point| valences[point] += 1);
        let starts = starts(valences.into_iter());
        let mut free = starts.clone();
        let mut corners = vec![0; starts[point_count]];
        let mut slots = corners.clone();
        points.enumerate().for_each(|(corner, point)| {
            corners[free[point]] = corner as u32;
            slots[corner] = free[point] as u32;
            free[point] += 1;
        });
        Self { corners, slots, starts }
    }

    /// A normal for each entry of `corners`.
    fn blend(&self, crease_cosine: f32, wedge: impl Fn(usize) -> Wedge + Sync) -> Vec<Vec3> {
        let mut normals: Vec<Vec3> = bytemuck::zeroed_vec(self.corners.len());
        let mut rest = normals.as_mut_slice();
        let point_count = self.starts.len() - 1;
        let jobs = (0..point_count).step_by(POINTS_PER_JOB).filter_map(|first| {
            let starts = &self.starts[first..=point_count.min(first + POINTS_PER_JOB)];
            Some((starts, rest.split_off_mut(..starts.last()? - starts[0])?))
        });
        jobs.collect::<Vec<_>>().into_par_iter().for_each(|(starts, normals)| {
            let mut fan = Vec::new();
            for &[start, end] in starts.array_windows() {
                fan.clear();
                fan.extend(self.corners[start..end].iter().map(|&corner| wedge(corner as usize)));
                blend_fan(&fan, crease_cosine, &mut normals[start - starts[0]..]);
            }
        });
        normals
    }
}

/// Numbers the distinct positions. Returns each vertex's number, and how many there are.
fn weld(meshes: &[MeshData]) -> (Vec<u32>, usize) {
    let cell = weld_cell(meshes);
    // Adding 0 turns -0 into 0.
    let key = |position: &Vec3| ((*position / cell).round() + 0.0).to_array().map(f32::to_bits);
    let mut vertices: Vec<_> =
        meshes.iter().flat_map(|mesh| &mesh.positions).map(key).zip(0u32..).collect();
    vertices.par_sort_unstable_by_key(|&(key, _)| key);
    let mut first_alike = vec![0; vertices.len()];
    for alike in vertices.chunk_by(|a, b| a.0 == b.0) {
        let first = alike.iter().fold(u32::MAX, |first, &(_, vertex)| first.min(vertex));
        alike.iter().for_each(|&(_, vertex)| first_alike[vertex as usize] = first);
    }
    // Numbered in the order of the vertices, which keeps neighbours close in memory.
    let (mut points, mut count) = (first_alike, 0);
    for vertex in 0..points.len() {
        let first = points[vertex] as usize;
        points[vertex] = if first == vertex { count } else { points[first] };
        count += u32::from(first == vertex);
    }
    (points, count as usize)
}

/// Positions are the same if they round to the same multiple of this, as 0 and the sine of 2π do.
/// It is a millionth of the usual distance between vertices far apart, which no stray one changes.
fn weld_cell(meshes: &[MeshData]) -> f32 {
    let count: usize = meshes.iter().map(|mesh| mesh.positions.len()).sum();
    let probes: Vec<_> =
        meshes.iter().flat_map(|mesh| &mesh.positions).step_by(count / 64 + 1).collect();
    let distances =
        probes.iter().zip(&probes[probes.len() / 2..]).map(|(&a, &b)| (a - b).abs().max_element());
    let mut distances: Vec<_> = distances.filter(|distance| distance.is_normal()).collect();
    distances.sort_unstable_by(f32::total_cmp);
    let usual = distances.get(distances.len() / 2).unwrap_or(&1.0);
    (usual.log2().floor() - 20.0).exp2().max(f32::MIN_POSITIVE)
}

/// A triangle as seen from one of its corners.
#[derive(Clone, Copy)]
struct Wedge {
    /// Zero if the triangle has no area.
    normal: Vec3,
    /// The angle at the corner: weighting by it makes the result independent of triangulation.
    weight: f32,
    smoothing: Smoothing,
}

impl Wedge {
    fn new(mesh: &MeshData, triangle: usize, corner: usize, smoothing: Smoothing) -> Self {
        let at = |i: usize| mesh.positions[mesh.triangles[triangle][i % 3] as usize].as_dvec3();
        let (a, b) = (at(corner + 1) - at(corner), at(corner + 2) - at(corner));
        match a.cross(b).try_normalize() {
            Some(normal) => {
                let weight = a.normalize().as_vec3().angle_between(b.normalize().as_vec3());
                Self { normal: normal.as_vec3(), weight, smoothing }
            }
            None => Self { normal: Vec3::ZERO, weight: 0.0, smoothing },
        }
    }

    /// The normal at this corner, given all the wedges around its point.
    fn blended(&self, fan: &[Self], crease_cosine: f32) -> Vec3 {
        let blends = |other: &&Self| match self.smoothing {
            _ if other.smoothing != self.smoothing => false,
            Smoothing::ByAngle => self.normal.dot(other.normal) > crease_cosine,
            Smoothing::Group(_) => true,
            Smoothing::Flat => false,
        };
        let (sum, weight) =
            fan.iter().filter(blends).fold((Vec3::ZERO, 0.0), |(sum, weight), other| {
                (sum + other.normal * other.weight, weight + other.weight)
            });
        // Faces that lie back to back cancel out.
        if sum.length() > 1e-3 * weight { sum.normalize_or(Vec3::Z) } else { self.own_normal() }
    }

    fn own_normal(&self) -> Vec3 {
        self.normal.normalize_or(Vec3::Z)
    }
}

fn blend_fan(fan: &[Wedge], crease_cosine: f32, normals: &mut [Vec3]) {
    if fan.len() <= EXACT_VALENCE {
        for (wedge, normal) in fan.iter().zip(normals) {
            *normal = wedge.blended(fan, crease_cosine);
        }
        return;
    }
    let mut cells = BTreeMap::new();
    for wedge in fan {
        let cell = (wedge.normal * CELLS_PER_UNIT).round().as_ivec3().to_array();
        *cells.entry((wedge.smoothing, cell)).or_insert(Vec3::ZERO) += wedge.normal * wedge.weight;
    }
    let mut pools = BTreeMap::<_, Vec<_>>::new();
    for ((smoothing, _), sum) in cells {
        let pool = Wedge { normal: sum.normalize_or_zero(), weight: sum.length(), smoothing };
        pools.entry(smoothing).or_default().push(pool);
    }
    for (wedge, normal) in fan.iter().zip(normals) {
        *normal = wedge.blended(&pools[&wedge.smoothing], crease_cosine);
    }
}

/// Gives each corner whose vertex lacks a normal its own, on a copy of the vertex if need be.
fn assign(mesh: &mut MeshData, normal_of_corner: impl Fn(usize) -> Vec3) {
    if mesh.triangles.is_empty() {
        return;
    }
    mesh.normals.resize(mesh.positions.len(), Vec3::ZERO);
    let is_given: Vec<bool> = mesh.normals.iter().map(is_usable).collect();
    let mut copies = HashMap::new();
    let mut triangles = std::mem::take(&mut mesh.triangles);
    for (corner, index) in triangles.as_flattened_mut().iter_mut().enumerate() {
        let vertex = *index as usize;
        if is_given[vertex] {
            continue;
        }
        let normal = normal_of_corner(corner);
        if !is_usable(&mesh.normals[vertex]) {
            mesh.normals[vertex] = normal;
        } else if !mesh.normals[vertex].abs_diff_eq(normal, 1e-6) {
            let key = (*index, normal.to_array().map(f32::to_bits));
            *index = *copies.entry(key).or_insert_with(|| copy_vertex(mesh, vertex, normal));
        }
    }
    mesh.triangles = triangles;
}

fn copy_vertex(mesh: &mut MeshData, vertex: usize, normal: Vec3) -> u32 {
    fn copy<T: Copy>(attribute: &mut Vec<T>, vertex: usize) {
        attribute.extend(attribute.get(vertex).copied());
    }
    let MeshData {
        positions,
        triangles: _,
        points: _,
        lines: _,
        normals,
        uvs,
        second_uvs,
        colors,
        tangents,
    } = mesh;
    copy(positions, vertex);
    copy(uvs, vertex);
    copy(second_uvs, vertex);
    copy(colors, vertex);
    copy(tangents, vertex);
    normals.push(normal);
    normals.len() as u32 - 1
}
