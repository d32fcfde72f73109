//! glTF's materials and textures.

use std::io::Cursor;
use std::sync::Arc;

use halfway::glam::{Vec2, Vec3};
use halfway::scene::{AlphaMode, Filter, Material, Shading, TextureMap, Wrap};
use image::{ImageFormat, RgbaImage};
use serde_json::{Value, json};

use crate::gltf_file::Gltf;

/// A triangle with this material, and a texture for each row of texels.
pub fn painted(material: Value, rows: &[&[[u8; 4]]]) -> Gltf {
    let mut file = Gltf::triangle();
    file.attribute("TEXCOORD_0", &[[0.25, 0.125]; 3]);
    file.primitive()["material"] = file.push("materials", material).into();
    for row in rows {
        let image = RgbaImage::from_raw(row.len() as u32, 1, row.concat()).unwrap();
        let mut png = Cursor::new(Vec::new());
        image.write_to(&mut png, ImageFormat::Png).unwrap();
        let view = file.view(png.get_ref());
        let source = file.push("images", json!({"bufferView": view}));
        file.push("textures", json!({"source": source}));
    }
    file
}

fn material_of(file: &Gltf) -> Arc<Material> {
    file.open().unwrap().scene.objects[0].parts[0].material.clone().unwrap()
}

fn pixels(map: &Option<TextureMap>) -> &[u8] {
    map.as_ref().unwrap().texture.pixels()
}

#[test]
fn factors_follow_the_documented_rule() {
    let base = Vec3::new(0.8, 0.4, 0.2);
    let with = |metallic: f32| {
        let pbr = json!({"baseColorFactor": [0.8, 0.4, 0.2, 0.5], "metallicFactor": metallic, "roughnessFactor": 0.5});
        material_of(&painted(json!({"pbrMetallicRoughness": pbr}), &[]))
    };
    let (plastic, metal) = (with(0.0), with(1.0));
    assert_eq!((plastic.diffuse, plastic.shininess), (Some(base), 30.0));
    assert_eq!((plastic.specular, plastic.tint_specular), (Vec3::splat(0.16), false));
    assert_eq!((plastic.alpha_mode, plastic.double_sided), (AlphaMode::Opaque, false));
    assert_eq!((metal.diffuse, metal.tint_specular), (Some(base / 2.0), true));
    assert!((metal.specular * base / 2.0).abs_diff_eq(base / 0.8, 1e-5));
}

#[test]
fn maps_follow_the_same_rule_and_are_baked_once() {
    let pbr = json!({"baseColorTexture": {"index": 0}, "metallicRoughnessTexture": {"index": 1}});
    let rows: [&[_]; 2] = [&[[255, 0, 0, 77]; 2], &[[0, 255, 0, 255], [0, 0, 255, 255]]];
    let mut file = painted(json!({"pbrMetallicRoughness": pbr}), &rows);
    let twin = file.push("materials", json!({"pbrMetallicRoughness": pbr, "doubleSided": true}));
    let primitive = json!({"attributes": {"POSITION": 0}, "material": twin});
    file.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(primitive);

    let parts = &file.open().unwrap().scene.objects[0].parts;
    let [first, second] = [0, 1].map(|i| parts[i].material.clone().unwrap());
    // Rough plastic, then polished metal. A half is 188 in sRGB, and 256 ^ (1 / 8) is 2.
    assert_eq!(pixels(&first.diffuse_map), [255, 0, 0, 77, 188, 0, 0, 77]);
    assert_eq!(pixels(&first.specular_map), [5, 5, 5, 255, 255, 0, 0, 255]);
    let glosses = pixels(&first.shininess_map);
    assert_eq!((first.shininess, glosses[0], glosses[4]), (256.0, 32, 255));
    assert!(std::ptr::eq(pixels(&first.diffuse_map), pixels(&second.diffuse_map)));
}

#[test]
fn a_transformed_map_finds_the_texel_that_gltf_means() {
    let transform = json!({"offset": [0.5, 0.75], "rotation": std::f64::consts::FRAC_PI_2, "scale": [2, 3], "texCoord": 1});
    let texture = json!({"index": 0, "extensions": {"KHR_texture_transform": transform}});
    let mut file = painted(json!({"emissiveTexture": texture}), &[&[[9; 4]]]);
    file.attribute("TEXCOORD_1", &[[0.25, 0.1]; 3]);
    let sampler = json!({"magFilter": 9728, "wrapS": 33071, "wrapT": 33648});
    file.json["textures"][0]["sampler"] = file.push("samplers", sampler).into();

    let part = &file.open().unwrap().scene.objects[0].parts[0];
    let map = part.material.as_ref().unwrap().emissive_map.as_ref().unwrap();
    assert_eq!((map.filter, map.wrap), (Filter::Nearest, [Wrap::Clamp, Wrap::Mirror]));
    assert!(map.second_uvs);
    // Scaled to (0.5, 0.3), turned to (0.3, -0.5), moved to (0.8, 0.25) from the top.
    let uv = map.transform.transform_point2(part.mesh.data().second_uvs[0]);
    assert!(uv.abs_diff_eq(Vec2::new(0.8, 0.75), 1e-6), "{uv}");
}

#[test]
fn alpha_modes_and_extensions_carry_over() {
    let of = |material| material_of(&painted(material, &[]));
    assert_eq!(of(json!({"alphaMode": "MASK"})).alpha_mode, AlphaMode::Cutout { cutoff: 0.5 });
    let veil = of(
        json!({"alphaMode": "BLEND", "pbrMetallicRoughness": {"baseColorFactor": [1, 1, 1, 0.5]}}),
    );
    assert_eq!((veil.alpha_mode, veil.opacity), (AlphaMode::Blend, 0.5));
    let glass =
        of(json!({"extensions": {"KHR_materials_transmission": {"transmissionFactor": 1}}}));
    assert_eq!((glass.alpha_mode, glass.opacity), (AlphaMode::Blend, 0.25));
    let unlit = of(json!({"extensions": {"KHR_materials_unlit": {}}}));
    assert_eq!((unlit.shading, unlit.diffuse), (Some(Shading::Unlit), Some(Vec3::ONE)));
    let strength = json!({"KHR_materials_emissive_strength": {"emissiveStrength": 4}});
    assert_eq!(of(json!({"emissiveFactor": [0.5, 0, 0], "extensions": strength})).emissive.x, 2.0);
    let gold = json!({"diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0.5, 0]});
    let gold = of(json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": gold}}));
    assert_eq!(gold.diffuse, Some(Vec3::new(0.5, 0.25, 0.0)));
}

#[test]
fn a_lost_texture_is_a_warning_and_leaves_a_plain_surface() {
    let used = json!({"index": 0});
    let material = json!({"emissiveTexture": used, "emissiveFactor": [1, 1, 1], "pbrMetallicRoughness": {"metallicRoughnessTexture": used}});
    let mut file = painted(material, &[&[[9; 4]]]);
    for (uri, cause) in [
        ("gone.png", "gone.png: no such file"),
        ("data:image/png;base64,AAAA", "images[0]: is not a PNG"),
        ("https://example.invalid/a.png", "none is fetched"),
    ] {
        file.json["images"][0] = json!({"uri": uri});
        let warnings = file.open().unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].message().contains(cause), "{warnings:?}");
        let material = material_of(&file);
        assert_eq!((material.diffuse, material.emissive), (Some(Vec3::ONE), Vec3::ZERO));
    }
}
