//! What glTF's materials say to physically based shading.

use halfway::glam::{Vec2, Vec3};
use halfway::scene::{AlphaMode, Channel, Filter, Shading};
use serde_json::json;

use crate::folder::{TRIANGLE, open, open_as, setting};
use crate::gltf_file::Gltf;
use crate::gltf_materials::{material_of, painted};

const TEXEL: [u8; 4] = [10, 20, 30, 200];

/// A material with every texture and extension.
fn layered() -> Gltf {
    let map = json!({"index": 0});
    let extensions = json!({
        "KHR_materials_ior": {"ior": 1.25},
        "KHR_materials_specular": {"specularFactor": 0.1, "specularTexture": map, "specularColorFactor": [2, 1, 0], "specularColorTexture": map},
        "KHR_materials_clearcoat": {"clearcoatFactor": 0.2, "clearcoatTexture": map, "clearcoatRoughnessFactor": 0.3, "clearcoatRoughnessTexture": map, "clearcoatNormalTexture": {"index": 0, "scale": 2}},
        "KHR_materials_sheen": {"sheenColorFactor": [0, 1, 0], "sheenColorTexture": map, "sheenRoughnessFactor": 0.4, "sheenRoughnessTexture": map},
        "KHR_materials_transmission": {"transmissionFactor": 0.6, "transmissionTexture": map},
    });
    let pbr = json!({"baseColorFactor": [1, 0.5, 0, 1], "baseColorTexture": map, "roughnessFactor": 0.7, "metallicRoughnessTexture": map});
    let material = json!({"name": "m", "pbrMetallicRoughness": pbr, "occlusionTexture": {"index": 0, "strength": 0.5}, "extensions": extensions});
    let mut file = painted(material, &[&[TEXEL]]);
    file.json["extensionsRequired"] = extensions.as_object().unwrap().keys().cloned().collect();
    file
}

#[test]
fn factors_and_textures_arrive_as_they_are() {
    use Channel::*;
    let pbr = &material_of(&layered()).pbr;
    assert_eq!((pbr.metallic, pbr.roughness, pbr.ior), (Some(1.0), Some(0.7), 1.25));
    assert_eq!((pbr.specular_color, pbr.sheen), (Vec3::new(2.0, 1.0, 0.0), Vec3::Y));
    for (factor, map, wanted) in [
        (1.0, &pbr.metallic_map, (1.0, Blue)),
        (1.0, &pbr.roughness_map, (1.0, Green)),
        (pbr.occlusion_strength, &pbr.occlusion_map, (0.5, Red)),
        (pbr.specular, &pbr.specular_map, (0.1, Alpha)),
        (pbr.clearcoat, &pbr.clearcoat_map, (0.2, Red)),
        (pbr.clearcoat_roughness, &pbr.clearcoat_roughness_map, (0.3, Green)),
        (pbr.sheen_roughness, &pbr.sheen_roughness_map, (0.4, Alpha)),
        (pbr.transmission, &pbr.transmission_map, (0.6, Red)),
    ] {
        assert_eq!((factor, map.as_ref().unwrap().channel), wanted);
    }
    assert_eq!(pbr.base.as_ref().unwrap().0, Vec3::new(1.0, 0.5, 0.0));
    assert_eq!(pbr.clearcoat_normal_map.as_ref().unwrap().1, 2.0);
    assert_eq!(pbr.maps().filter(|(_, map)| map.texture.pixels() == TEXEL).count(), 12);
}

#[test]
fn overrides_reach_the_true_colour_and_every_map() {
    let keys = ["materials.m.diffuse=0.25", "materials.m.filter=nearest", "materials.m.ior=2"];
    let scene = layered().open_with(&setting(&keys)).unwrap().scene;
    let pbr = &scene.objects[0].parts[0].material.as_ref().unwrap().pbr;
    assert_eq!((pbr.base.as_ref().unwrap().0, pbr.ior), (Vec3::splat(0.25), 2.0));
    assert_eq!(pbr.maps().filter(|(_, map)| map.filter == Filter::Nearest).count(), 12);
}

#[test]
fn glass_keeps_its_true_alpha_until_that_is_overridden() {
    let glass = json!({"KHR_materials_transmission": {"transmissionFactor": 1}});
    let file = painted(
        json!({"name": "m", "extensions": glass, "pbrMetallicRoughness": {"metallicFactor": 0}}),
        &[],
    );
    let material = material_of(&file);
    assert_eq!((material.opacity, material.pbr.alpha), (0.25, Some((AlphaMode::Opaque, 1.0))));
    let scene = file.open_with(&setting(&["materials.m.opacity=0.5"])).unwrap().scene;
    let material = scene.objects[0].parts[0].material.as_ref().unwrap();
    assert_eq!(material.pbr.alpha, Some((AlphaMode::Blend, 0.5)));
}

#[test]
fn glossiness_becomes_roughness() {
    let older = json!({"glossinessFactor": 0.5, "specularGlossinessTexture": {"index": 0}});
    let material = json!({"extensions": {"KHR_materials_pbrSpecularGlossiness": older}});
    let pbr = &material_of(&painted(material, &[&[TEXEL]])).pbr;
    assert_eq!((pbr.metallic, pbr.roughness, pbr.ior), (Some(0.0), Some(1.0), 0.0));
    assert_eq!(pbr.roughness_map.as_ref().unwrap().map.texture.pixels()[1], 155);
    assert_eq!(pbr.specular_color_map.as_ref().unwrap().texture.pixels(), TEXEL);
}

#[test]
fn occlusion_gets_the_second_uv_set_unless_another_map_needs_it() {
    let mut file = painted(json!({"occlusionTexture": {"index": 0, "texCoord": 1}}), &[&[TEXEL]]);
    file.attribute("TEXCOORD_1", &[[1.0, 1.0]; 3]);
    file.attribute("TEXCOORD_2", &[[0.0, 0.0]; 3]);
    let second =
        |file: &Gltf| file.open().unwrap().scene.objects[0].parts[0].mesh.data().second_uvs[0];
    assert_eq!(second(&file), Vec2::X);
    assert!(material_of(&file).pbr.occlusion_map.as_ref().unwrap().map.second_uvs);
    file.json["materials"][0]["emissiveTexture"] = json!({"index": 0, "texCoord": 2});
    assert_eq!(second(&file), Vec2::Y);
    assert!(material_of(&file).pbr.occlusion_map.is_none());
}

#[test]
fn only_a_bare_gltf_defaults_to_pbr() {
    let shading = |keys: &[&str]| Gltf::triangle().open_with(&setting(keys)).unwrap().scene.shading;
    assert_eq!([shading(&[]), shading(&["image.width=9"])], [Shading::Pbr; 2]);
    assert_eq!(shading(&["render.shading=phong"]), Shading::Phong);
    for loaded in [open(TRIANGLE), open_as("scene.toml", "")] {
        assert_eq!(loaded.unwrap().scene.shading, Shading::BlinnPhong);
    }
}
