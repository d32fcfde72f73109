//! Points and lines as pairs of triangles that face the lens. The later stages know no difference.

use bytemuck::Zeroable;
use glam::{Affine3A, DAffine3, Vec2, Vec3, Vec3A};

use super::Lens;
use crate::render::tile::SUBPIXELS;
use crate::scene::cluster::{PACKET_SIZE, Packet};
use crate::scene::{Mesh, Scene};

/// The side in pixels below which a point might fall between the samples.
const LEAST_POINT_SIZE: f32 = 1.5;
/// Of the distance to a line's far end. Any nearer, its width would be lost in rounding.
const NEAREST_SHARE: f32 = 1e-3;

/// How one instance's sprites are widened.
pub struct Sprites {
    to_view: Affine3A,
    /// One unit to the right and one upwards in view space, in the mesh's space.
    axes: [Vec3A; 2],
    is_perspective: bool,
    /// Half their width in view space is the larger of this, and of the next times w.
    radius: f32,
    radius_per_w: f32,
    pixels: f32,
}

impl Sprites {
    pub fn new(mesh: &Mesh, scene: &Scene, to_view: DAffine3, lens: &Lens) -> Self {
        let (side, pixels) = match scene.point_size {
            _ if mesh.data().points.is_empty() => (0.0, scene.line_width),
            Some(pixels) => (0.0, pixels),
            None => (mesh.point_side(), LEAST_POINT_SIZE),
        };
        let pixels = pixels * lens.supersample;
        let (to_mesh, scale) =
            (to_view.matrix3.inverse(), to_view.matrix3.determinant().abs().cbrt());
        Self {
            to_view: to_view.as_affine3a(),
            axes: [to_mesh.x_axis, to_mesh.y_axis].map(|axis| axis.as_vec3().into()),
            is_perspective: lens.is_perspective,
            radius: 0.5 * side * scale as f32,
            radius_per_w: 0.5 * pixels * SUBPIXELS as f32 / lens.view_to_lens.x as f32,
            pixels,
        }
    }

    /// How far a sprite may reach beyond its ends: in lens space, or else in subpixels.
    pub fn margins(&self, lens: &Lens) -> (Vec3A, f32) {
        let zoom = lens.view_to_lens.abs().as_vec3();
        let subpixels = 0.75 * self.pixels * SUBPIXELS as f32 * (zoom.y / zoom.x).max(1.0);
        ((zoom.truncate() * self.radius).extend(0.0).into(), subpixels)
    }

    pub fn packet(&self, mesh: &Mesh, index: usize, needs_normals: bool) -> Packet {
        let (mut packet, sprites) = (Packet::zeroed(), mesh.clusters().sprites_of(index));
        let put = |[x, y, z]: &mut [[f32; PACKET_SIZE]; 3], lane: usize, vector: Vec3| {
            (x[lane], y[lane], z[lane]) = vector.into();
        };
        for (first, sprite) in (0..).step_by(2).zip(sprites) {
            let [a, b, c, d] = self.corners(sprite.ends.map(Vec3A::from));
            for (half, corners) in [[a, b, c], [c, d, a]].into_iter().enumerate() {
                let (lane, triangle) = (first + half, 2 * sprite.index + half as u32);
                packet.triangles[lane] = triangle;
                for (vectors, corner) in packet.corners.iter_mut().zip(corners) {
                    put(vectors, lane, corner.into());
                }
                if needs_normals && !mesh.data().normals.is_empty() {
                    for (vectors, vertex) in
                        packet.normals.iter_mut().zip(mesh.vertices(triangle as usize))
                    {
                        put(vectors, lane, mesh.data().normals[vertex as usize]);
                    }
                }
            }
        }
        // Unused lanes collapse to a point, and so cover nothing.
        for lane in 2 * sprites.len()..PACKET_SIZE {
            packet.corners.iter_mut().for_each(|vectors| put(vectors, lane, sprites[0].ends[0]));
        }
        packet
    }

    /// Cuts off what lies behind the eye, where a line's two sides would cross.
    #[inline]
    fn before_the_eye(&self, ends: [Vec3A; 2]) -> [Vec3A; 2] {
        let w = ends.map(|end| -self.to_view.transform_point3a(end).z);
        let least = NEAREST_SHARE * w[0].max(w[1]);
        [0, 1].map(|i| match w[i] < least && least > 0.0 {
            true => ends[i].lerp(ends[1 - i], (least - w[i]) / (w[1 - i] - w[i])),
            false => ends[i],
        })
    }

    /// Two at the start and two at the end, counter-clockwise.
    #[inline]
    fn corners(&self, ends: [Vec3A; 2]) -> [Vec3A; 4] {
        let ends = if self.is_perspective { self.before_the_eye(ends) } else { ends };
        let [start, end] = ends.map(|end| self.to_view.transform_point3a(end));
        let w = [start, end].map(|end| if self.is_perspective { -end.z } else { 1.0 });
        let along = (end.truncate() * w[0] - start.truncate() * w[1]).normalize_or(Vec2::X);
        let [along, across] =
            [along, along.perp()].map(|it| self.axes[0] * it.x + self.axes[1] * it.y);
        let [first, last] = w.map(|w| self.radius.max(w * self.radius_per_w));
        [
            ends[0] + (across - along) * first,
            ends[0] - (across + along) * first,
            ends[1] + (along - across) * last,
            ends[1] + (along + across) * last,
        ]
    }
}
