//! The fragment shader.
//!
//! It runs in stages, each a short loop over a batch of spans. Questions about the material are
//! then asked once a batch, and the processor overlaps the long dependency chains of several spans.

use glam::Vec3;

use super::Palette;
use super::film::Film;
use super::fragments::Span;
use super::lighting::Reflected;
use super::paint::{LIGHT_PLANES, Lit, NEARNESS_PLANE, Paint};
use super::planes::Plane;
use super::sampler::{Sampler, Varying};
use crate::render::tile::{SUBPIXELS, TILE_SIDE, Tile};
use crate::scene::Color;
use crate::simd::{F32, Simd, Vec3x, vectorized};

/// Spans in a batch.
pub const BATCH_SIZE: usize = 8;

/// What the stages hand on about a span.
#[derive(Clone, Copy)]
pub struct Surface<S: Simd> {
    /// Pixels from the tile's first.
    x: F32<S>,
    y: F32<S>,
    /// Undoes the division in the planes.
    w: F32<S>,
    /// The change of `1 / w` from one pixel to the next, in x and in y.
    w_slope: [F32<S>; 2],
    position: Vec3x<S>,
    normal: Vec3x<S>,
    /// The diffuse map times the vertex colour.
    texel: Vec3x<S>,
    emissive_texel: Vec3x<S>,
    light: Reflected<S>,
}

impl<S: Simd> Surface<S> {
    pub fn blank() -> Self {
        let (zero, black) = (F32::splat(0.0), Vec3x::splat(Color::ZERO));
        Self {
            x: zero,
            y: zero,
            w: zero,
            w_slope: [zero; 2],
            position: black,
            normal: black,
            texel: black,
            emissive_texel: black,
            light: Reflected { diffuse: black, specular: black },
        }
    }
}

/// Spans of one paint.
pub struct Batch<'a, S: Simd> {
    pub tile: Tile,
    pub palette: &'a Palette<'a>,
    pub paint: &'a Paint<'a>,
    pub planes: &'a [Plane],
    pub spans: &'a [Span<S>],
}

/// Which of a surface's colours a map multiplies.
type Target<S> = fn(&mut Surface<S>) -> &mut Vec3x<S>;

impl<S: Simd> Batch<'_, S> {
    pub fn shade(&self, surfaces: &mut [Surface<S>], film: &mut Film<S>) {
        let paint = self.paint;
        vectorized!(S, self.interpolate(surfaces));
        self.apply(&paint.diffuse_map, surfaces, |surface| &mut surface.texel);
        self.apply(&paint.emissive_map, surfaces, |surface| &mut surface.emissive_texel);
        if matches!(paint.lit, Lit::PerFragment | Lit::PerFace) {
            vectorized!(S, self.light(surfaces));
        }
        self.apply(&paint.specular_map, surfaces, |surface| &mut surface.light.specular);
        vectorized!(S, self.combine(surfaces, film));
    }

    #[inline(always)]
    fn interpolate(&self, surfaces: &mut [Surface<S>]) {
        let (paint, lens) = (self.paint, &self.palette.instances.lens);
        let to_view = lens.view_to_lens.truncate().recip();
        let (ray_step, first_ray) = (
            (to_view * f64::from(SUBPIXELS)).as_vec2(),
            (to_view * lens.first_pixel_of(self.tile)).as_vec2(),
        );
        // A pixel's centre may lie outside its triangle, even beyond the triangle's horizon.
        let least_nearness = lens.nearness(2.0 * lens.far).max(1e-18);

        for (span, surface) in self.spans.iter().zip(surfaces) {
            surface.x = (span.pixels & (TILE_SIDE - 1)).to_float();
            surface.y = (span.pixels >> TILE_SIDE.ilog2()).to_float();
            let nearness = self.evaluate(span, surface, NEARNESS_PLANE);
            let depth;
            if lens.is_perspective {
                depth = F32::splat(1.0) / nearness.value.max(least_nearness);
                (surface.w, surface.w_slope) = (depth, nearness.slope);
            } else {
                depth = nearness.value * -1.0;
                (surface.w, surface.w_slope) = (F32::splat(1.0), [F32::splat(0.0); 2]);
            }

            match paint.lit {
                Lit::PerFragment | Lit::PerFace => {
                    let ray_x = surface.x.mul_add(ray_step.x, first_ray.x);
                    let ray_y = surface.y.mul_add(ray_step.y, first_ray.y);
                    surface.position =
                        Vec3x::new(ray_x * surface.w, ray_y * surface.w, depth * -1.0);
                    surface.normal = self.vector(span, surface, LIGHT_PLANES).normalize();
                }
                Lit::PerVertex => {
                    surface.light.diffuse = self.vector(span, surface, LIGHT_PLANES);
                    surface.light.specular = self.vector(span, surface, LIGHT_PLANES + 3);
                }
                Lit::Never => {
                    surface.light =
                        Reflected { diffuse: Color::ZERO.into(), specular: Color::ZERO.into() }
                }
            }
            surface.texel = match paint.colors {
                Some(first_plane) => self.vector(span, surface, first_plane),
                None => Color::ONE.into(),
            };
            if paint.emissive_map.is_some() {
                surface.emissive_texel = Color::ONE.into();
            }
        }
    }

    /// Multiplies one of each surface's colours by a map.
    fn apply(&self, map: &Option<Sampler>, surfaces: &mut [Surface<S>], target: Target<S>) {
        let Some(sampler) = map else { return };
        let mut texels = [Vec3x::splat(Vec3::ZERO); BATCH_SIZE];
        vectorized!(S, {
            for ((span, surface), texel) in self.spans.iter().zip(&*surfaces).zip(&mut texels) {
                let u = self.attribute(span, surface, sampler.first_plane);
                let v = self.attribute(span, surface, sampler.first_plane + 1);
                *texel = sampler.sample(u, v);
            }
            for (surface, texel) in surfaces.iter_mut().zip(&texels) {
                let color = target(surface);
                *color = *color * *texel;
            }
        });
    }

    #[inline(always)]
    fn light(&self, surfaces: &mut [Surface<S>]) {
        let Paint { highlight, shininess, .. } = *self.paint;
        for surface in surfaces {
            surface.light =
                self.palette.lighting.at(surface.position, surface.normal, highlight, shininess);
        }
    }

    #[inline(always)]
    fn combine(&self, surfaces: &[Surface<S>], film: &mut Film<S>) {
        let paint = self.paint;
        for (span, &Surface { texel, emissive_texel, light, .. }) in self.spans.iter().zip(surfaces)
        {
            let emitted = if paint.emissive_map.is_some() {
                emissive_texel * paint.emissive
            } else {
                paint.emissive.into()
            };
            let highlight =
                if paint.tint_specular { light.specular * texel } else { light.specular };
            let scattered = light.diffuse.mul_add(paint.diffuse, paint.ambient);
            let color = texel.mul_add(scattered, highlight.mul_add(paint.specular, emitted));
            film.expose(span, color.saturate(), self.palette.image.gamma);
        }
    }

    /// One of the planes of each fragment's triangle, at the fragment's pixel.
    ///
    /// No operation is fused, so that every instruction set picks the same texels.
    #[inline(always)]
    fn evaluate(&self, span: &Span<S>, at: &Surface<S>, plane: u32) -> Varying<S> {
        let planes = &self.planes[plane as usize..];
        let [a, b, c] = if span.is_uniform {
            let [a, b, c, _] = planes[span.planes.lanes()[0] as usize];
            [F32::splat(a), F32::splat(b), F32::splat(c)]
        } else {
            F32::gather_rows(planes, &span.planes)
        };
        Varying { value: a * at.x + (b * at.y + c), slope: [a, b] }
    }

    /// An attribute with the perspective divided out, and its derivatives by the quotient rule.
    #[inline(always)]
    fn attribute(&self, span: &Span<S>, at: &Surface<S>, plane: u32) -> Varying<S> {
        let Varying { value, slope } = self.evaluate(span, at, plane);
        let value = value * at.w;
        Varying {
            value,
            slope: [
                (slope[0] - value * at.w_slope[0]) * at.w,
                (slope[1] - value * at.w_slope[1]) * at.w,
            ],
        }
    }

    #[inline(always)]
    fn vector(&self, span: &Span<S>, at: &Surface<S>, first_plane: u32) -> Vec3x<S> {
        Vec3x::new(
            self.attribute(span, at, first_plane).value,
            self.attribute(span, at, first_plane + 1).value,
            self.attribute(span, at, first_plane + 2).value,
        )
    }
}
