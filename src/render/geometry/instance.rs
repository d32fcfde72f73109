//! The scene's meshes as one lens sees them.

use glam::{Affine3A, DAffine3, DMat3, DVec3, Mat3A, Vec3A};
use rayon::prelude::*;

use super::Lens;
use super::sprites::Sprites;
use crate::render::look::Look;
use crate::render::tile::{Rect, SUBPIXELS};
use crate::scene::cluster::{Cluster, LocalBox, Packet};
use crate::scene::{Alpha, AlphaMode, Material, Mesh, Object, Scene, Shading};

/// Not tuned: preparing `crowd` takes about 250 ns an instance, so such a job outweighs handing it out.
const INSTANCES_PER_JOB: usize = 128;

/// What the instances are drawn for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The solid part of a picture.
    Picture,
    /// What is blended over that.
    Layers,
    /// Depth, normals or ids, which hold one surface in each pixel.
    Pass,
    Shadow,
    Occlusion,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Solidity {
    Solid,
    /// Solid, but with holes where its alpha is low.
    Cut,
    /// Blended with what is behind it.
    Translucent,
    /// The same by a map, which is mostly clear or opaque, as that of a leaf is.
    Mixed,
    /// Nothing but the shadow on it, which only a picture shows.
    ShadowCatcher,
}

impl Purpose {
    /// Whether something of this solidity is drawn whole, is drawn with holes, or is left out.
    pub fn treats(self, solidity: Solidity) -> Option<Solidity> {
        match (self, solidity) {
            (_, Solidity::Mixed) => Some(Solidity::Cut),
            (Self::Layers, Solidity::Solid | Solidity::Cut) => None,
            (Self::Layers, _) => Some(Solidity::Solid),
            (_, Solidity::Solid | Solidity::Cut) => Some(solidity),
            (Self::Picture, _) => None,
            (_, Solidity::Translucent) => Some(Solidity::Cut),
            (_, Solidity::ShadowCatcher) => None,
        }
    }
}

/// The faces that are drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Faces {
    Both,
    Front,
    Back,
}

/// An object's index in the scene, and that of one of its parts.
pub type PartId = (u32, u32);

pub struct Instances<'a> {
    pub lens: Lens,
    /// In drawing order.
    pub list: Vec<Instance<'a>>,
    /// The number of clusters in all instances that are in view.
    pub cluster_count: usize,
    /// Whether a picture has an instance in view to blend.
    pub has_translucent: bool,
}

/// One part of one object.
// Every thread reads it for every packet, so it shares no cache line with what one of them writes.
#[repr(align(128))]
pub struct Instance<'a> {
    /// The object's index in the scene; `None` for the ground.
    pub object: Option<u32>,
    /// The part's index in the object.
    pub part: u32,
    pub mesh: &'a Mesh,
    pub material: &'a Material,
    /// The model that the object or its material asks for.
    pub shading: Option<Shading>,
    pub is_pbr: bool,
    pub solidity: Solidity,
    /// Whether it casts and receives shadows.
    pub has_shadows: bool,
    pub to_view: DAffine3,
    pub to_lens: DAffine3,
    /// The same, for the lanes.
    pub to_lens_f32: Affine3A,
    /// The inverse transpose of the transform to view space, up to a positive factor.
    pub normals_to_view: Mat3A,
    pub is_mirrored: bool,
    faces: Faces,
    sprites: Option<Sprites>,
    /// Its clusters' numbers among those of all instances; none if it is out of view.
    pub clusters: std::ops::Range<usize>,
    /// In the mesh's space: the eye, or the unit vector towards an orthographic one.
    eye: Vec3A,
}

/// Where on the picture, and how near, something can be.
#[derive(Clone, Copy)]
pub struct Footprint {
    pub pixels: Rect,
    pub nearness: f32,
}

impl<'a> Instances<'a> {
    /// What a camera sees.
    pub fn seen(scene: &'a Scene, look: &Look, ground: Option<&'a Object>, lens: &Lens) -> Self {
        let numbered = scene.objects.iter().zip((0..).map(Some)).chain(ground.map(|it| (it, None)));
        Self::new(numbered.flat_map(parts_of).collect(), (scene, look), lens, None)
    }

    /// What a light sees.
    pub fn casting(
        scene: &'a Scene,
        look: &Look,
        left_out: Option<PartId>,
        faces: Faces,
        lens: &Lens,
    ) -> Self {
        let numbered =
            scene.objects.iter().zip((0..).map(Some)).filter(|(object, _)| object.shadows);
        let is_kept = |&(number, index, _): &PartOf| number.map(|it| (it, index)) != left_out;
        Self::new(
            numbered.flat_map(parts_of).filter(is_kept).collect(),
            (scene, look),
            lens,
            Some(faces),
        )
    }

    /// Those that take part in shadows, in view or not.
    pub fn with_shadows(&self) -> impl Iterator<Item = &Instance<'a>> + Clone {
        self.list.iter().filter(|it| it.has_shadows && !it.mesh.clusters().clusters.is_empty())
    }

    fn new(
        parts: Vec<PartOf<'a>>,
        shading: (&Scene, &Look),
        lens: &Lens,
        faces: Option<Faces>,
    ) -> Self {
        let parts = parts.into_par_iter().with_min_len(INSTANCES_PER_JOB);
        let mut list: Vec<_> =
            parts.map(|part| Instance::new(part, shading, lens, faces)).collect();
        let mut cluster_count = 0;
        for instance in &mut list {
            instance.clusters = cluster_count..cluster_count + instance.clusters.len();
            cluster_count = instance.clusters.end;
        }
        let has_translucent = list
            .iter()
            .any(|it| Purpose::Layers.treats(it.solidity).is_some() && !it.clusters.is_empty());
        Self { lens: *lens, list, cluster_count, has_translucent }
    }
}

/// An object's number, if it has one, and the index of one of its parts.
type PartOf<'a> = (Option<u32>, u32, &'a Object);

fn parts_of((object, number): (&Object, Option<u32>)) -> impl Iterator<Item = PartOf<'_>> {
    (0..object.parts.len() as u32).map(move |index| (number, index, object))
}

impl<'a> Instance<'a> {
    fn new(
        (number, index, object): PartOf<'a>,
        (scene, look): (&Scene, &Look),
        lens: &Lens,
        faces: Option<Faces>,
    ) -> Self {
        let part = &object.parts[index as usize];
        let to_view = lens.world_to_view * (object.transform * part.transform);
        let to_lens = DAffine3::from_scale(lens.view_to_lens) * to_view;

        // Cofactors are the inverse transpose times the determinant, and exist for a flattened mesh too.
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = to_view.matrix3;
        let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        let determinant = x.dot(cofactors.x_axis);
        let is_mirrored = determinant < 0.0;
        let largest = cofactors.abs().to_cols_array().into_iter().fold(0.0, f64::max);
        let to_mesh = cofactors.transpose() / determinant;
        let eye = if lens.is_perspective {
            to_mesh * -to_view.translation
        } else {
            (to_mesh * DVec3::Z).normalize()
        };

        let material = object.material_of(part);
        let sprites =
            part.mesh.has_sprites().then(|| Sprites::new(&part.mesh, scene, to_view, lens));
        let unlit = part.mesh.data().normals.is_empty().then_some(Shading::Unlit);
        let shading = object
            .shading
            .or(material.shading)
            .or(unlit.filter(|_| part.mesh.primitive_count() > 0));
        let is_pbr = look.shading_of(shading, scene) == Shading::Pbr;
        let alpha = material.alpha_on(&part.mesh, is_pbr);
        let solidity = match alpha.mode {
            _ if number.is_none() => Solidity::ShadowCatcher,
            _ if alpha.body() < 1.0 => Solidity::Translucent,
            AlphaMode::Opaque => Solidity::Solid,
            AlphaMode::Blend if alpha.opacity == 1.0 && alpha.maps.iter().any(Option::is_some) => {
                Solidity::Mixed
            }
            AlphaMode::Blend => Solidity::Translucent,
            AlphaMode::Cutout { .. } => Solidity::Cut,
        };
        let mut instance = Self {
            object: number,
            part: index,
            solidity,
            has_shadows: object.shadows,
            to_view,
            faces: match faces {
                _ if sprites.is_some() => Faces::Both,
                Some(faces) => faces,
                None if material.double_sided => Faces::Both,
                None => Faces::Front,
            },
            sprites,
            mesh: &part.mesh,
            material,
            shading,
            is_pbr,
            to_lens,
            to_lens_f32: to_lens.as_affine3a(),
            normals_to_view: (cofactors / if is_mirrored { -largest } else { largest })
                .as_mat3()
                .into(),
            is_mirrored,
            clusters: 0..0,
            eye: eye.as_vec3().into(),
        };
        let mesh = part.mesh.clusters();
        if instance.footprint(&mesh.bounds, lens).is_some() {
            instance.clusters = 0..mesh.clusters.len();
        }
        instance
    }

    pub fn alpha(&self) -> Alpha<'a> {
        self.material.alpha_on(self.mesh, self.is_pbr)
    }

    /// One of its mesh's packets. One of sprites is made in `spare`, with normals only if asked.
    #[inline(always)]
    pub fn packet<'b>(
        &'b self,
        index: usize,
        needs_normals: bool,
        spare: &'b mut Option<Packet>,
    ) -> &'b Packet {
        match (self.mesh.clusters().packet(index), &self.sprites) {
            (Some(packet), _) => packet,
            (None, Some(sprites)) => spare.insert(sprites.packet(self.mesh, index, needs_normals)),
            (None, None) => unreachable!("a mesh has packets or sprites"),
        }
    }

    /// Those of its box, in view space.
    pub fn corners(&self) -> [DVec3; 8] {
        self.mesh.clusters().bounds.corners().map(|corner| self.to_view.transform_point3(corner))
    }

    /// The same in the world, with no rounding that depends on the camera. The ground has none.
    pub fn corners_in_world(&self, scene: &Scene) -> impl Iterator<Item = DVec3> {
        let object = self.object.map(|index| &scene.objects[index as usize]);
        let to_world = object.map(|it| it.transform * it.parts[self.part as usize].transform);
        let corners = self.mesh.clusters().bounds.corners();
        to_world.into_iter().flat_map(move |it| corners.map(|corner| it.transform_point3(corner)))
    }

    /// Whether a triangle is left out, given which way it winds on the picture.
    #[inline(always)]
    pub fn culls(&self, is_clockwise: bool) -> bool {
        self.faces == if is_clockwise == self.is_mirrored { Faces::Back } else { Faces::Front }
    }

    /// Whether every triangle of the cluster is sure to be culled.
    pub fn faces_away(&self, cluster: &Cluster, lens: &Lens) -> bool {
        // Leaves slivers at the outline to the rasterizer, whose snapping may turn them over.
        const MARGIN: f32 = 0.02;
        if self.faces == Faces::Both {
            return false;
        }
        let LocalBox { min, max } = cluster.bounds;
        let (ray, radius) = if lens.is_perspective {
            (min.midpoint(max) - self.eye, min.distance(max) / 2.0)
        } else {
            (-self.eye, 0.0)
        };
        let ray = if self.faces == Faces::Back { -ray } else { ray };
        ray.dot(cluster.cone_axis.into()) > (cluster.cone_sine + MARGIN) * ray.length() + radius
    }

    /// Bounds a box of the mesh on the picture, or gives `None` if it is out of view.
    pub fn footprint(&self, bounds: &LocalBox, lens: &Lens) -> Option<Footprint> {
        // More than the rounding error of transforming a vertex, as a share of the terms summed.
        const ROUNDING: f32 = 1e-6;
        let Affine3A { matrix3, translation } = self.to_lens_f32;
        let (centre, half) = (bounds.min.midpoint(bounds.max), (bounds.max - bounds.min) * 0.5);
        let (margin, subpixels) =
            self.sprites.as_ref().map(|it| it.margins(lens)).unwrap_or_default();
        let reach = margin
            + matrix3.abs() * (half + (centre.abs() + half) * ROUNDING)
            + translation.abs() * ROUNDING;
        let centre = matrix3 * centre + translation;
        let (mut low, mut high) = (centre - reach, centre + reach);
        if !(low + high).is_finite() {
            (low, high) = (Vec3A::MIN, Vec3A::MAX);
        }
        if high.z < lens.near || low.z > lens.far {
            return None;
        }

        let nearness = lens.nearness(low.z.max(lens.near));
        if lens.is_perspective {
            let farness = 1.0 / high.z;
            (low, high) =
                ((low * nearness).min(low * farness), (high * nearness).max(high * farness));
        }
        let size = lens.size.as_vec2();
        let to_pixels = |point: Vec3A, slack: f32| {
            (point.truncate() + slack + lens.centre.as_vec2()) / SUBPIXELS as f32
        };
        let (min, max) = (to_pixels(low, -2.0 - subpixels), to_pixels(high, 2.0 + subpixels));
        let pixels = Rect {
            min: min.as_ivec2().max(glam::IVec2::ZERO),
            max: max.as_ivec2().min(lens.size - 1),
        };
        (min.cmplt(size).all() && max.min_element() >= 0.0)
            .then_some(Footprint { pixels, nearness })
    }
}
