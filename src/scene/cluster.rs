//! A mesh's triangles in small, compact groups, which are culled and binned as one.

use std::cmp::Ordering;

use bytemuck::Zeroable;
use glam::{BVec3A, DVec3, Vec3, Vec3A};
use rayon::prelude::*;

use super::MeshData;

/// Triangles in a [`Packet`]: one for each SIMD lane.
pub(crate) const PACKET_SIZE: usize = 16;
/// As many as give each triangle of a cluster a bit in a `u64`.
const PACKETS_PER_CLUSTER: usize = 4;
pub(crate) const CLUSTER_SIZE: usize = PACKET_SIZE * PACKETS_PER_CLUSTER;
/// Each takes two lanes.
const SPRITES_PER_PACKET: usize = PACKET_SIZE / 2;
const SPRITES_PER_CLUSTER: usize = CLUSTER_SIZE / 2;
/// Fewer triangles than this are sorted faster than a job changes threads.
const PARALLEL_SORT_SIZE: usize = 4096;

/// A vector at each corner of sixteen triangles, indexed by corner, axis and lane.
pub(crate) type CornerVectors = [[[f32; PACKET_SIZE]; 3]; 3];

/// Sixteen triangles laid out by coordinate, so that transforming them needs no gather.
///
/// Unused lanes collapse to one of the packet's corners, and so cover nothing.
#[derive(Clone, Copy, Zeroable)]
#[repr(align(64))]
pub(crate) struct Packet {
    pub corners: CornerVectors,
    /// Each lane's index among the mesh's triangles.
    pub triangles: [u32; PACKET_SIZE],
    pub normals: CornerVectors,
}

impl Packet {
    fn new(
        entries: &[Entry],
        corners: impl Fn(u32) -> [Vec3; 3],
        normals: impl Fn(u32) -> [Vec3; 3],
    ) -> Self {
        let mut packet = Self::zeroed();
        let unused = [corners(entries[0].triangle)[0]; 3];
        for lane in 0..PACKET_SIZE {
            let triangle = entries.get(lane).map(|entry| entry.triangle);
            packet.triangles[lane] = triangle.unwrap_or(0);
            for (vectors, own) in [
                (&mut packet.corners, triangle.map_or(unused, &corners)),
                (&mut packet.normals, triangle.map_or([Vec3::Z; 3], &normals)),
            ] {
                for ([x, y, z], vector) in vectors.iter_mut().zip(own) {
                    (x[lane], y[lane], z[lane]) = vector.into();
                }
            }
        }
        packet
    }

    #[inline(always)]
    pub fn triangle(&self, lane: usize) -> [Vec3; 3] {
        let corner = |[x, y, z]: &[[f32; PACKET_SIZE]; 3]| Vec3::new(x[lane], y[lane], z[lane]);
        [corner(&self.corners[0]), corner(&self.corners[1]), corner(&self.corners[2])]
    }
}

/// A line, or a point, whose ends are the same. It gets its corners only once a lens sees it.
#[derive(Clone, Copy)]
pub(crate) struct Sprite {
    pub ends: [Vec3; 2],
    /// Its index among the mesh's points or lines.
    pub index: u32,
}

/// An axis-aligned box in a mesh's own space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LocalBox {
    pub min: Vec3A,
    pub max: Vec3A,
}

impl LocalBox {
    const EMPTY: Self = Self { min: Vec3A::INFINITY, max: Vec3A::NEG_INFINITY };

    fn around(points: impl Iterator<Item = Vec3A>) -> Self {
        points.fold(Self::EMPTY, Self::with)
    }

    fn with(self, point: Vec3A) -> Self {
        Self { min: self.min.min(point), max: self.max.max(point) }
    }

    /// Corner `i` is at the high end of the axes whose bits are set in `i`.
    pub fn corners(&self) -> [DVec3; 8] {
        let corner = |i: usize| {
            Vec3A::select(BVec3A::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), self.max, self.min)
        };
        std::array::from_fn(|i| corner(i).as_dvec3())
    }

    /// The largest `direction · p` of any point in the box.
    pub fn reach(&self, direction: DVec3) -> f64 {
        (direction * self.min.as_dvec3()).max(direction * self.max.as_dvec3()).element_sum()
    }
}

/// What is known of up to [`CLUSTER_SIZE`] neighbouring triangles without looking at them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cluster {
    pub bounds: LocalBox,
    /// The axis of a cone that holds every face normal.
    pub cone_axis: Vec3,
    /// The sine of the cone's half-angle; infinite if that is a right angle or more.
    pub cone_sine: f32,
}

impl Cluster {
    fn around(packets: &[Packet]) -> Self {
        let mut bounds = LocalBox::EMPTY;
        let mut normals = [DVec3::ZERO; CLUSTER_SIZE];
        for (packet, normals) in packets.iter().zip(normals.chunks_exact_mut(PACKET_SIZE)) {
            for (lane, normal) in normals.iter_mut().enumerate() {
                let [a, b, c] = packet.triangle(lane);
                bounds = bounds.with(a.into()).with(b.into()).with(c.into());
                // In `f64`, where no product of two sides overflows or vanishes.
                let (a, b, c) = (a.as_dvec3(), b.as_dvec3(), c.as_dvec3());
                *normal = (b - a).cross(c - a).normalize_or_zero();
            }
        }
        let axis = normals.iter().sum::<DVec3>().normalize_or_zero();
        let cosines = normals.iter().filter(|&&n| n != DVec3::ZERO).map(|n| n.dot(axis));
        let cosine = cosines.fold(1.0, f64::min);
        let sine = if cosine > 0.0 { (1.0 - cosine * cosine).sqrt() } else { f64::INFINITY };
        Self { bounds, cone_axis: axis.as_vec3(), cone_sine: sine as f32 }
    }
}

pub(crate) struct Clusters {
    pub clusters: Vec<Cluster>,
    /// Meaningless if there are no clusters.
    pub bounds: LocalBox,
    packets: Vec<Packet>,
    /// In place of the packets, with neighbours in space close together.
    pub sprites: Vec<Sprite>,
}

/// A triangle while it is being sorted.
#[derive(Clone, Copy)]
struct Entry {
    centre: Vec3,
    triangle: u32,
}

impl Clusters {
    pub fn new(positions: &[Vec3], normals: &[Vec3], triangles: &[[u32; 3]]) -> Self {
        let at_corners = |vectors: &[Vec3], triangle: u32| {
            let [a, b, c] = triangles[triangle as usize];
            [vectors[a as usize], vectors[b as usize], vectors[c as usize]]
        };
        let (corners, normals) = (|i| at_corners(positions, i), |i| at_corners(normals, i));
        // A triangle with two corners in one place shows nothing, so it must not widen the framing.
        let is_collapsed = |[a, b, c]: [Vec3; 3]| a == b || b == c || c == a;
        let numbers = 0..triangles.len() as u32;
        let has_others = !numbers.clone().map(corners).all(is_collapsed);
        let entry = |triangle| {
            let [a, b, c] = corners(triangle);
            let is_left_out = has_others && is_collapsed([a, b, c]);
            let centre = if is_left_out { Vec3::NAN } else { a * 0.25 + b * 0.25 + c * 0.25 };
            Entry { centre, triangle }
        };
        let mut entries: Vec<Entry> = numbers.into_par_iter().map(entry).collect();
        entries.retain(|entry| entry.centre.is_finite());
        sort_spatially(&mut entries, PACKET_SIZE);

        let packets: Vec<Packet> = entries
            .par_chunks(PACKET_SIZE)
            .map(|entries| Packet::new(entries, corners, normals))
            .collect();
        let clusters = packets.par_chunks(PACKETS_PER_CLUSTER).map(Cluster::around).collect();
        Self::bounding(clusters, packets, Vec::new())
    }

    pub fn of_sprites(data: &MeshData) -> Self {
        let sprite = |index: u32| {
            let [start, end, _] = data.primitive(index as usize);
            Sprite { ends: [start, end].map(|vertex| data.positions[vertex as usize]), index }
        };
        let entry = |triangle| {
            let [start, end] = sprite(triangle).ends;
            Entry { centre: start * 0.5 + end * 0.5, triangle }
        };
        let mut entries: Vec<_> =
            (0..data.primitive_count() as u32).into_par_iter().map(entry).collect();
        entries.retain(|entry| entry.centre.is_finite());
        sort_spatially(&mut entries, SPRITES_PER_PACKET);
        let sprites: Vec<_> = entries.par_iter().map(|entry| sprite(entry.triangle)).collect();
        let around = |sprites: &[Sprite]| Cluster {
            bounds: LocalBox::around(sprites.iter().flat_map(|it| it.ends).map(Vec3A::from)),
            cone_axis: Vec3::ZERO,
            cone_sine: f32::INFINITY,
        };
        Self::bounding(
            sprites.par_chunks(SPRITES_PER_CLUSTER).map(around).collect(),
            Vec::new(),
            sprites,
        )
    }

    fn bounding(clusters: Vec<Cluster>, packets: Vec<Packet>, sprites: Vec<Sprite>) -> Self {
        let bounds = LocalBox::around(clusters.iter().flat_map(|c| [c.bounds.min, c.bounds.max]));
        Self { clusters, bounds, packets, sprites }
    }

    /// The indices of a cluster's packets.
    #[inline(always)]
    pub fn packets_of(&self, cluster: usize) -> std::ops::Range<usize> {
        let first = cluster * PACKETS_PER_CLUSTER;
        let count = self.packets.len() + self.sprites.len().div_ceil(SPRITES_PER_PACKET);
        first..count.min(first + PACKETS_PER_CLUSTER)
    }

    /// `None` in a mesh of sprites.
    #[inline(always)]
    pub fn packet(&self, index: usize) -> Option<&Packet> {
        self.packets.get(index)
    }

    pub fn sprites_of(&self, packet: usize) -> &[Sprite] {
        self.sprites.chunks(SPRITES_PER_PACKET).nth(packet).unwrap_or_default()
    }

    /// Whether the mesh is flat, or small and convex, so that it casts no shadow on itself.
    pub fn is_plainly_convex(&self) -> bool {
        let size = self.bounds.max - self.bounds.min;
        let triangles =
            || self.packets.iter().flat_map(|p| (0..PACKET_SIZE).map(|lane| p.triangle(lane)));
        let has_all_on_one_side = |[a, b, c]: [Vec3; 3]| {
            let normal = (b - a).cross(c - a).normalize_or_zero();
            let heights =
                || triangles().flatten().map(|point| normal.dot(point - a) / size.length());
            heights().all(|height| height < 1e-5) || heights().all(|height| height > -1e-5)
        };
        size.min_element() == 0.0
            || self.clusters.len() == 1
                && self.sprites.is_empty()
                && triangles().all(has_all_on_one_side)
    }

    /// The largest `direction · p` of any corner that `counts`, or `at_least` if that is more.
    pub fn reach(&self, direction: DVec3, at_least: f64, counts: impl Fn(DVec3) -> bool) -> f64 {
        let promise = |cluster: usize| self.clusters[cluster].bounds.reach(direction);
        let search = |best: f64, cluster: usize| {
            if promise(cluster) <= best {
                return best;
            }
            let packets = self.packets_of(cluster).filter_map(|index| self.packet(index));
            let corners = packets.flat_map(|p| (0..PACKET_SIZE).flat_map(|lane| p.triangle(lane)));
            let sprites = self.packets_of(cluster).flat_map(|index| self.sprites_of(index));
            let points = corners.chain(sprites.flat_map(|it| it.ends)).map(DVec3::from);
            points
                .filter(|&point| counts(point))
                .fold(best, |best, point| best.max(direction.dot(point)))
        };
        if self.clusters.is_empty() || self.bounds.reach(direction) <= at_least {
            return at_least;
        }
        // Starting with the most promising cluster lets nearly all others be skipped.
        let all = 0..self.clusters.len();
        let first = all.clone().max_by(|&a, &b| promise(a).total_cmp(&promise(b)));
        first.into_iter().chain(all).fold(at_least, search)
    }
}

/// Orders triangles like the leaves of a k-d tree whose splits fall between clusters, and then packets.
fn sort_spatially(entries: &mut [Entry], per_packet: usize) {
    if entries.len() <= per_packet {
        return;
    }
    // A dozen or two centres show the longest axis well enough.
    let probes = entries.iter().step_by((entries.len() / 16) | 1);
    let bounds = LocalBox::around(probes.map(|entry| entry.centre.into()));
    let axis = (bounds.max - bounds.min).max_position();
    let per_cluster = per_packet * PACKETS_PER_CLUSTER;
    let group = if entries.len() > per_cluster { per_cluster } else { per_packet };
    let middle = entries.len().div_ceil(group) / 2 * group;
    match axis {
        0 => partition(entries, middle, |centre| centre.x),
        1 => partition(entries, middle, |centre| centre.y),
        _ => partition(entries, middle, |centre| centre.z),
    }
    let (low, high) = entries.split_at_mut(middle);
    if middle < PARALLEL_SORT_SIZE {
        sort_spatially(low, per_packet);
        sort_spatially(high, per_packet);
    } else {
        rayon::join(|| sort_spatially(low, per_packet), || sort_spatially(high, per_packet));
    }
}

fn partition(entries: &mut [Entry], middle: usize, key: impl Fn(Vec3) -> f32) {
    // Centres are finite, so this is a total order, and quicker than `total_cmp`.
    let order = |a: &Entry, b: &Entry| key(a.centre).partial_cmp(&key(b.centre));
    entries.select_nth_unstable_by(middle, |a, b| order(a, b).unwrap_or(Ordering::Equal));
}
