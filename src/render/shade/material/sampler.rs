//! Texture filtering, in three stages: the pixels' footprints, the taps that cover them, and the
//! taps' texels.

use super::footprint::{Footprints, Layout};
use super::taps::Taps;
use crate::render::shade::varying::{PlaneIndex, Varyings};
use crate::scene::pyramid::{Content, Pyramid};
use crate::scene::{Filter, TextureMap};
use crate::simd::{Column3, Simd16};

pub struct Sampler<'a> {
    pub map: &'a TextureMap,
    pyramid: &'a Pyramid,
    layout: Layout,
}

/// The texels that a batch reads.
pub struct Lookups<S: Simd16> {
    /// What the taps were placed for, if they can be used again.
    layout: Option<Layout>,
    footprints: Box<Footprints>,
    taps: Taps<S>,
}

impl<S: Simd16> Lookups<S> {
    pub fn new() -> Self {
        Self { layout: None, footprints: bytemuck::zeroed_box(), taps: Taps::new() }
    }

    pub fn start_batch(&mut self) {
        self.layout = None;
    }
}

impl<'a> Sampler<'a> {
    pub fn new(map: &'a TextureMap, content: Content, uv_planes: PlaneIndex) -> Self {
        let (pyramid, &TextureMap { filter, wrap, .. }) = (map.texture.pyramid(content), map);
        let (size, last_level) = (pyramid.levels[0].size, (pyramid.levels.len() - 1) as f32);
        Self { map, pyramid, layout: Layout { uv_planes, size, last_level, filter, wrap } }
    }

    /// Whether both give the same colours.
    pub fn reads_like(&self, other: &Self) -> bool {
        std::ptr::eq(self.pyramid, other.pyramid) && self.layout == other.layout
    }

    /// The map's colour at each fragment, as linear light. Alpha is in the first column alone.
    pub fn sample<S: Simd16>(
        &self,
        varyings: &Varyings,
        lookups: &mut Lookups<S>,
        colors: &mut Column3,
    ) {
        if self.layout.filter != Filter::Anisotropic {
            self.prepare(varyings, lookups);
            return lookups.taps.filter(self.pyramid, false, colors);
        }
        let (Self { pyramid, layout, .. }, Lookups { footprints, taps, .. }) =
            (self, &mut *lookups);
        let levels = &pyramid.levels[layout.find_rows_of_squares::<S>(varyings, footprints)];
        // From the centre outwards, on one side and the other in turn.
        for i in std::iter::successors(Some(0), |&i| Some(if i > 0 { -i } else { 1 - i })) {
            if !layout.step_to::<S>(i, varyings.count, footprints) {
                break;
            }
            taps.place(varyings.count, footprints, layout, &pyramid.texels, levels);
            taps.filter(pyramid, i != 0, colors);
        }
        lookups.layout = None;
    }

    /// Places the taps of an isotropic filter and starts fetching their texels, unless an earlier
    /// call has.
    pub fn prepare<S: Simd16>(&self, varyings: &Varyings, lookups: &mut Lookups<S>) {
        let (Self { pyramid, layout, .. }, Lookups { layout: placed, footprints, taps }) =
            (self, lookups);
        let levels = match layout.filter {
            _ if *placed == Some(*layout) => return,
            Filter::Nearest | Filter::Bilinear => layout.find_centres::<S>(varyings, footprints),
            Filter::Trilinear | Filter::Pixelated => layout.find_squares::<S>(varyings, footprints),
            Filter::Anisotropic => return,
        };
        taps.place(varyings.count, footprints, layout, &pyramid.texels, &pyramid.levels[levels]);
        *placed = Some(*layout);
    }
}
