//! The fragment shader.
//!
//! It runs in stages, each a short loop over a batch of spans. Questions about the material are
//! then asked once a batch, and the processor overlaps the long dependency chains of several spans.

use glam::{Affine3A, Vec3};

use super::Palette;
use super::film::Target;
use super::highlight::Highlight;
use super::interpolate::{Interpolator, Rays};
use super::lighting::{Lighting, Points, Reflected};
use super::paint::{LIGHT_PLANES, Lit, Output, Paint};
use super::sampler::Sampler;
use super::span_kinds::Spans;
use super::surface::{Surface, bumped, inked, receiver};
use crate::scene::{Color, Filter};
use crate::simd::{F32, Simd, Vec3x};

/// Spans in a batch. On the `floor` benchmark, 8 to 16 measure alike; 2 and 32 are over a tenth slower.
pub const BATCH_SIZE: usize = 12;
/// How much of what is behind the ground a full shadow takes away.
const GROUND_SHADOW: f32 = 0.55;

/// Spans of one paint. Its methods take a surface for each of them.
pub struct Batch<'a, P> {
    pub spans: P,
    pub rays: &'a Rays,
    pub palette: &'a Palette<'a>,
    pub paint: &'a Paint<'a>,
}

/// A stage: runs the body on each surface, and can give it an interpolator at that span's pixels.
macro_rules! stage {
    (for $surface:ident in $surfaces:ident $body:block) => {
        S::run_on($surfaces, #[inline(always)] |surfaces| for $surface in surfaces $body)
    };
    (for ($at:ident, $surface:ident) in ($batch:ident, $surfaces:ident) $body:block) => {
        S::run_on($surfaces, #[inline(always)] |surfaces| {
            for (index, $surface) in surfaces.iter_mut().enumerate() {
                let $at = &Interpolator { spans: &$batch.spans, index, place: &$surface.place };
                $body
            }
        })
    };
}

impl<P> Batch<'_, P> {
    pub fn shade<S: Simd>(&self, surfaces: &mut [Surface<S>], target: &mut Target<S>)
    where
        P: Spans<S>,
    {
        let (paint, lighting) = (self.paint, self.palette.lighting);
        self.find_alpha(surfaces);
        if let Some(planes) = paint.receiver_planes {
            stage!(for (at, surface) in (self, surfaces) {
                surface.receiver = receiver(at, planes, surface.normal);
            });
        }
        if let Some(bumps) = &paint.bumps {
            self.sample(&bumps.map, surfaces);
            stage!(for (at, surface) in (self, surfaces) {
                surface.normal = bumped(at, bumps, surface.normal, surface.sample);
            });
        }
        match paint.output {
            Output::Light => self.shade_light(surfaces, target),
            Output::Shadow => {
                find_shadow_depth(lighting, surfaces);
                stage!(for (at, surface) in (self, surfaces) {
                    self.spans.expose(at.index, Color::ZERO.into(), Some(surface.alpha), target);
                });
            }
            Output::Normal => {
                let lens = &self.palette.instances.lens;
                let to_world = (lens.world_to_view.matrix3.transpose() * lens.unit).as_mat3();
                let to_color = Affine3A::from_mat3_translation(to_world * 0.5, Vec3::splat(0.5));
                stage!(for (at, surface) in (self, surfaces) {
                    let color = surface.normal.transform(&to_color).saturate();
                    self.spans.expose(at.index, color, None, target);
                });
            }
        }
    }

    /// Interpolates, and finds each fragment's alpha if the paint has any.
    pub fn find_alpha<S: Simd>(&self, surfaces: &mut [Surface<S>])
    where
        P: Spans<S>,
    {
        S::run_on(
            surfaces,
            #[inline(always)]
            |surfaces| self.interpolate(surfaces),
        );
        let Some(opacity) = self.paint.opacity else { return };
        stage!(for (at, surface) in (self, surfaces) {
            surface.alpha = match self.paint.alpha_plane {
                Some(plane) => at.attribute(plane).value.saturate() * opacity,
                None => opacity.into(),
            };
        });
        for map in self.paint.alpha_maps.iter().flatten() {
            self.sample(map, surfaces);
            stage!(for surface in surfaces {
                surface.alpha = surface.alpha * surface.sample.x.saturate();
            });
        }
    }

    #[inline(always)]
    fn interpolate<S: Simd>(&self, surfaces: &mut [Surface<S>])
    where
        P: Spans<S>,
    {
        let (rays, lit, flat_normal) = (self.rays, self.paint.lit, self.spans.flat_normal());
        let lone_map = self.paint.lone_map();
        for (index, surface) in surfaces.iter_mut().enumerate() {
            let place;
            (place, surface.position) = rays.cast(&self.spans, index);
            let at = Interpolator { spans: &self.spans, index, place: &place };
            // A lone map's footprint is all that the place is needed for, so it need not be stored.
            match lone_map {
                Some(map) => surface.footprint = map.footprint(&at),
                None => surface.place = place,
            }
            match (lit, flat_normal) {
                (Lit::PerFragment | Lit::PerFace, Some(normal)) => surface.normal = normal.into(),
                (Lit::PerFragment | Lit::PerFace, None) => {
                    surface.normal = at.direction(LIGHT_PLANES).normalize()
                }
                (Lit::PerVertex, _) => {
                    surface.light = Reflected {
                        diffuse: at.vector(LIGHT_PLANES),
                        specular: at.vector(LIGHT_PLANES + 3),
                    };
                }
                (Lit::Never, _) => surface.light = Reflected::none(),
            }
        }
    }

    fn shade_light<S: Simd>(&self, surfaces: &mut [Surface<S>], target: &mut Target<S>)
    where
        P: Spans<S>,
    {
        let paint = self.paint;
        if let Some(map) = paint.lone_map() {
            // The texels arrive in the cache while the light is summed.
            place_taps(map, surfaces);
            gather_light(self.palette.lighting, paint, surfaces);
            return match map.is_srgb() {
                true => self.expose_textured::<S, true>(map, surfaces, target),
                false => self.expose_textured::<S, false>(map, surfaces, target),
            };
        }
        paint.shininess_map.iter().for_each(|map| self.sample(map, surfaces));
        gather_light(self.palette.lighting, paint, surfaces);
        if let Some(map) = &paint.specular_map {
            self.sample(map, surfaces);
            stage!(for surface in surfaces {
                surface.light.specular = surface.light.specular * surface.sample;
            });
        }
        if let Some(map) = &paint.emissive_map {
            self.sample(map, surfaces);
            stage!(for surface in surfaces {
                surface.emitted = surface.sample * paint.emissive;
            });
        }
        paint.diffuse_map.iter().for_each(|map| self.sample(map, surfaces));

        let is_translucent = paint.opacity.is_some();
        if let Some(wireframe) = paint.wireframe {
            stage!(for (at, surface) in (self, surfaces) {
                let alpha = if is_translucent { surface.alpha } else { F32::splat(1.0) };
                let (color, alpha) = inked(at, wireframe, surface.color(at, paint), alpha);
                self.spans.expose(at.index, color, is_translucent.then_some(alpha), target);
                surface.alpha = alpha;
            });
        } else {
            stage!(for (at, surface) in (self, surfaces) {
                let alpha = is_translucent.then_some(surface.alpha);
                self.spans.expose(at.index, surface.color(at, paint), alpha, target);
            });
        }
    }

    /// Reads a lone map's taps and finishes the colour in one stage, so that no texel is stored.
    fn expose_textured<S: Simd, const IS_SRGB: bool>(
        &self,
        map: &Sampler,
        surfaces: &mut [Surface<S>],
        target: &mut Target<S>,
    ) where
        P: Spans<S>,
    {
        let paint = self.paint;
        stage!(for (at, surface) in (self, surfaces) {
            let texel = map.add::<S, IS_SRGB>(&surface.taps, Color::ZERO.into());
            let color = surface.light.on_material(paint, texel, paint.emissive.into());
            self.spans.expose(at.index, color, paint.opacity.and(Some(surface.alpha)), target);
        });
    }

    /// Leaves the map's colour in each surface's `sample`.
    fn sample<S: Simd>(&self, sampler: &Sampler, surfaces: &mut [Surface<S>])
    where
        P: Spans<S>,
    {
        if sampler.map.filter == Filter::Anisotropic {
            stage!(for (at, surface) in (self, surfaces) {
                (surface.footprint, surface.stretch) = sampler.stretched_footprint(at);
            });
            filter_stretched(sampler, surfaces);
        } else {
            stage!(for (at, surface) in (self, surfaces) {
                surface.footprint = sampler.footprint(at);
            });
            place_taps(sampler, surfaces);
            read_taps(sampler, surfaces, false);
        }
    }
}

fn gather_light<S: Simd>(lighting: &Lighting, paint: &Paint, surfaces: &mut [Surface<S>]) {
    if !matches!(paint.lit, Lit::PerFragment | Lit::PerFace) {
        return;
    }
    let Paint { highlight, shininess, .. } = *paint;
    // The usual cases are compiled apart, with their answers to the lighting's questions built in.
    macro_rules! light_with {
        ($highlight:expr, $has_gloss:expr, $has_shadows:expr) => {
            stage!(for surface in surfaces {
                surface.light = lighting.on(&Points {
                    position: surface.position,
                    normal: surface.normal,
                    highlight: $highlight,
                    shininess,
                    gloss: $has_gloss.then_some(surface.sample.x),
                    receiver: $has_shadows.then_some(&surface.receiver),
                });
            })
        };
    }
    match (highlight, paint.shininess_map.is_some(), paint.receives_shadows) {
        (Highlight::BlinnPhong, false, false) => light_with!(Highlight::BlinnPhong, false, false),
        (Highlight::Phong, false, false) => light_with!(Highlight::Phong, false, false),
        (Highlight::None, false, false) => light_with!(Highlight::None, false, false),
        (_, has_gloss, has_shadows) => light_with!(highlight, has_gloss, has_shadows),
    }
}

fn find_shadow_depth<S: Simd>(lighting: &Lighting, surfaces: &mut [Surface<S>]) {
    stage!(for surface in surfaces {
        surface.alpha = lighting.shadow_depth(surface.position, &surface.receiver) * GROUND_SHADOW;
    });
}

fn place_taps<S: Simd>(sampler: &Sampler, surfaces: &mut [Surface<S>]) {
    stage!(for surface in surfaces {
        sampler.place_taps(surface.footprint, F32::splat(1.0), &mut surface.taps);
    });
}

fn filter_stretched<S: Simd>(sampler: &Sampler, surfaces: &mut [Surface<S>]) {
    let reach = surfaces.iter().map(|surface| surface.stretch.reach()).max().unwrap_or(0);
    for i in -reach..=reach {
        stage!(for surface in surfaces {
            let (square, weight) = surface.stretch.square(surface.footprint, i);
            if weight.gt(0.0).any() {
                sampler.place_taps(square, weight, &mut surface.taps);
            } else {
                surface.taps = [None; 2];
            }
        });
        read_taps(sampler, surfaces, i > -reach);
    }
}

/// Sets each surface's `sample` to the sum of its taps, or adds that to it.
fn read_taps<S: Simd>(sampler: &Sampler, surfaces: &mut [Surface<S>], adds: bool) {
    let black = Color::ZERO;
    if sampler.is_srgb() {
        stage!(for surface in surfaces {
            let sum = if adds { surface.sample } else { Vec3x::splat(black) };
            surface.sample = sampler.add::<S, true>(&surface.taps, sum);
        });
    } else {
        stage!(for surface in surfaces {
            let sum = if adds { surface.sample } else { Vec3x::splat(black) };
            surface.sample = sampler.add::<S, false>(&surface.taps, sum);
        });
    }
}
