//! The normal pass.

use bytemuck::cast;
use glam::Mat3A;

use crate::render::canvas::Window;
use crate::render::geometry::Lens;
use crate::render::shade::span::Spans;
use crate::simd::{Column3, LANES, Simd16, Slot, set_bits, vectorized};

/// Writes each fragment's normal, in world space, to its pixel. No two may share a pixel.
pub fn write_normals<S: Simd16>(
    spans: Spans<S>,
    normals: &Column3,
    lens: &Lens,
    window: &mut Window,
) {
    let to_world = Mat3A::from((lens.world_to_view.matrix3.transpose() * lens.unit).as_mat3());
    vectorized!(
        S,
        for index in 0..spans.fragment_count() / LANES {
            let normals = normals.get(Slot::<S>::span(index)).transform_vector(&to_world);
            let of_lane = |lane: usize| cast(normals.lane(lane).to_array());
            match spans {
                Spans::Whole(blocks) => {
                    window.write::<3>(blocks[index].block.into(), std::array::from_fn(of_lane));
                }
                Spans::Partial(spans) => {
                    let (x, y) = (spans[index].x(), spans[index].y());
                    for lane in set_bits(spans[index].coverage.gt(0.0).bits()) {
                        window.put::<3>(
                            x.lanes()[lane] as usize,
                            y.lanes()[lane] as usize,
                            of_lane(lane),
                        );
                    }
                }
            }
        }
    );
}
