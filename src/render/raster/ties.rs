//! Decides between two triangles that the depth test cannot tell apart.
//!
//! Snapping and rounding give triangles in one plane slightly different depths. So a near tie is
//! looked into: if the two do lie in one plane, a front face wins over a back face, and else the
//! one that is drawn first.

use glam::DVec3;

use crate::render::geometry::Instances;

/// The sine of the largest angle between faces in one plane, whose corners were rounded.
const PARALLEL: f64 = 0.01;
/// How far apart they may be, as a share of their largest coordinate: if they face the same way, and
/// if they lie back to back.
const GAPS: [f64; 2] = [1e-5, 1e-4];

/// A triangle of the scene. These sort in drawing order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Contender {
    pub instance: u32,
    pub triangle: u32,
    pub packet: u32,
    pub lane: usize,
}

#[derive(Clone, Copy)]
pub struct Verdict {
    pub is_coincident: bool,
    /// Whether the first of the two wins at equal depth.
    pub prevails: bool,
}

/// Remembers its last verdict, since neighbouring samples ask the same.
#[derive(Default)]
pub struct Referee(Option<([Contender; 2], Verdict)>);

impl Referee {
    pub fn judge(&mut self, instances: &Instances, pair: [Contender; 2]) -> Verdict {
        match self.0 {
            Some((known, verdict)) if known == pair => verdict,
            _ => self.0.insert((pair, verdict(instances, pair))).1,
        }
    }
}

fn verdict(instances: &Instances, pair: [Contender; 2]) -> Verdict {
    let [a, b] = pair.map(|it| Face::new(instances, it));
    let prevails = if a.is_front == b.is_front { pair[0] < pair[1] } else { a.is_front };
    let (large, small) = if a.area.length() > b.area.length() { (&a, &b) } else { (&b, &a) };
    let normal = large.area.normalize();
    let gap = GAPS[usize::from(a.is_front != b.is_front)] * a.magnitude.max(b.magnitude);
    let heights = small.corners.map(|corner| normal.dot(corner - large.corners[0]).abs());
    let is_coincident = normal.cross(small.area.normalize()).length() < PARALLEL
        && heights.into_iter().fold(f64::INFINITY, f64::min) <= gap;
    Verdict { is_coincident, prevails }
}

/// In view space.
struct Face {
    corners: [DVec3; 3],
    area: DVec3,
    is_front: bool,
    /// Its largest coordinate in its mesh, which sets how finely its corners were rounded.
    magnitude: f64,
}

impl Face {
    fn new(instances: &Instances, Contender { instance, packet, lane, .. }: Contender) -> Self {
        let instance = &instances.list[instance as usize];
        let own =
            instance.packet(packet as usize, false, &mut None).triangle(lane).map(DVec3::from);
        let corners @ [a, b, c] = own.map(|corner| instance.to_view.transform_point3(corner));
        let area = (b - a).cross(c - a);
        let to_eye = if instances.lens.is_perspective { -a } else { DVec3::Z };
        let largest = own[0].abs().max(own[1].abs()).max(own[2].abs());
        let magnitude = (instance.to_view.matrix3.abs() * largest).max_element();
        Self {
            corners,
            area,
            is_front: (area.dot(to_eye) > 0.0) != instance.is_mirrored,
            magnitude,
        }
    }
}
