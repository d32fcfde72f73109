//! The fragment shader.
//!
//! It runs in stages, each a short loop down the columns of a batch. Questions about the material
//! are then asked once a batch, and the processor overlaps the work on many fragments.

use super::fragments::Fragments;
use super::light::{LightSum, Lighting, radiance};
use super::material::{BoundMaterial, Frequency, Lookups, MaterialSample};
use super::output::{Target, Transmittance, draw_edges, tone_map, write_normals};
use super::span::Spans;
use super::uniforms::Uniforms;
use super::varying::{Pixels, Rays, Surface, Varyings};
use crate::render::canvas::Window;
use crate::render::raster::Visibility;
use crate::render::tile::Tile;
use crate::scene::ToneMapping;
use crate::simd::{Column3, Simd16, Slot, vectorized};

/// What the stages hand on to each other.
struct Batch<S: Simd16> {
    surface: Box<Surface>,
    lookups: Lookups<S>,
    sample: Box<MaterialSample>,
    light: LightSum<S>,
    colors: Box<Column3>,
}

impl<S: Simd16> Batch<S> {
    /// Finds all that goes into the fragments' colours, and their alpha if the material has any.
    fn shade(&mut self, varyings: &Varyings, material: &BoundMaterial, lighting: &Lighting) {
        let Self { surface, lookups, sample, light, .. } = self;
        lookups.start_batch();
        // The texels arrive in the cache while the surface is interpolated.
        material.diffuse_map.iter().for_each(|map| map.prepare(varyings, lookups));
        if material.has_surface() {
            surface.interpolate::<S>(
                varyings,
                material.receiver_planes,
                material.model.needs_exact_v(),
            );
        }
        sample.sample(material, varyings, lookups);
        sample.apply_normal_map(material, varyings, lookups, &mut surface.normal);

        match material.frequency {
            _ if material.is_shadow_catcher => {
                light.catch_shadows(lighting, surface, material, sample)
            }
            Frequency::PerFragment | Frequency::PerFace => {
                light.sum(lighting, surface, material, sample);
            }
            Frequency::PerVertex => light.interpolate(varyings, material),
            Frequency::Never => light.clear(),
        }
    }

    /// Applies the lighting equation, and adds the colours to the target.
    fn output(
        &mut self,
        spans: Spans<S>,
        varyings: &Varyings,
        material: &BoundMaterial,
        target: &mut Target<S>,
    ) {
        let Self { sample, light, colors, .. } = self;
        let (maps, light, colors) = (&**sample, &*light.reflection, &mut **colors);
        if material.is_plain() && !target.is_tinted() {
            // Most colours need nothing more, and so are never stored.
            let alphas = material.opacity.and(Some(&maps.alpha));
            return target.add(
                spans,
                alphas,
                #[inline(always)]
                move |slot| {
                    radiance(maps.at(material, slot).known_plain(true), light, slot).saturate()
                },
            );
        }
        let tone = material.tone.unwrap_or((1.0, ToneMapping::None));
        vectorized!(S, |colors| for slot in Slot::<S::Native>::up_to(varyings.count) {
            colors.set(slot, tone_map(radiance(maps.at(material, slot), light, slot), tone));
        });
        if let Some(wireframe) = material.wireframe {
            draw_edges::<S>(
                wireframe,
                varyings,
                colors,
                material.opacity.and(Some(&mut sample.alpha)),
            );
        }
        let is_glass = material.pbr.as_ref().is_some_and(|pbr| pbr.is_glass());
        target.tint(spans, colors, is_glass.then_some((&light.transmitted, &mut sample.alpha)));
        target.add(
            spans,
            material.opacity.and(Some(&sample.alpha)),
            #[inline(always)]
            |slot| colors.get(slot),
        );
    }
}

/// How a visibility buffer stands to the translucent layers of its tile.
pub enum Layer<'a, S: Simd16> {
    /// There are none.
    Alone,
    /// It is seen through them.
    Behind(&'a Transmittance<S>),
    /// It is seen through them, and becomes one of them: the first, or a later one of the same triangles.
    Joining { layers: &'a mut Transmittance<S>, is_first: bool },
}

/// One thread's memory for shading.
pub struct Shader<S: Simd16> {
    fragments: Fragments<S>,
    pixels: Box<Pixels>,
    batch: Batch<S>,
}

impl<S: Simd16> Shader<S> {
    pub fn new() -> Self {
        use bytemuck::zeroed_box;
        let batch = Batch {
            surface: zeroed_box(),
            lookups: Lookups::new(),
            sample: zeroed_box(),
            light: LightSum::new(),
            colors: zeroed_box(),
        };
        Self { fragments: Fragments::new(), pixels: zeroed_box(), batch }
    }

    /// Adds what the tile's samples see to the target, and counts the fragments.
    pub fn shade(
        &mut self,
        tile: Tile,
        visibility: &Visibility<S>,
        mut layer: Layer<S>,
        uniforms: &Uniforms,
        target: &mut Target<S>,
    ) -> u64 {
        let Self { fragments, pixels, batch } = self;
        let transmittance = match &layer {
            Layer::Alone => None,
            Layer::Behind(layers) => Some(layers.by_sample()),
            Layer::Joining { layers, .. } => Some(layers.by_sample()),
        };
        let is_later = matches!(layer, Layer::Joining { is_first: false, .. });
        let count = fragments.collect(tile, visibility, transmittance, is_later, uniforms);
        let rays = &Rays::new(&uniforms.instances.lens, tile);
        fragments.for_each_batch(uniforms, |material, spans| {
            target.prefetch(spans);
            let varyings = pixels.load(spans, fragments.planes(), material.plane_count, rays);
            batch.shade(&varyings, material, &uniforms.lightings[material.lighting]);
            batch.output(spans, &varyings, material, target);
            if let (Layer::Joining { layers, .. }, Spans::Partial(spans)) = (&mut layer, spans) {
                layers.dim(spans, &batch.sample.alpha);
            }
        });
        target.end_layer();
        count
    }

    /// Writes what is left of the tile over the background.
    pub fn resolve(tile: Tile, uniforms: &Uniforms, target: &mut Target<S>) {
        let sky = uniforms.shows_environment.then(|| {
            let (rays, ambient) =
                (Rays::new(&uniforms.instances.lens, tile), &uniforms.lightings[0].ambient);
            move |pixel| ambient.background(rays.through(pixel))
        });
        target.resolve(sky.as_ref().map(|sky| sky as _));
    }

    /// Writes the normal that each pixel sees. The visibility buffer must have one sample.
    pub fn write_normals(
        &mut self,
        tile: Tile,
        visibility: &Visibility<S>,
        uniforms: &Uniforms,
        window: &mut Window,
    ) {
        let Self { fragments, pixels, batch: Batch { surface, lookups, sample, .. } } = self;
        fragments.collect(tile, visibility, None, false, uniforms);
        let rays = &Rays::new(&uniforms.instances.lens, tile);
        window.fill([0; 4]);
        fragments.for_each_batch(uniforms, |material, spans| {
            let varyings = &pixels.load(spans, fragments.planes(), material.plane_count, rays);
            lookups.start_batch();
            surface.interpolate::<S>(varyings, None, false);
            sample.apply_normal_map(material, varyings, lookups, &mut surface.normal);
            write_normals(spans, &surface.normal, &uniforms.instances.lens, window);
        });
    }
}
