//! `KHR_draco_mesh_compression`.

use draco_core::{
    DataType, DecodeLimits, DecoderBuffer, FaceIndex, Mesh, MeshDecoder, PointCloud,
    PointCloudDecoder, PointIndex,
};

use super::{Plain, Stream};
use crate::load::formats::gltf::fault::{Fault, Result};

/// Where the header tells a mesh, 1, from a cloud, 0.
const GEOMETRY_TYPE: usize = 7;

pub(super) fn decode(bytes: &[u8], stream: &Stream) -> Result<Plain> {
    let limits =
        DecodeLimits::default().with_max_points(stream.vertices).with_max_faces(stream.triangles);
    let mut buffer = DecoderBuffer::new(bytes)
        .with_limits(limits.with_max_decoded_bytes(4 * stream.bytes + (1 << 20)));
    let failed = |error| Fault::invalid(format!("its Draco data cannot be decoded: {error}"));
    if bytes.get(GEOMETRY_TYPE) == Some(&0) {
        let mut cloud = PointCloud::new();
        PointCloudDecoder::new().decode(&mut buffer, &mut cloud).map_err(failed)?;
        return plain(&cloud, Vec::new(), stream);
    }
    let mut mesh = Mesh::new();
    MeshDecoder::new().decode(&mut buffer, &mut mesh).map_err(failed)?;
    let corners = (0..mesh.num_faces() as u32)
        .flat_map(|face| mesh.face(FaceIndex(face)).map(|point| point.0));
    plain(&mesh, corners.collect(), stream)
}

fn plain(points: &PointCloud, corners: Vec<u32>, stream: &Stream) -> Result<Plain> {
    let vertices = points.num_points();
    let attribute = |(name, &id): (&String, &usize)| {
        let missing = || Fault::invalid(format!("its Draco data has no usable {name:.40}"));
        let attribute = points.attribute_by_unique_id(id as u32).ok_or_else(missing)?;
        let (component_type, size) = match attribute.data_type() {
            DataType::Int8 => (5120, 1),
            DataType::Uint8 => (5121, 1),
            DataType::Int16 => (5122, 2),
            DataType::Uint16 => (5123, 2),
            DataType::Int32 => (5124, 4),
            DataType::Uint32 => (5125, 4),
            DataType::Float32 => (5126, 4),
            _ => return Err(missing()),
        };
        let (width, mut bytes) = (usize::from(attribute.num_components()), Vec::new());
        for point in 0..vertices as u32 {
            let start = (attribute.mapped_index(PointIndex(point)).0 as usize)
                .saturating_mul(attribute.byte_stride() as usize);
            let value =
                attribute.buffer().data().get(start..).and_then(|rest| rest.get(..width * size));
            bytes.extend(value.ok_or_else(missing)?);
        }
        Ok((name.clone(), component_type, width, bytes))
    };
    Ok(Plain {
        vertices,
        corners,
        attributes: stream.draco.attributes.iter().map(attribute).collect::<Result<_>>()?,
    })
}
