//! The fragments of one material on a tile.

use crate::render::shade::span::{Span, WholeBlock};
use crate::simd::{I32, LANES, Mask, Simd16};

/// A block with this many fragments of one material is shaded in place. Fewer are packed with
/// others. On the `still` benchmarks, anything from 7 to 13 measures alike.
const NEARLY_FULL: u32 = 10;

// One thread writes it for every span, so it shares no cache line with what the others read.
#[repr(align(128))]
pub struct Queue<S: Simd16> {
    pub material: usize,
    pub whole: Vec<WholeBlock>,
    pub spans: Vec<Span<S>>,
    /// The places, planes and coverage of scattered fragments, which are not yet in spans.
    scattered: [Vec<i32>; 3],
}

impl<S: Simd16> Queue<S> {
    pub fn new() -> Self {
        Self { material: 0, whole: Vec::new(), spans: Vec::new(), scattered: Default::default() }
    }

    pub fn open(&mut self, material: usize) {
        self.material = material;
        self.whole.clear();
        self.spans.clear();
        self.scattered.iter_mut().for_each(Vec::clear);
    }

    /// Takes the given lanes of a block.
    #[inline(always)]
    pub fn push(&mut self, span: Span<S>, lanes: u16) {
        if lanes.count_ones() >= NEARLY_FULL {
            let coverage = Mask::from_bits(lanes).keep(span.coverage);
            return self.spans.push(Span { coverage, ..span });
        }
        let [places, planes, coverage] = &mut self.scattered;
        span.places.append_to(places, lanes);
        span.planes.append_to(planes, lanes);
        span.coverage.to_bits().append_to(coverage, lanes);
    }

    /// Makes spans of the scattered fragments.
    pub fn close(&mut self) {
        let [places, planes, coverage] = &mut self.scattered;
        let (Some(&last_place), Some(&last_planes)) = (places.last(), planes.last()) else {
            return;
        };
        // Lanes that stay unused repeat the last fragment, so that they compute nothing wild.
        let length = places.len().next_multiple_of(LANES);
        places.resize(length, last_place);
        planes.resize(length, last_planes);
        coverage.resize(length, 0);
        let [places, planes, coverage] =
            self.scattered.each_ref().map(|list| list.as_chunks::<LANES>().0);
        self.spans.extend((0..length / LANES).map(|i| Span {
            places: I32::new(places[i]),
            planes: I32::new(planes[i]),
            coverage: I32::new(coverage[i]).to_float_bits(),
            block: None,
            is_uniform: false,
        }));
    }
}
