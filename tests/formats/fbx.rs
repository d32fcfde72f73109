//! FBX files, each written both as text and in binary.

use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use halfway::glam::{DVec3, Vec2, Vec3, Vec4};
use halfway::load::{self, LoadErrorKind, LoadOptions, Loaded};
use halfway::scene::Material;
use image::ImageFormat;
use proptest::prelude::*;

use crate::fbx_file::{File, Record, numbers, property, record};
use crate::folder::{Folder, area, open_as, picture, triangles};
use crate::mutation::{edits, mutated, seeded};

const MESH: i64 = 1;
const NODE: i64 = 2;
const PAINT: i64 = 3;

fn layer(kind: &'static str, name: &str, values: Record) -> Record {
    let mapping = record("MappingInformationType", &[&"ByPolygonVertex"]);
    let reference = record("ReferenceInformationType", &[&"Direct"]);
    let index = i32::from(name == "second");
    record(kind, &[&index]).with([record("Name", &[&name]), mapping, reference, values])
}

/// A 2x1 rectangle with a material, on a node with these properties.
fn rectangle(node: Vec<Record>, material: Vec<Record>) -> File {
    let geometry = vec![
        numbers("Vertices", &[0, 0, 0, 2, 0, 0, 2, 1, 0, 0, 1, 0]),
        record("PolygonVertexIndex", &[&vec![0, 1, 2, !3]]),
        layer("LayerElementNormal", "", numbers("Normals", &[0, 3, 4].repeat(4))),
        layer("LayerElementUV", "first", numbers("UV", &[0, 0, 1, 0, 1, 1, 0, 1])),
        layer("LayerElementUV", "second", numbers("UV", &[7; 8])),
        layer("LayerElementColor", "", numbers("Colors", &[1, 0, 1, 1].repeat(4))),
    ];
    let mut file = File::default();
    file.add(MESH, "Geometry", "Mesh", geometry).add_node(NODE, 0, node).connect(MESH, NODE);
    file.add(PAINT, "Material", "", vec![record("Properties70", &[]).with(material)]);
    file.connect(PAINT, NODE);
    file
}

fn textured(slot: &str, name: &str, content: Option<&[u8]>) -> File {
    let mut file = rectangle(vec![], vec![property("DiffuseColor", &[0.5, 0.0, 0.0])]);
    let uv_set = record("P", &[&"UVSet", &"KString", &"", &"", &"second"]);
    let layout = [uv_set, property("Scaling", &[2.0, 3.0, 1.0])];
    let name = record("RelativeFilename", &[&name]);
    file.add(4, "Texture", "", vec![name.clone(), record("Properties70", &[]).with(layout)]);
    file.connections.push(record("C", &[&"OP", &4i64, &PAINT, &slot]));
    if let Some(bytes) = content {
        let content = Record::blob("Content", bytes, &BASE64_STANDARD.encode(bytes));
        file.add(5, "Video", "Clip", vec![name, content]).connect(5, 4);
    }
    file
}

/// Loads both forms of the file, which must agree.
fn open(file: &File) -> Loaded {
    let [text, binary] = [file.text(), file.binary()].map(|it| open_as("upload", it).unwrap());
    assert_eq!(triangles(&text), triangles(&binary));
    assert_eq!(text.warnings.len(), binary.warnings.len());
    binary
}

fn material(loaded: &Loaded, part: usize) -> &Material {
    loaded.scene.objects[0].parts[part].material.as_ref().unwrap()
}

fn assert_third_corner(file: &File, expected: [f64; 3]) {
    let found = triangles(&open(file))[0][2].position;
    assert!(found.abs_diff_eq(expected.into(), 1e-6), "{found}");
}

#[test]
fn a_polygon_keeps_the_attributes_of_its_corners() {
    let triangles = triangles(&open(&rectangle(vec![], vec![])));
    assert_eq!(triangles.iter().map(area).sum::<DVec3>(), 2.0 * DVec3::Z);
    let corner = triangles[0][1];
    assert_eq!((corner.position, corner.uv), (2.0 * DVec3::X, Vec2::X));
    assert_eq!(corner.normal, Vec3::new(0.0, 0.6, 0.8));
    assert_eq!(corner.color, Some(Vec4::new(1.0, 0.0, 1.0, 1.0)));
}

#[test]
fn pivots_and_geometry_transforms_apply() {
    let node = vec![
        property("GeometricTranslation", &[0.0, 0.0, 5.0]),
        property("RotationPivot", &[2.0, 0.0, 0.0]),
        property("Lcl Rotation", &[0.0, 0.0, 90.0]),
    ];
    assert_third_corner(&rectangle(node, vec![]), [1.0, 0.0, 5.0]);
}

#[test]
fn only_a_left_handed_file_is_mirrored() {
    for (front_sign, y) in [(-1.0, 1.0), (1.0, -1.0)] {
        let mut file = rectangle(vec![], vec![]);
        let axes = [("UpAxis", 2.0), ("FrontAxis", 1.0), ("FrontAxisSign", front_sign)];
        let others = [("UpAxisSign", 1.0), ("CoordAxis", 0.0), ("CoordAxisSign", 1.0)];
        file.settings = axes.iter().chain(&others).map(|&(key, it)| property(key, &[it])).collect();
        assert_third_corner(&file, [2.0, y, 0.0]);
    }
}

#[test]
fn instances_share_a_mesh_but_not_a_material_and_can_be_hidden() {
    let mut file = rectangle(vec![], vec![property("DiffuseColor", &[1.0, 0.0, 0.0])]);
    let green = record("Properties70", &[]).with([property("DiffuseColor", &[0.0, 1.0, 0.0])]);
    file.add_node(10, 0, vec![]).connect(MESH, 10);
    file.add(11, "Material", "", vec![green]).connect(11, 10);
    file.add_node(12, 0, vec![property("Visibility", &[0.0])]).connect(MESH, 12);
    file.add_node(13, 12, vec![]).connect(MESH, 13);
    let loaded = open(&file);
    let [first, second] = &loaded.scene.objects[0].parts[..] else { panic!("not two parts") };
    assert!(Arc::ptr_eq(&first.mesh, &second.mesh));
    assert_eq!([0, 1].map(|part| material(&loaded, part).diffuse.unwrap()), [Vec3::X, Vec3::Y]);
}

#[test]
fn a_skinned_mesh_follows_its_bone() {
    let mut file = rectangle(vec![property("Lcl Translation", &[50.0, 0.0, 0.0])], vec![]);
    let identity = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
    let cluster = vec![
        record("Indexes", &[&vec![0, 1, 2, 3]]),
        numbers("Weights", &[1; 4]),
        numbers("Transform", &identity),
        numbers("TransformLink", &identity),
    ];
    file.add_node(10, 0, vec![property("Lcl Translation", &[0.0, 0.0, 3.0])]);
    file.add(11, "Deformer", "Skin", vec![]).connect(11, MESH);
    file.add(12, "Deformer", "Cluster", cluster).connect(12, 11).connect(10, 12);
    assert_third_corner(&file, [2.0, 1.0, 3.0]);
}

#[test]
fn colours_are_multiplied_by_their_factors() {
    let properties = vec![
        property("SpecularColor", &[1.0, 0.5, 0.0]),
        property("SpecularFactor", &[0.5]),
        property("ShininessExponent", &[40.0]),
        property("EmissiveColor", &[0.0, 1.0, 0.0]),
        property("EmissiveFactor", &[2.0]),
        property("TransparentColor", &[1.0, 1.0, 1.0]),
        property("TransparencyFactor", &[0.25]),
    ];
    let loaded = open(&rectangle(vec![], properties));
    let Material { specular, shininess, emissive, opacity, .. } = *material(&loaded, 0);
    assert_eq!((specular, shininess), (Vec3::new(0.5, 0.25, 0.0), 40.0));
    assert_eq!((emissive, opacity), (2.0 * Vec3::Y, 0.75));
}

#[test]
fn blender_writes_metalness_as_reflection() {
    let properties = vec![property("ReflectionFactor", &[0.75]), property("Shininess", &[25.0])];
    let mut file = rectangle(vec![], properties);
    file.creator = "Blender (stable FBX IO) - 4.2.0 - 5.12.3";
    let loaded = open(&file);
    let pbr = &material(&loaded, 0).pbr;
    assert_eq!((pbr.metallic, pbr.roughness), (Some(0.75), Some(0.5)));
}

#[test]
fn an_embedded_texture_has_its_uv_set_and_transform() {
    let image = picture(ImageFormat::Png);
    let loaded = open(&textured("DiffuseColor", "t.png", Some(&image)));
    let map = material(&loaded, 0).diffuse_map.as_ref().unwrap();
    assert_eq!((map.texture.width(), map.second_uvs), (3, true));
    assert_eq!(map.transform.transform_point2(Vec2::ONE), Vec2::new(2.0, 3.0));
    assert_eq!(loaded.scene.objects[0].parts[0].mesh.data().second_uvs[0], Vec2::splat(7.0));
    assert_eq!(material(&loaded, 0).diffuse, Some(Vec3::ONE));

    let masked = open(&textured("TransparentColor", "t.png", Some(&image)));
    let mask = material(&masked, 0).opacity_map.as_ref().unwrap().texture.pixels();
    assert_eq!((mask[3], mask[23]), (0, 200));
}

#[test]
fn a_texture_that_is_broken_or_missing_is_a_warning() {
    for content in [Some(&b"no image"[..]), None] {
        let loaded = open(&textured("DiffuseColor", "t.png", content));
        assert!(loaded.warnings[0].message().contains("`t.png`"));
        assert_eq!(material(&loaded, 0).diffuse, Some(0.5 * Vec3::X));
    }
}

#[test]
fn a_texture_is_searched_for_but_only_within_the_root() {
    let (folder, image) = (Folder::new(), picture(ImageFormat::Png));
    folder.write("in/textures/near.png", &image).write("far.png", &image);
    let mut options = LoadOptions::default();
    options.root = Some(folder.path("in"));
    let open = |name| {
        folder.write("in/m.fbx", textured("NormalMap", name, None).binary());
        load::open(folder.path("in/m.fbx"), &options)
    };
    assert!(material(&open("C:\\art\\near.png").unwrap(), 0).normal_map.is_some());
    assert_eq!(open("..\\far.png").unwrap_err().kind(), LoadErrorKind::OutsideRoot);
}

#[test]
fn nodes_cannot_be_nested_without_end() {
    let mut file = rectangle(vec![], vec![]);
    for id in 10..2000 {
        file.add_node(id, if id == 10 { NODE } else { id - 1 }, vec![]);
    }
    assert_eq!(open_as("m.fbx", file.binary()).unwrap_err().kind(), LoadErrorKind::TooLarge);
}

#[test]
fn an_array_cannot_claim_gigabytes() {
    let mut bytes = rectangle(vec![], vec![]).binary();
    let count = bytes.windows(9).position(|it| it == b"Verticesd").unwrap() + 9;
    // The count, then the flag that says that the numbers are compressed.
    bytes[count..count + 8].copy_from_slice(&[0, 0, 0, 0x18, 1, 0, 0, 0]);
    let error = open_as("m.fbx", bytes).unwrap_err();
    assert_eq!(error.kind(), LoadErrorKind::TooLarge, "{error}");
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_damaged_file_is_an_error_or_valid(damage in edits()) {
        let file = textured("DiffuseColor", "t.png", Some(&picture(ImageFormat::Png)));
        // Any change of length breaks the offsets of a binary file at once.
        let in_place = damage.iter().map(|(at, _, piece)| (*at, piece.len(), piece.clone()));
        let overwritten = mutated(&file.binary(), in_place.collect());
        let [text, binary] = [file.text(), file.binary()].map(|it| mutated(&it, damage.clone()));
        for bytes in [text, binary, overwritten] {
            match open_as("m.fbx", bytes) {
                Ok(loaded) => {
                    prop_assert_eq!(loaded.scene.validate(), Ok(()));
                    for corner in triangles(&loaded).as_flattened() {
                        prop_assert!(corner.normal.is_normalized() && corner.uv.is_finite());
                    }
                }
                Err(error) => prop_assert!(!error.to_string().contains(char::is_control)),
            }
        }
    }
}
