//! What shines on a frame: settles the lights and the sky, and draws their depth maps.

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::canvas::Picture;
use super::error::RenderError;
use super::geometry::{Faces, Instances, Purpose};
use super::look::Look;
use super::shade::{Ambient, Lighting, Source};
use super::shadow::{self, Aim, Backdrop, DepthMap, Shadow, SkyMap, Skylight};
use super::tiles::Tiles;
use crate::scene::environment::Patch;
use crate::scene::{Color, Environment, EnvironmentMap, Light, LightKind, Scene, Shadows, View};
use crate::simd::Simd16;

/// A scene of more triangles is drawn from fewer patches of the sky.
const DENSE: u64 = 500_000;

/// Lights and a sky, in the world.
pub struct Illumination {
    /// Each with its angular radius if it is one of the environment's suns, and else 0.
    lights: Vec<(Light, f32)>,
    environment: Option<Environment>,
    has_occlusion: bool,
}

/// The memory of an [`Illumination`]'s maps.
#[derive(Default)]
pub struct DepthMaps {
    of_lights: Vec<DepthMap>,
    of_sky: Vec<SkyMap>,
}

/// What is being lit.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub scene: &'a Scene,
    pub look: &'a Look,
    pub seen: &'a Instances<'a>,
}

impl Illumination {
    pub fn of(scene: &Scene, view: &View) -> Self {
        Self::new(scene, scene.lights_in(view), scene.environment.clone())
    }

    /// What stands in for the default rig under physically based shading.
    pub fn studio(scene: &Scene) -> Self {
        let studio = Environment { intensity: scene.rig.intensity, ..Environment::studio() };
        Self::new(scene, Vec::new(), Some(studio))
    }

    fn new(scene: &Scene, lights: Vec<Light>, environment: Option<Environment>) -> Self {
        let is_sky_alone = lights.is_empty() && environment.is_some();
        let has_occlusion = scene.occlusion || is_sky_alone && (scene.shadows || scene.ground);
        let mut lights: Vec<_> = lights.into_iter().map(|light| (light, 0.0)).collect();
        if let Some(environment) = &environment {
            let to_world = scene.environment_to_world(environment);
            lights.extend(environment.map.suns().iter().map(|sun| {
                let direction = to_world * -sun.direction.as_dvec3();
                let light = Light {
                    color: sun.color * environment.intensity,
                    shadows: has_occlusion
                        .then_some(Shadows { softness: 4.0, ..Shadows::default() }),
                    ..Light::new(LightKind::Directional { direction })
                };
                (light, sun.radius)
            }));
        }
        Self { lights, environment, has_occlusion }
    }

    /// Draws the maps that it needs, and takes it to view space.
    pub fn prepare<'a, S: Simd16>(
        &'a self,
        subject: Subject,
        tiles: &mut Tiles<S>,
        DepthMaps { of_lights, of_sky }: &'a mut DepthMaps,
    ) -> Result<Lighting<'a>, RenderError> {
        let (scene, camera) = (subject.scene, &subject.seen.lens);
        let aims: Vec<_> =
            self.lights.iter().map(|(light, _)| shadow::aim(light, subject.seen)).collect();
        draw_shadow_maps(subject, &aims, tiles, of_lights)?;
        let mut maps = of_lights.iter();
        let sources = self.lights.iter().zip(&aims).map(|((light, radius), aim)| {
            let shadow = aim
                .as_ref()
                .map(|aim| Shadow::new(aim.lenses.iter().zip(&mut maps), aim.kernel, camera));
            Source::new(light, *radius, shadow, camera)
        });

        let environment = self.environment.as_ref();
        let to_world = environment.map_or(DMat3::IDENTITY, |it| scene.environment_to_world(it));
        let is_dense = scene.triangle_count() > DENSE;
        let patches = match environment {
            _ if !self.has_occlusion => &[],
            Some(environment) => environment.map.patches(is_dense),
            None => EnvironmentMap::even_patches(is_dense),
        };
        let skylights = draw_sky_maps(subject, patches, to_world, tiles, of_sky)?;
        let view_to_map =
            to_world.transpose() * (camera.world_to_view.matrix3 * camera.unit).transpose();
        let color = environment.map_or(scene.ambient, |it| Color::splat(it.intensity));
        let ambient = Ambient::new(color, environment.map(|it| &*it.map), view_to_map, skylights);
        Ok(Lighting { sources: sources.collect(), ambient })
    }
}

fn draw_shadow_maps<S: Simd16>(
    Subject { scene, look, .. }: Subject,
    aims: &[Option<Aim>],
    tiles: &mut Tiles<S>,
    maps: &mut Vec<DepthMap>,
) -> Result<(), RenderError> {
    let lenses = aims.iter().flatten().flat_map(|aim| aim.lenses.iter().map(move |it| (aim, it)));
    maps.resize_with(lenses.clone().count(), DepthMap::default);
    for ((aim, lens), map) in lenses.zip(maps) {
        // A wall keeps the light out whichever way it faces.
        let casters = Instances::casting(scene, look, aim.backdrop, Faces::Both, lens);
        let (picture, cells) = map.reshape(lens.size)?;
        tiles.run(&casters, Purpose::Shadow, [picture].into(), &|worker, job, holes, windows| {
            worker.draw_depth_map(job, holes, &mut windows[0], Some(cells));
        });
        map.summarise(aim.kernel);
    }
    Ok(())
}

/// The maps are fitted to the scene and not to the view, so that nothing moves with the camera.
fn draw_sky_maps<'a, S: Simd16>(
    Subject { scene, look, seen }: Subject,
    patches: &[Patch],
    to_world: DMat3,
    tiles: &mut Tiles<S>,
    maps: &'a mut Vec<SkyMap>,
) -> Result<Vec<Skylight<'a>>, RenderError> {
    if patches.is_empty() {
        return Ok(Vec::new());
    }
    let (camera, casters) = (&seen.lens, seen.with_shadows().filter(|it| it.object.is_some()));
    let floor = Backdrop::find(casters.clone(), seen.with_shadows());
    let others =
        casters.filter(|it| it.object.zip(Some(it.part)) != floor.as_ref().map(|floor| floor.id));
    let corners: Vec<DVec3> = others.flat_map(|it| it.corners_in_world(scene)).collect();
    // With nothing else in it, a scene is its floor.
    let corners = if corners.is_empty() {
        scene.bounds().map_or(Vec::new(), |it| it.corners().into())
    } else {
        corners
    };
    let lens_of =
        |patch: &Patch| SkyMap::lens(to_world * patch.direction.as_dvec3().normalize(), &corners);
    let lenses: Vec<_> =
        patches.iter().map(lens_of).take_while(|lens| lens.unit.is_normal()).collect();

    maps.resize_with(lenses.len(), SkyMap::default);
    let mut depths = [(); 2].map(|()| vec![0.0; SkyMap::TEXELS]);
    for (lens, map) in lenses.iter().zip(&mut *maps) {
        let to_light = camera.world_to_view.matrix3 * lens.world_to_view.matrix3.row(2);
        let left_out = floor.as_ref().and_then(|floor| floor.needless_from(to_light));
        for (faces, depths) in [Faces::Front, Faces::Back].into_iter().zip(&mut depths) {
            let casters = Instances::casting(scene, look, left_out, faces, lens);
            tiles.run(
                &casters,
                Purpose::Occlusion,
                [Picture::new(depths)].into(),
                &|worker, job, holes, windows| {
                    worker.draw_depth_map(job, holes, &mut windows[0], None);
                },
            );
        }
        map.fill(&depths)?;
    }
    maps.par_iter_mut().for_each(SkyMap::reduce);
    let skylights = patches.iter().zip(&lenses).zip(&*maps);
    Ok(skylights.map(|((patch, lens), map)| Skylight::new(patch, lens, map, camera)).collect())
}
