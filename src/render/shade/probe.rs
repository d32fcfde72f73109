//! Runs the lighting stage with no picture around it, to measure a model's reflection.

use bytemuck::zeroed_box;
use glam::Vec3;

use super::light::{Ambient, LightSum, Lighting, Source};
use super::material::{BoundMaterial, Frequency, MaterialSample};
use super::varying::Surface;
use crate::render::look::Look;
use crate::scene::{Color, Material, Scene};
use crate::simd::{BATCH_SPANS, Column3, F32, Instantiate, LANES, Simd16, Slot, Vec3x};

/// What a shading model makes of a white light of intensity 1, before the material's colours apply.
/// A white Lambert surface under a light overhead gives a `diffuse` of 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reflected {
    /// The factor on the diffuse colour.
    pub diffuse: Color,
    /// The factor on the specular colour.
    pub specular: Color,
}

pub struct Probe<'a> {
    pub scene: &'a Scene,
    pub material: &'a Material,
    pub look: &'a Look,
    pub to_light: Vec3,
    pub to_eyes: &'a [Vec3],
}

impl Instantiate for Probe<'_> {
    type Output = Vec<Reflected>;

    fn with<S: Simd16>(self) -> Self::Output {
        let Material { shininess, shading, tint_specular, .. } = *self.material;
        let pbr = self.material.pbr.clone();
        let white = Material {
            shininess,
            shading,
            tint_specular,
            pbr,
            specular: Color::ONE,
            ..Material::default()
        };
        let material = BoundMaterial::for_probe(&white, self.scene, self.look);
        if material.frequency == Frequency::Never {
            return vec![Reflected::default(); self.to_eyes.len()];
        }
        let lighting =
            Lighting { sources: vec![Source::white(self.to_light)], ambient: Ambient::NONE };
        let (mut surface, mut sample) = (zeroed_box::<Surface>(), zeroed_box::<MaterialSample>());
        material.pbr.iter().for_each(|pbr| sample.pbr.fill_without_maps::<S>(pbr));

        let (mut light, mut found) = (LightSum::<S>::new(), Vec::new());
        for to_eyes in self.to_eyes.chunks(BATCH_SPANS * LANES) {
            surface.count = to_eyes.len().next_multiple_of(LANES);
            for (span, to_eyes) in to_eyes.chunks(LANES).enumerate() {
                let along = |axis: usize| {
                    F32::<S>::new(std::array::from_fn(|lane| to_eyes[lane % to_eyes.len()][axis]))
                };
                surface.to_eye.set(Slot::span(span), Vec3x::new(along(0), along(1), along(2)));
                surface.normal.set(Slot::<S>::span(span), Vec3::Z);
            }
            sample.pbr.clearcoat_normal = surface.normal;
            light.sum(&lighting, &surface, &material, &mut sample);
            found.extend((0..to_eyes.len()).map(|i| {
                let read = |Column3(columns): &Column3| {
                    let slot = Slot::<S>::span(i / LANES);
                    Color::from_array(
                        [0, 1, 2].map(|channel| columns[channel][slot].lanes()[i % LANES]),
                    )
                };
                Reflected {
                    diffuse: read(&light.reflection.diffuse),
                    specular: read(&light.reflection.specular),
                }
            }));
        }
        found
    }
}
