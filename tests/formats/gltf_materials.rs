//! glTF's materials and textures.

use std::io::Cursor;
use std::sync::Arc;

use halfway::Renderer;
use halfway::glam::{DVec3, Vec2, Vec3};
use halfway::scene::{AlphaMode, Filter, Light, LightKind, Material, Shading, TextureMap, Wrap};
use image::{ImageFormat, RgbaImage};
use serde_json::{Value, json};

use crate::folder::picture;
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

pub fn material_of(file: &Gltf) -> Arc<Material> {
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
    assert_eq!((map.filter, map.wrap), (Filter::Pixelated, [Wrap::Clamp, Wrap::Mirror]));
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
    let clear = json!({"KHR_materials_transmission": {"transmissionFactor": 1}});
    assert_eq!(
        of(json!({"extensions": clear})).alpha_mode,
        AlphaMode::Opaque,
        "the default is metal"
    );
    let glass = of(json!({"extensions": clear, "pbrMetallicRoughness": {"metallicFactor": 0}}));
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

#[test]
fn a_webp_source_wins_over_its_fallback() {
    let mut file = painted(json!({"emissiveTexture": {"index": 0}}), &[&[[9; 4]]]);
    let view = file.view(&picture(ImageFormat::WebP));
    let source = file.push("images", json!({"bufferView": view, "mimeType": "image/webp"}));
    file.json["textures"][0]["extensions"] = json!({"EXT_texture_webp": {"source": source}});
    file.json["extensionsRequired"] = json!(["EXT_texture_webp"]);
    assert_eq!(pixels(&material_of(&file).emissive_map)[20..], [200, 200, 50, 255]);
}

#[test]
fn specular_and_glossiness_maps_match_the_same_factors() {
    let of = |older: Value, rows: &[&[[u8; 4]]]| {
        let material = json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": older}});
        material_of(&painted(material, rows))
    };
    let maps = json!({"diffuseTexture": {"index": 0}, "specularGlossinessTexture": {"index": 1}});
    let mapped = of(maps, &[&[[0, 0, 255, 255]], &[[188, 0, 0, 102]]]);
    // The colour is sRGB, in which 188 is a half, and the glossiness in alpha is linear.
    let factors = json!({"diffuseFactor": [0, 0, 1, 1], "specularFactor": [0.503, 0, 0], "glossinessFactor": 0.4});
    let plain = of(factors, &[]);
    let texel = |map| Vec3::from_array(std::array::from_fn(|i| f32::from(pixels(map)[i]) / 255.0));
    assert!(
        plain.specular.x > 0.1 && texel(&mapped.specular_map).abs_diff_eq(plain.specular, 0.01)
    );
    let diffuse = texel(&mapped.diffuse_map).map(|value| ((value + 0.055) / 1.055).powf(2.4));
    assert!(diffuse.abs_diff_eq(plain.diffuse.unwrap(), 0.01), "{diffuse}");
    let exponent = mapped.shininess.powf(texel(&mapped.shininess_map).x);
    assert!((exponent / plain.shininess - 1.0).abs() < 0.02, "{exponent}");
}

#[test]
fn a_normal_map_follows_the_files_own_tangents() {
    // The map leans every normal by 45 degrees, towards the tangent or towards the bitangent.
    let (along, across) = ([218, 128, 218, 255], [128, 218, 218, 255]);
    let is_lit = |texel, tangent: [f32; 4], from: DVec3| {
        let pbr = json!({"metallicFactor": 0});
        let material = json!({"normalTexture": {"index": 0}, "pbrMetallicRoughness": pbr});
        let mut file = painted(material, &[&[texel]]);
        file.attribute("NORMAL", &[[0.0, 0.0, 1.0]; 3]);
        file.attribute("TANGENT", &[tangent; 3]);
        let mut scene = file.open().unwrap().scene;
        scene.shading = Shading::BlinnPhong;
        let direction = -(from + 0.2 * DVec3::Z);
        scene.lights = Some(vec![Light::new(LightKind::Directional { direction })]);
        (scene.image.width, scene.image.height, scene.ambient) = (32, 32, Vec3::ZERO);
        let frame = Renderer::new().render(&scene).unwrap();
        frame.pixels().chunks(4).any(|pixel| pixel[0] > 200)
    };
    for (texel, tangent, lean) in [
        (along, [0.0, 1.0, 0.0, 1.0], DVec3::Y),
        (across, [0.0, 1.0, 0.0, 1.0], DVec3::NEG_X),
        (across, [0.0, 1.0, 0.0, -1.0], DVec3::X),
    ] {
        assert!(is_lit(texel, tangent, lean) && !is_lit(texel, tangent, -lean), "{tangent:?}");
    }
}

#[test]
fn a_texture_without_uvs_is_told_and_the_index_minus_one_is_no_texture() {
    let pbr = json!({"baseColorTexture": {"index": 0}});
    let material = json!({"pbrMetallicRoughness": pbr, "normalTexture": {"index": -1}});
    let mut file = painted(material, &[&[[9; 4]]]);
    assert_eq!(file.open().unwrap().warnings, []);
    assert!(material_of(&file).normal_map.is_none());
    file.primitive()["attributes"].as_object_mut().unwrap().remove("TEXCOORD_0");
    assert!(file.open().unwrap().warnings[0].to_string().contains("no UVs"));
}
