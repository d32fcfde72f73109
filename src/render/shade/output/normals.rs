//! The normal pass.

use bytemuck::cast;
use glam::{Mat3A, Vec3};

use crate::render::canvas::{Window, Word};
use crate::render::geometry::Lens;
use crate::render::shade::span::Spans;
use crate::simd::{Column3, LANES, Simd16, Slot, set_bits, vectorized};

/// Writes each fragment's normal, in world space, to its pixel: as three floats if there is room
/// for them, and else as a colour. No two fragments may share a pixel.
pub fn write_normals<S: Simd16>(
    spans: Spans<S>,
    normals: &Column3,
    lens: &Lens,
    window: &mut Window,
) {
    let to_world = Mat3A::from((lens.world_to_view.matrix3.transpose() * lens.unit).as_mat3());
    let as_color = |normal: Vec3| [(normal * 127.5 + 128.0).as_u8vec3().extend(u8::MAX).into()];
    match window.words_per_pixel {
        1 => write(spans, normals, &to_world, window, as_color),
        _ => write::<S, 3>(spans, normals, &to_world, window, cast),
    }
}

fn write<S: Simd16, const WORDS: usize>(
    spans: Spans<S>,
    normals: &Column3,
    to_world: &Mat3A,
    window: &mut Window,
    pack: impl Fn(Vec3) -> [Word; WORDS],
) {
    vectorized!(
        S,
        for index in 0..spans.fragment_count() / LANES {
            let normals = normals.get(Slot::<S>::span(index)).transform_vector(to_world);
            let of_lane = |lane: usize| pack(normals.lane(lane));
            match spans {
                Spans::Whole(blocks) => {
                    window.write(blocks[index].block.into(), std::array::from_fn(of_lane))
                }
                Spans::Partial(spans) => {
                    let (x, y) = (spans[index].x(), spans[index].y());
                    for lane in set_bits(spans[index].coverage.gt(0.0).bits()) {
                        window.put(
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
