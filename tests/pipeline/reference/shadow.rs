//! Shadows by casting rays. A shadow map blurs and shifts an edge by some texels, so each ray is
//! widened to a beam: what touches the beam may darken a point, and what spans it must.

use halfway::glam::{DVec2, DVec3};
use halfway::scene::{AlphaMode, Light, LightKind, Shadows};

use super::bounds::Bounds;
use super::raster::clip;
use super::triangle::Triangle;

/// Where the light's cosine is less than this, a surface may or may not shadow itself.
const TERMINATOR: f64 = 0.1;
/// Where it is less than this, a facet may take the shadow of the curved surface it stands for.
const GRAZING: f64 = 0.7;
/// Glass darkens in 16 steps, so by up to half a step more or less than its alpha.
const HALF_STEP: f64 = 1.0 / 32.0;
/// Triangles to a bounding ball, which spares a ray most of them.
const GROUP_SIZE: usize = 8;

/// A point that a shadow may fall on.
pub struct Receiver {
    pub position: DVec3,
    pub face: DVec3,
    pub smooth_normal: DVec3,
    /// How far the curved surface may lie from the facet.
    pub sag: f64,
    /// A pixel's centre may lie beside its triangle, where a map need not reach.
    pub is_on_surface: bool,
}

impl Receiver {
    pub fn flat(position: DVec3, normal: DVec3) -> Self {
        Self { position, face: normal, smooth_normal: normal, sag: 0.0, is_on_surface: true }
    }
}

struct Ball {
    centre: DVec3,
    radius: f64,
}

impl Ball {
    fn around(points: &[DVec3]) -> Self {
        let centre = points.iter().sum::<DVec3>() / points.len() as f64;
        Self { centre, radius: points.iter().map(|p| p.distance(centre)).fold(0.0, f64::max) }
    }
}

struct Caster {
    corners: [DVec3; 3],
    ball: Ball,
    /// The share of the light that it stops, anywhere on it.
    opacity: Bounds<f64>,
}

impl Caster {
    fn new(triangle: &Triangle) -> Self {
        let material = triangle.surface.material;
        let painted = Bounds::around(triangle.vertices.map(|vertex| vertex.color.w));
        let mut alpha = painted.map(|alpha| alpha * f64::from(material.opacity));
        for map in triangle.surface.alpha_maps() {
            alpha = Bounds { low: alpha.low * map.alpha.low, high: alpha.high * map.alpha.high };
        }
        let opacity = match material.alpha_mode {
            AlphaMode::Cutout { cutoff } => alpha.map(|alpha| (alpha >= cutoff.into()).into()),
            AlphaMode::Blend if alpha.low < 1.0 => {
                Bounds { low: alpha.low - HALF_STEP, high: (alpha.high + HALF_STEP).min(1.0) }
            }
            _ => Bounds::exactly(1.0),
        };
        let corners = triangle.positions();
        Self { corners, ball: Ball::around(&corners), opacity }
    }
}

/// Every triangle that casts a shadow.
pub struct Casters {
    groups: Vec<(Ball, Vec<Caster>)>,
    /// No map of a directional light needs to be wider.
    span: f64,
}

impl Casters {
    pub fn new(triangles: &[Triangle]) -> Self {
        let casting: Vec<_> = triangles.iter().filter(|t| t.surface.has_shadows).collect();
        let ball = |triangles: &[&Triangle]| {
            Ball::around(&triangles.iter().flat_map(|t| t.positions()).collect::<Vec<_>>())
        };
        let group =
            |group: &[&Triangle]| (ball(group), group.iter().map(|t| Caster::new(t)).collect());
        Self {
            groups: casting.chunks(GROUP_SIZE).map(group).collect(),
            span: 2.0 * ball(&casting).radius,
        }
    }

    /// The share of `light` that reaches the receiver.
    pub fn visibility(&self, light: &Light, receiver: &Receiver) -> Bounds<f64> {
        let Receiver { position, face, smooth_normal, .. } = *receiver;
        let (axis, length) = match light.position() {
            Some(lamp) => (lamp - position).normalize_and_length(),
            None => (-light.direction().expect("it is directional").normalize(), f64::INFINITY),
        };
        if face.dot(axis).min(smooth_normal.dot(axis)).min(face.dot(smooth_normal)) < TERMINATOR {
            return Bounds { low: 0.0, high: 1.0 };
        }
        let blur = self.blur(light, length);
        let radius = blur + if smooth_normal.dot(axis) < GRAZING { receiver.sag } else { 0.0 };
        let beam = Beam { foot: position, face, axis, length, radius };

        // Of overlapping casters, the strongest counts.
        let mut stopped = Bounds::exactly(0.0f64);
        let groups = self.groups.iter().filter(|(ball, _)| beam.may_touch(ball));
        for caster in groups.flat_map(|(_, casters)| casters).filter(|c| beam.may_touch(&c.ball)) {
            // The receiver's own plane casts nothing, and a caster in contact with it may not.
            if beam.miss(caster, blur * 1e-3) < radius {
                stopped.high = stopped.high.max(caster.opacity.high);
                if receiver.is_on_surface && beam.miss(caster, radius) < -radius {
                    stopped.low = stopped.low.max(caster.opacity.low);
                }
            }
        }
        Bounds { low: 1.0 - stopped.high, high: 1.0 - stopped.low }
    }

    /// How far from its true place the edge of a shadow may reach, at `distance` from the light.
    fn blur(&self, light: &Light, distance: f64) -> f64 {
        let Shadows { resolution, softness, .. } = light.shadows.expect("it casts shadows");
        let map_width = match light.kind {
            LightKind::Directional { .. } => self.span,
            LightKind::Spot { outer_angle: angle @ ..=60.0, .. } => {
                2.0 * distance * f64::from(angle).to_radians().tan()
            }
            _ => 2.0 * distance,
        };
        // Glass rounds the softness up to an even number. The rest is for the filter's corners and bias.
        let softness = (f64::from(softness) / 2.0).ceil().max(1.0) * 2.0;
        (2.0 * softness + 2.0) * map_width / f64::from(resolution)
    }
}

/// The rays from a disc around a point of a surface to a light.
struct Beam {
    foot: DVec3,
    /// The surface's unit normal.
    face: DVec3,
    axis: DVec3,
    length: f64,
    radius: f64,
}

impl Beam {
    fn may_touch(&self, ball: &Ball) -> bool {
        let offset = ball.centre - self.foot;
        // Behind the foot, a beam widens.
        let spread = 1.0 + (offset.length() + ball.radius) / self.length;
        offset.dot(self.face) > -ball.radius
            && offset.cross(self.axis).length() < ball.radius + self.radius * spread
    }

    /// How far the foot lies outside the shadow of the part of `caster` that is at least
    /// `clearance` above the surface. It is negative inside.
    fn miss(&self, caster: &Caster, clearance: f64) -> f64 {
        let width = |offset: DVec3| 1.0 - offset.dot(self.axis) / self.length;
        let offsets = caster.corners.map(|corner| corner - self.foot);
        let above = clip(&offsets, |offset| offset.dot(self.face) - clearance);
        let between = clip(&above, |offset| width(offset) - 1e-9);
        let (x, y) = self.axis.any_orthonormal_pair();
        let cast = |&offset: &DVec3| DVec2::new(offset.dot(x), offset.dot(y)) / width(offset);
        signed_distance(&between.iter().map(cast).collect::<Vec<_>>())
    }
}

/// From the origin to the outline of a convex polygon; negative if the origin is inside.
fn signed_distance(polygon: &[DVec2]) -> f64 {
    let edges = || polygon.iter().zip(polygon.iter().cycle().skip(1));
    let to_edge = |(&from, &to): (&DVec2, &DVec2)| {
        let nearest = from.dot(from - to) / from.distance_squared(to).max(f64::MIN_POSITIVE);
        from.lerp(to, nearest.clamp(0.0, 1.0)).length()
    };
    let distance = edges().map(to_edge).fold(f64::INFINITY, f64::min);
    let turns = Bounds::around(edges().map(|(from, to)| from.perp_dot(*to)));
    let is_inside = !polygon.is_empty() && (turns.low > 0.0 || turns.high < 0.0);
    if is_inside { -distance } else { distance }
}
