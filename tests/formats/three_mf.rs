//! 3MF packages, as CAD programs and slicers write them.

use std::io::{Cursor, Write};
use std::sync::Arc;

use halfway::glam::{DVec3, Vec2, Vec3, Vec4};
use halfway::load::{LoadError, LoadErrorKind, Loaded};
use halfway::scene::{Filter, Wrap};
use image::{ImageFormat, RgbaImage};
use proptest::prelude::*;
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::folder::{corners, open_as, picture, triangles};
use crate::mutation::{edits, mutated, seeded};

const ROOT: &str = "3D/3dmodel.model";
const ITEM: &str = "<item objectid='1'/>";
const PROPERTIES: &str = "<basematerials id='5'><base name='A &amp; B' displaycolor='#FF000080'/>\
    <base name='blue' displaycolor='#0000FF'/></basematerials>\
    <m:colorgroup id='6'><m:color color='#808080'/><m:color color='#00FF0033'/></m:colorgroup>\
    <m:texture2d id='7' path='/t.png' tilestyleu='mirror' tilestylev='clamp' filter='nearest'/>\
    <m:texture2dgroup id='8' texid='7'><m:tex2coord u='0' v='0'/><m:tex2coord u='2' v='0.5'/>\
    </m:texture2dgroup><m:compositematerials id='9' matid='5' matindices='0 1'>\
    <m:composite values='0.25 0.75'/></m:compositematerials>\
    <m:multiproperties id='10' pids='5 6'><m:multi pindices='1 1'/></m:multiproperties>\
    <m:multiproperties id='11' pids='5 8'><m:multi pindices='1 1'/></m:multiproperties>";

fn archive(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn model(resources: &str, items: &str) -> Vec<u8> {
    format!("<model>\n<resources>{resources}</resources>\n<build>{items}</build></model>").into()
}

/// An object with one triangle for each of these lists of attributes.
fn mesh(attributes: &str, paints: &[&str]) -> String {
    let triangle = |paint| format!("<triangle v1='0' v2='1' v3='2' {paint}/>");
    let triangles: String = paints.iter().map(triangle).collect();
    format!(
        "<object {attributes}><mesh><vertices><vertex x='0' y='0' z='0'/>\
        <vertex x='1' y='0' z='0'/><vertex x='0' y='2' z='0'/></vertices>\
        <triangles>{triangles}</triangles></mesh></object>"
    )
}

fn group(id: usize, components: &[&str]) -> String {
    let components: String = components.iter().map(|it| format!("<component {it}/>")).collect();
    format!("<object id='{id}'><components>{components}</components></object>")
}

fn open(parts: &[(&str, &[u8])]) -> Result<Loaded, LoadError> {
    open_as("m.3mf", archive(parts))
}

fn painted(paint: &str, image: &[u8]) -> Loaded {
    let object = mesh("id='1' pid='5' pindex='0'", &[paint]);
    open(&[(ROOT, &model(&format!("{PROPERTIES}{object}"), ITEM)), ("t.png", image)]).unwrap()
}

#[test]
fn components_share_their_mesh_and_compose_their_transforms() {
    let mirrored = "objectid='2' transform='-1 0 0 0 1 0 0 0 1 0 0 5'";
    let resources = mesh("id='2'", &[""]) + &group(1, &["objectid='2'", mirrored]);
    let item = "<item objectid='1' transform='0 1 0 -1 0 0 0 0 1 10 0 0'/>";
    let loaded = open(&[(ROOT, &model(&resources, item))]).unwrap();
    let seconds: Vec<_> = triangles(&loaded).iter().map(|it| it[1].position).collect();
    assert_eq!(seconds, [DVec3::new(10.0, 1.0, 0.0), DVec3::new(10.0, -1.0, 5.0)]);
    let parts = &loaded.scene.objects[0].parts;
    assert!(Arc::ptr_eq(&parts[0].mesh, &parts[1].mesh));
}

#[test]
fn the_root_part_is_found_in_any_spelling_and_encoding() {
    let plain = model(&mesh("id='1'", &[""]), ITEM);
    let expected = corners("upload", archive(&[(ROOT, &plain)]));
    assert_eq!(expected[2].position, 2.0 * DVec3::Y);
    let text = str::from_utf8(&plain).unwrap().replace('<', "<c:").replace("<c:/", "</c:");
    // Longer than the piece that is decoded at a time.
    let text = format!("\u{feff}<!--{}-->{text}", "\u{1f600}".repeat(40_000));
    let wide = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let relationships = b"<Relationships><Relationship Type='x/thumbnail' Target='/t.png'/>\
        <Relationship Type='x/3dmodel' Target='/A%20b.MODEL'/></Relationships>";
    for bytes in [wide(u16::to_le_bytes), wide(u16::to_be_bytes), text.clone().into()] {
        let package = archive(&[("_rels/.rels", relationships), ("a B.model", &bytes)]);
        assert_eq!(corners("m.3mf", package), expected);
    }
}

#[test]
fn a_base_material_is_the_default_of_its_object() {
    let loaded = painted("", b"");
    let material = loaded.scene.objects[0].parts[0].material.as_ref().unwrap();
    assert_eq!((&*material.name, material.diffuse), ("A & B", Some(Vec3::X)));
    assert_eq!(material.opacity, 128.0 / 255.0);
}

#[test]
fn colours_are_decoded_for_each_corner_and_mixed() {
    let grey = Vec3::splat(0.2159);
    for (paint, expected) in [
        ("pid='6' p1='0' p2='1' p3='0'", [grey, Vec3::Y, grey]),
        ("pid='9' p1='0'", [Vec3::new(0.25, 0.0, 0.75); 3]),
        ("pid='10' p1='0'", [Vec3::new(0.0, 0.2, 0.8); 3]),
    ] {
        for (corner, color) in triangles(&painted(paint, b""))[0].iter().zip(expected) {
            assert!(corner.color.unwrap().abs_diff_eq(color.extend(1.0), 1e-3), "{corner:?}");
        }
    }
    assert!(painted("pid='6' p1='2'", b"").warnings[0].message().contains("not defined"));
}

#[test]
fn a_texture_has_its_tiling_and_covers_the_layer_below() {
    let mut image = Cursor::new(Vec::new());
    let texels = RgbaImage::from_raw(2, 1, vec![9, 8, 7, 255, 9, 8, 7, 0]).unwrap();
    texels.write_to(&mut image, ImageFormat::Png).unwrap();
    for (paint, below) in [("pid='8' p1='0' p2='1'", [255; 3]), ("pid='11' p1='0'", [0, 0, 255])] {
        let loaded = painted(paint, image.get_ref());
        let material = loaded.scene.objects[0].parts[0].material.as_ref().unwrap();
        let map = material.diffuse_map.as_ref().unwrap();
        assert_eq!((map.wrap, map.filter), ([Wrap::Mirror, Wrap::Clamp], Filter::Nearest));
        assert_eq!(map.texture.pixels(), [&[9, 8, 7, 255][..], &below, &[255]].concat());
        assert_eq!(triangles(&loaded)[0][1].uv, Vec2::new(2.0, 0.5));
    }
    let broken = painted("pid='8' p1='0'", b"no image");
    assert!(broken.warnings[0].message().contains("`/t.png`"));
    assert_eq!(triangles(&broken).len(), 1);
}

#[test]
fn ids_belong_to_their_part_and_modifiers_are_not_drawn() {
    let components = ["p:path='/a' objectid='1'", "q:path='/b' objectid='1'"];
    let unprinted = ["p:path='/a' objectid='2'", "p:path='/a' objectid='3'"];
    let root = model(&group(1, &[components, unprinted].concat()), ITEM);
    let a = mesh("id='1'", &[""]) + &mesh("id='2' type='other'", &[""]) + &mesh("id='3'", &[""]);
    let (a, b) = (model(&a, ""), model(&mesh("id='1'", &[""; 2]), ""));
    let settings = b"<config><object id='1'><part id='1' subtype='normal_part'/>\
        <part id='3' subtype='negative_part'/></object></config>";
    let parts =
        [(ROOT, &root[..]), ("a", &a), ("b", &b), ("Metadata/model_settings.config", settings)];
    let loaded = open(&parts).unwrap();
    let counts = loaded.scene.objects[0].parts.iter().map(|part| part.mesh.triangle_count());
    assert_eq!(counts.collect::<Vec<_>>(), [1, 2]);
}

#[test]
fn ranges_of_triangles_that_are_not_printed_are_left_out() {
    let (grey, green) = ("pid='6' p1='0'", "pid='6' p1='1'");
    let object = mesh("id='1'", &[green, grey, grey, green, grey]);
    let volumes = [(0, 0, "ModelPart"), (1, 2, "SupportBlocker"), (4, 9, "NegativeVolume")];
    let volumes = volumes.map(|(first, last, kind)| {
        let metadata = format!("<metadata type='volume' key='volume_type' value='{kind}'/>");
        format!("<volume firstid='{first}' lastid='{last}'>{metadata}</volume>")
    });
    let settings = format!("<config><object id='1'>{}</object></config>", volumes.concat());
    let root = model(&format!("{PROPERTIES}{object}"), ITEM);
    let parts = [(ROOT, &root[..]), ("Metadata/Slic3r_PE_model.config", settings.as_bytes())];
    let colors: Vec<_> = triangles(&open(&parts).unwrap()).iter().map(|it| it[0].color).collect();
    assert_eq!(colors, [Some(Vec4::new(0.0, 1.0, 0.0, 1.0)); 2]);
}

#[test]
fn a_fault_is_named_with_its_part() {
    for (resources, cause) in [
        (mesh("id='1'", &[""]).replace("v3='2'", "v3='3'"), ", line 2: a triangle uses vertex 3"),
        (mesh("id='1'", &[""]).replace("y='2'", "y='two'"), ", line 2: `two` is not a number"),
        (group(1, &["objectid='2' transform='1 0'"]), ", line 2: a transform needs 12"),
        (group(1, &["objectid='2'"]), ": has no object 2"),
        (group(1, &["objectid='2'"]) + &group(2, &["objectid='1'"]), ": object 1 contains itself"),
        (group(1, &["objectid='1' p:path='../../m.3mf'"]), ": names the part `../../m.3mf`"),
    ] {
        let error = open(&[(ROOT, &model(&resources, ITEM))]).unwrap_err();
        assert_eq!(error.kind(), LoadErrorKind::Invalid, "{error}");
        assert!(error.message().starts_with(&format!("`{ROOT}`{cause}")), "{error}");
    }
}

#[test]
fn a_small_package_cannot_ask_for_too_much() {
    let nested = |levels: usize, copies: usize| {
        let level = |id| group(id, &vec![&*format!("objectid='{}'", id + 1); copies]);
        let groups: String = (1..levels).map(level).collect();
        archive(&[(ROOT, &model(&(groups + &mesh(&format!("id='{levels}'"), &[""])), ITEM))])
    };
    let mut boastful = nested(1, 1);
    let entry = boastful.windows(4).rposition(|it| it == b"PK\x01\x02").unwrap();
    boastful[entry + 24..entry + 28].copy_from_slice(&(3u32 << 30).to_le_bytes());
    let long_tag = format!("<model a='{}'/>", "x".repeat(17 << 20));
    for (package, cause) in [
        (nested(100, 2), "counting every instance"),
        (nested(2000, 1), "components are nested"),
        (boastful, "unpacks to 3221225472 bytes"),
        (archive(&[(ROOT, long_tag.as_bytes())]), "longer than 16 MiB"),
        (archive(&[(ROOT, "<model>".repeat(300).as_bytes())]), "elements are nested"),
    ] {
        let error = open_as("m.3mf", package).unwrap_err();
        assert_eq!(error.kind(), LoadErrorKind::TooLarge, "{error}");
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn a_part_is_not_unpacked_beyond_the_size_that_it_declares() {
    let mut package = archive(&[(ROOT, &model(&mesh("id='1'", &[""; 5000]), ITEM))]);
    let entry = package.windows(4).rposition(|it| it == b"PK\x01\x02").unwrap();
    for size in [22, entry + 24] {
        package[size..size + 4].copy_from_slice(&100u32.to_le_bytes());
    }
    let error = open_as("m.3mf", package).unwrap_err();
    assert_eq!(error.kind(), LoadErrorKind::TooLarge, "{error}");
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_damaged_package_is_an_error_or_valid(damage in edits()) {
        let paints = ["", "pid='6' p1='1'", "pid='8' p1='0' p2='1'", "pid='9' p1='0'", "pid='11' p1='0'"];
        let object = mesh("id='2' pid='5' pindex='1'", &paints);
        let holder = group(1, &["objectid='2' transform='1 0 0 0 1 0 0 0 1 4 5 6'"]);
        let root = model(&format!("{PROPERTIES}{object}{holder}"), ITEM);
        let pack = |root: &[u8]| archive(&[(ROOT, root), ("t.png", &picture(ImageFormat::Png))]);
        for package in [pack(&mutated(&root, damage.clone())), mutated(&pack(&root), damage)] {
            match open_as("m.3mf", package) {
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
