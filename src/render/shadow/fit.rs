//! Aims a light's shadow maps at just the part of the scene where a shadow can be seen.

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::backdrop::Backdrop;
use super::extent::Extent;
use super::kernel::Kernel;
use crate::render::geometry::{Instance, Instances, Lens, PartId, Solidity};
use crate::render::tile::SUBPIXELS;
use crate::scene::{Light, LightKind};

/// A spot light up to this half-angle needs one map. A wider one gets a cube, like a point light.
const WIDEST_SINGLE_MAP: f32 = 60.0;
/// The least texel of a perspective map. Its lift then still outweighs the rounding of `1 / depth`.
const FINEST_SLOPE: f64 = 1e-6;
/// Things get maps of their own if their share of a map, over their share of the picture, is less.
/// At the default sizes that is about a texel for each pixel.
const LEAST_DENSITY: f64 = 0.5;

/// An instance that takes part in shadows, in the camera's view space.
struct Body<'a> {
    instance: &'a Instance<'a>,
    casts: bool,
    corners: [DVec3; 8],
    /// In shares of the picture's width and height.
    on_picture: Extent,
    /// Around the part of it that the camera has in view.
    seen_corners: Option<[DVec3; 8]>,
}

/// One direction that a light looks in.
#[derive(Clone, Copy)]
struct Face {
    from_camera: DAffine3,
    is_perspective: bool,
    /// Nothing at a lesser depth casts a shadow.
    near: f32,
    limits: Extent,
}

/// The faces that have something to show, each with its part of the plane.
struct Regions(Vec<(Face, Extent)>);

/// The shadow maps that one light needs.
pub struct Aim {
    /// The finest first: none if the light casts no shadow into the picture.
    pub lenses: Vec<Lens>,
    pub kernel: Kernel,
    /// What need not be drawn into them.
    pub backdrop: Option<PartId>,
}

pub fn aim(light: &Light, seen: &Instances) -> Option<Aim> {
    let settings = light.shadows?;
    let has_dither = seen.with_shadows().any(|it| it.solidity == Solidity::Translucent);
    let kernel = Kernel::new(&settings, has_dither);
    let bodies: Vec<Body> = seen.with_shadows().map(|it| Body::new(it, &seen.lens)).collect();
    let casters = bodies.iter().filter(|body| body.casts).map(|body| body.instance);
    let receivers =
        bodies.iter().filter(|body| body.seen_corners.is_some()).map(|body| body.instance);
    let backdrop = Backdrop::find(casters, receivers).and_then(|floor| {
        floor.needless_from(match light.position() {
            Some(position) => seen.lens.world_to_view.transform_point3(position) - floor.point,
            None => -seen.lens.world_to_view.transform_vector3(light.direction()?),
        })
    });
    Some(Aim {
        lenses: fit(light, settings.resolution, kernel, bodies, &seen.lens),
        kernel,
        backdrop,
    })
}

fn fit(
    light: &Light,
    resolution: u32,
    kernel: Kernel,
    bodies: Vec<Body>,
    camera: &Lens,
) -> Vec<Lens> {
    let resolution = f64::from(resolution);
    let mut whole = Regions::new(faces(light, &bodies, camera), &bodies);
    if let [(face, region)] = whole.0[..]
        && face.is_perspective
        && whole.longest() / resolution < FINEST_SLOPE
    {
        whole = Regions::new([face.parallel(region)], &bodies);
    }

    // One texel size for all faces, so that a shadow is as soft on both sides of a seam.
    let texel = whole.longest() / resolution;
    if !texel.is_normal() {
        return Vec::new();
    }
    let smear = texel * f64::from(kernel.margin() + kernel.lift());
    let close_up =
        whole.close_up(bodies, smear).map(|(regions, side)| (regions, side / resolution));
    let lenses = close_up.into_iter().chain([(whole, texel)]).flat_map(|(regions, texel)| {
        let lens = move |(face, region): (Face, _)| face.lens(region, texel, kernel, camera);
        regions.0.into_iter().map(lens)
    });
    lenses.collect()
}

impl Regions {
    fn new(faces: impl IntoIterator<Item = Face>, bodies: &[Body]) -> Self {
        let regions = faces.into_iter().map(|face| (face, face.region(bodies)));
        Self(regions.filter(|(_, region)| !region.is_empty()).collect())
    }

    fn longest(&self) -> f64 {
        self.0.iter().map(|(_, region)| region.longest()).fold(0.0, f64::max)
    }

    /// Walls and terrain can spread the maps so thin that what stands among them has a mere blot
    /// for a shadow. This gives the regions around such things, wide enough to hide their `smear`
    /// in the coarse maps, and the length that the resolution is to be spread over there.
    fn close_up(&self, mut bodies: Vec<Body>, smear: f64) -> Option<(Self, f64)> {
        let (faces, longest) = (|| self.0.iter().map(|&(face, _)| face), self.longest());
        for body in &mut bodies {
            body.casts &= faces().all(|face| face.extent(body.corners).longest() < longest / 4.0);
        }
        let on_picture = bodies.iter().filter(|body| body.casts).map(|body| body.on_picture);
        let share_of_picture = on_picture.fold(Extent::EMPTY, Extent::union).longest();

        let mut close = Self::new(faces(), &bodies);
        // It comes in at the coarse maps' own texel size, so that nothing jumps in an animation.
        let side = close.longest() / (share_of_picture * LEAST_DENSITY);
        close.0.iter_mut().for_each(|(_, region)| *region = region.widened(smear));
        (side < longest && close.longest() < longest).then(|| {
            let side = side.max(close.longest());
            (close, side)
        })
    }
}

impl<'a> Body<'a> {
    fn new(instance: &'a Instance<'a>, camera: &Lens) -> Self {
        let corners = instance.corners();
        let [top_left, bottom_right] = [-camera.centre, camera.size * SUBPIXELS - camera.centre]
            .map(|it| it.as_dvec2() / camera.view_to_lens.truncate());
        let picture = Extent { min: top_left.min(bottom_right), max: top_left.max(bottom_right) };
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
        Self {
            instance,
            casts: instance.object.is_some(),
            corners,
            on_picture: Extent {
                min: extent.min / picture.size(),
                max: extent.max / picture.size(),
            },
            seen_corners: is_seen.then(|| std::array::from_fn(seen_corner)),
        }
    }
}

fn faces(light: &Light, bodies: &[Body], camera: &Lens) -> Vec<Face> {
    let origin = light.position().map(|position| camera.world_to_view.transform_point3(position));
    let axis = light.direction().map(|direction| camera.world_to_view.transform_vector3(direction));
    // A point light faces the middle of things, so that one face of its cube is often enough.
    let axis = axis.unwrap_or_else(|| {
        let middles = bodies
            .iter()
            .filter(|body| body.casts)
            .map(|body| body.corners[0].midpoint(body.corners[7]));
        middles.map(|middle| (middle - origin.unwrap_or_default()).normalize_or_zero()).sum()
    });
    let z = -axis.normalize_or(DVec3::NEG_Z);
    let (x, y) = z.any_orthonormal_pair();
    let face = |up: DVec3, back: DVec3, limit: f64| Face {
        from_camera: turned(up, back) * DAffine3::from_translation(-origin.unwrap_or_default()),
        is_perspective: origin.is_some(),
        near: if origin.is_some() { 1e-6 } else { f32::MIN },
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

fn turned(up: DVec3, back: DVec3) -> DAffine3 {
    DAffine3::from_mat3(DMat3::from_cols(up.cross(back), up, back).transpose())
}

impl Face {
    /// For a light so far away that its rays through `region` are as good as parallel.
    fn parallel(&self, region: Extent) -> Self {
        let to_camera = self.from_camera.inverse();
        let back = -to_camera.transform_vector3(region.centre().extend(-1.0)).normalize();
        Self {
            from_camera: turned(back.any_orthonormal_vector(), back),
            is_perspective: false,
            near: -back.dot(to_camera.translation) as f32,
            limits: Extent::centred(DVec2::INFINITY),
        }
    }

    fn extent(&self, corners: [DVec3; 8]) -> Extent {
        let corners = corners.map(|corner| self.from_camera.transform_point3(corner));
        Extent::around(corners, self.is_perspective).intersection(self.limits)
    }

    /// Where something that casts shadows lines up with something that is seen.
    fn region(&self, bodies: &[Body]) -> Extent {
        let whole: Vec<Extent> = bodies.iter().map(|body| self.extent(body.corners)).collect();
        let casting = |i: usize| if bodies[i].casts { whole[i] } else { Extent::EMPTY };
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
        let texel = if self.is_perspective { texel.max(FINEST_SLOPE) } else { texel };
        // Room for the penumbra and for lifted points, which also makes the faces of a cube overlap.
        let border = kernel.margin() + kernel.radius + 3.0 * kernel.lift();
        let size = (region.size() / texel + 2.0 * f64::from(border)).ceil().as_ivec2();
        let centre = region.centre();
        let centring = if self.is_perspective {
            DAffine3::from_mat3(DMat3::from_cols(DVec3::X, DVec3::Y, centre.extend(1.0)))
        } else {
            DAffine3::from_translation(-centre.extend(0.0))
        };
        let zoom = f64::from(SUBPIXELS) / texel;
        Lens {
            supersample: 1.0,
            size,
            centre: size * (SUBPIXELS / 2),
            is_perspective: self.is_perspective,
            world_to_view: centring * self.from_camera * camera.world_to_view,
            unit: camera.unit,
            view_to_lens: DVec3::new(zoom, -zoom, -1.0),
            near: self.near,
            far: f32::INFINITY,
        }
    }
}
