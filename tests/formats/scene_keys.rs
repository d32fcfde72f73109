//! The keys of a scene file for physically based shading and its light.

use std::sync::Arc;

use halfway::glam::Vec3;
use halfway::load::{self, LoadOptions};
use halfway::scene::{Channel, Environment, ToneMapping};
use image::ImageFormat;

use crate::environment;
use crate::folder::{Folder, open_as, picture, setting};
use crate::gltf_file::Gltf;

const SCENE: &str = "
image = {exposure = 2, tone_mapping = 'neutral'}
render.occlusion = true
camera.zoom = 1.5
rig = {intensity = 3, shadow_softness = 4, shadow_resolution = 64}
environment = {map = 'sky.hdr', intensity = 0.5, rotate = 90, visible = true}
objects = [{shape = 'cube', material = 'm'}]
[materials.m]
metallic = 0.1
roughness = 0.2
metallic_map = 'map.png'
roughness_map = 'map.png'
occlusion_map = 'map.png'
wrap = 'clamp'
ior = 2
clearcoat = 0.3
clearcoat_roughness = 0.4
sheen = '#ff0000'
sheen_roughness = 0.5
transmission = 0.6";

#[test]
fn every_key_reaches_the_scene() {
    let folder = Folder::new();
    folder.write("sky.hdr", &environment::files()[0]).write("map.png", picture(ImageFormat::Png));
    let path = folder.write("scene.toml", SCENE).path("scene.toml");
    let loaded = load::open(path, &LoadOptions::default()).unwrap();
    assert!(loaded.warnings.is_empty() && loaded.files.contains(&folder.path("sky.hdr")));
    let (scene, rig) = (&loaded.scene, loaded.scene.rig);
    assert_eq!((scene.image.exposure, scene.image.tone_mapping), (2.0, Some(ToneMapping::Neutral)));
    assert_eq!((scene.occlusion, scene.camera.zoom), (true, 1.5));
    assert_eq!((rig.intensity, rig.shadows.softness, rig.shadows.resolution), (3.0, 4.0, 64));
    let sky = scene.environment.as_ref().unwrap();
    assert_eq!((sky.map.width(), sky.intensity, sky.rotate, sky.visible), (16, 0.5, 90.0, true));
    let pbr = &scene.objects[0].material.as_ref().unwrap().pbr;
    assert_eq!((pbr.metallic, pbr.roughness, pbr.ior), (Some(0.1), Some(0.2), 2.0));
    assert_eq!((pbr.clearcoat, pbr.clearcoat_roughness), (0.3, 0.4));
    assert_eq!((pbr.sheen, pbr.sheen_roughness, pbr.transmission), (Vec3::X, 0.5, 0.6));
    let maps = [&pbr.metallic_map, &pbr.roughness_map, &pbr.occlusion_map];
    let channels = maps.map(|map| map.as_ref().unwrap().channel);
    assert_eq!(channels, [Channel::Blue, Channel::Green, Channel::Red]);
}

#[test]
fn an_environment_without_a_file_is_the_studio() {
    let set = |key| Gltf::triangle().open_with(&setting(&[key]));
    let written = open_as("scene.toml", "[environment]");
    for loaded in [written, set("environment.map=studio"), set("environment.rotate=9")] {
        let map = loaded.unwrap().scene.environment.unwrap().map;
        assert!(Arc::ptr_eq(&map, &Environment::studio().map));
    }
}

#[test]
fn a_bad_value_is_traced_to_its_line() {
    for (text, cause) in [
        ("[environment]\nmap = 'gone.hdr'", "gone.hdr: no such file"),
        ("[environment]\nintensity = -1", "`environment.intensity`"),
        ("\nenvironment = 'studio'", "must be one table"),
        ("[image]\ntone_mapping = 'aces'", "`none` or `neutral`"),
        ("[image]\nexposure = nan", "`image.exposure`"),
        ("[camera]\nzoom = 0", "`camera.zoom`"),
        ("[rig]\nshadow_softness = 99", "`rig.shadow_softness`"),
        ("[materials.m]\nroughness = 2", "`materials.m.roughness` must be from 0 to 1"),
        ("[[objects]]\nlights = true\nshape = 'cube'", "does not go with `shape`"),
    ] {
        let error = open_as("scene.toml", text).unwrap_err();
        assert!(error.line() == Some(2) && error.message().contains(cause), "{error}");
    }
}
