//! Aims a light's shadow maps at just the part of the scene where a shadow can be seen.

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::Kernel;
use super::extent::Extent;
use crate::render::geometry::{Instance, Instances, Lens};
use crate::render::tile::SUBPIXELS;
use crate::scene::{Light, LightKind};

/// A spot light up to this half-angle needs one map. A wider one gets a cube, like a point light.
const WIDEST_SINGLE_MAP: f32 = 60.0;

/// An instance that takes part in shadows, in the camera's view space.
struct Body<'a> {
    instance: &'a Instance<'a>,
    corners: [DVec3; 8],
    /// Around the part of it that the camera has in view.
    seen_corners: Option<[DVec3; 8]>,
}

/// One direction that a light looks in.
struct Face {
    from_camera: DAffine3,
    is_perspective: bool,
    limits: Extent,
}

/// A lens for each map that the light needs: none if it casts no shadow into the picture.
pub fn fit(light: &Light, resolution: u32, kernel: Kernel, seen: &Instances) -> Vec<Lens> {
    let taking_part =
        seen.list.iter().filter(|i| i.has_shadows && !i.mesh.clusters().clusters.is_empty());
    let bodies: Vec<Body> = taking_part.map(|instance| Body::new(instance, &seen.lens)).collect();
    let faces =
        faces(light, &bodies, &seen.lens).into_iter().map(|face| (face.region(&bodies), face));
    let faces: Vec<_> = faces.filter(|(region, _)| !region.is_empty()).collect();

    // One texel size for all faces, so that a shadow is as soft on both sides of a seam.
    let longest = faces.iter().map(|(region, _)| region.size().max_element()).fold(0.0, f64::max);
    let texel = longest / f64::from(resolution);
    let lens = |(region, face): &(Extent, Face)| face.lens(*region, texel, kernel, &seen.lens);
    faces.iter().filter(|_| texel.is_normal()).map(lens).collect()
}

impl<'a> Body<'a> {
    fn new(instance: &'a Instance<'a>, camera: &Lens) -> Self {
        let corners = instance
            .mesh
            .clusters()
            .bounds
            .corners()
            .map(|corner| instance.to_view.transform_point3(corner));
        let picture = Extent::centred(
            (camera.size * SUBPIXELS / 2).as_dvec2() / camera.view_to_lens.truncate().abs(),
        );
        let extent = Extent::around(corners, camera.is_perspective).intersection(picture);
        let near =
            corners.iter().map(|c| -c.z).fold(f64::INFINITY, f64::min).max(camera.near.into());
        let far =
            corners.iter().map(|c| -c.z).fold(f64::NEG_INFINITY, f64::max).min(camera.far.into());
        let seen_corner = |i: usize| {
            let pick = |bit: usize, low: f64, high: f64| if i & bit == 0 { low } else { high };
            let across = DVec2::new(
                pick(1, extent.min.x, extent.max.x),
                pick(2, extent.min.y, extent.max.y),
            );
            let depth = pick(4, near, far);
            (across * if camera.is_perspective { depth } else { 1.0 }).extend(-depth)
        };
        let is_seen = !extent.is_empty() && near <= far;
        Self { instance, corners, seen_corners: is_seen.then(|| std::array::from_fn(seen_corner)) }
    }

    fn casts(&self) -> bool {
        self.instance.object.is_some()
    }
}

fn faces(light: &Light, bodies: &[Body], camera: &Lens) -> Vec<Face> {
    let origin = light.position().map(|position| camera.world_to_view.transform_point3(position));
    let axis = light.direction().map(|direction| camera.world_to_view.transform_vector3(direction));
    // A point light faces the middle of things, so that one face of its cube is often enough.
    let axis = axis.unwrap_or_else(|| {
        let middles = bodies
            .iter()
            .filter(|body| body.casts())
            .map(|body| body.corners[0].midpoint(body.corners[7]));
        middles.map(|middle| (middle - origin.unwrap_or_default()).normalize_or_zero()).sum()
    });
    let z = -axis.normalize_or(DVec3::NEG_Z);
    let (x, y) = z.any_orthonormal_pair();
    let face = |up: DVec3, back: DVec3, limit: f64| Face {
        from_camera: DAffine3::from_mat3(DMat3::from_cols(up.cross(back), up, back).transpose())
            * DAffine3::from_translation(-origin.unwrap_or_default()),
        is_perspective: origin.is_some(),
        limits: Extent::centred(DVec2::splat(limit)),
    };
    match light.kind {
        LightKind::Directional { .. } => vec![face(y, z, f64::INFINITY)],
        LightKind::Spot { outer_angle, .. } if outer_angle <= WIDEST_SINGLE_MAP => {
            vec![face(y, z, f64::from(outer_angle).to_radians().tan())]
        }
        _ => [(y, z), (y, -z), (y, x), (y, -x), (x, y), (x, -y)]
            .map(|(up, back)| face(up, back, 1.0))
            .into(),
    }
}

impl Face {
    fn extent(&self, corners: [DVec3; 8]) -> Extent {
        let corners = corners.map(|corner| self.from_camera.transform_point3(corner));
        Extent::around(corners, self.is_perspective).intersection(self.limits)
    }

    /// Where something that casts shadows lines up with something that is seen.
    fn region(&self, bodies: &[Body]) -> Extent {
        let whole: Vec<Extent> = bodies.iter().map(|body| self.extent(body.corners)).collect();
        let casting = |i: usize| if bodies[i].casts() { whole[i] } else { Extent::EMPTY };
        let seen = |i: usize| {
            bodies[i].seen_corners.map_or(Extent::EMPTY, |c| self.extent(c).intersection(whole[i]))
        };

        // A wide floor would waste the map, but it matters only where it lines up with something else.
        let area = |i: &usize| casting(*i).size().element_product();
        let widest = (0..bodies.len()).max_by(|a, b| area(a).total_cmp(&area(b)));
        let floor = widest.filter(|&i| bodies[i].instance.mesh.clusters().is_plainly_convex());
        let others = || (0..bodies.len()).filter(|&i| Some(i) != floor);
        let others_casting = others().map(casting).fold(Extent::EMPTY, Extent::union);
        let others_seen = others().map(seen).fold(Extent::EMPTY, Extent::union);
        let (floor_casting, floor_seen) =
            floor.map_or((Extent::EMPTY, Extent::EMPTY), |i| (casting(i), seen(i)));
        others_casting
            .intersection(others_seen.union(floor_seen))
            .union(floor_casting.intersection(others_seen))
    }

    fn lens(&self, region: Extent, texel: f64, kernel: Kernel, camera: &Lens) -> Lens {
        // Room for the penumbra and for lifted points, which also makes the faces of a cube overlap.
        let border = kernel.margin() + kernel.radius + 3.0 * kernel.lift();
        let size = (region.size() / texel + 2.0 * f64::from(border)).ceil().as_ivec2();
        let centre = region.min.midpoint(region.max);
        let centring = if self.is_perspective {
            DAffine3::from_mat3(DMat3::from_cols(DVec3::X, DVec3::Y, centre.extend(1.0)))
        } else {
            DAffine3::from_translation(-centre.extend(0.0))
        };
        let zoom = f64::from(SUBPIXELS) / texel;
        Lens {
            size,
            samples: 1,
            is_perspective: self.is_perspective,
            world_to_view: centring * self.from_camera * camera.world_to_view,
            unit: camera.unit,
            view_to_lens: DVec3::new(zoom, -zoom, -1.0),
            near: if self.is_perspective { 1e-6 } else { f32::MIN },
            far: f32::INFINITY,
        }
    }
}
