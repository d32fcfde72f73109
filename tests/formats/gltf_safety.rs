//! glTF files that lie, loop or are damaged.

use halfway::load::LoadErrorKind::{self, Invalid, OutsideRoot, TooLarge, Unreadable, Unsupported};
use halfway::load::{self, LoadError, LoadOptions, Loaded};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::{Value, json};

use crate::folder::{Folder, triangles};
use crate::gltf_file::{Gltf, open_in};
use crate::gltf_materials::painted;
use crate::mutation::{edits, mutated, seeded};

#[track_caller]
fn assert_refused(edit: impl FnOnce(&mut Gltf), kind: LoadErrorKind, cause: &str) {
    let mut file = Gltf::triangle();
    edit(&mut file);
    let error = file.open().unwrap_err();
    assert!(error.kind() == kind && error.message().contains(cause), "{error:?}");
}

/// `levels` nodes that each hold the next `width` times, and then the mesh.
fn chain(levels: usize, width: usize) -> Value {
    let links = (1..=levels).map(|next| json!({"children": vec![next; width]}));
    links.chain([json!({"mesh": 0})]).collect()
}

#[test]
fn runaway_hierarchies_are_refused() {
    assert_refused(|f| f.json["nodes"][0]["children"] = json!([0]), Invalid, "cycle");
    assert_refused(|f| f.json["nodes"] = chain(5000, 1), TooLarge, "levels of nodes");
    assert_refused(|f| f.json["nodes"] = chain(100, 2), TooLarge, "nodes after instancing");
    let crowd = |f: &mut Gltf| {
        f.json["nodes"] = chain(12, 2);
        f.json["accessors"][0]["count"] = 3_000_000.into();
    };
    assert_refused(crowd, TooLarge, "triangles after instancing");
    let mut deep = Gltf::triangle();
    deep.json["nodes"] = chain(1023, 1);
    assert_eq!(deep.corners().len(), 3);
}

#[test]
fn lying_counts_and_indices_are_refused() {
    assert_refused(|f| f.json["accessors"][0]["count"] = u64::MAX.into(), TooLarge, "triangles");
    assert_refused(|f| f.json["accessors"][0]["count"] = 9_000_000.into(), Invalid, "holds only 3");
    let unbacked = json!({"componentType": 5126, "type": "VEC3", "count": 200_000_000});
    assert_refused(|f| f.json["accessors"][0] = unbacked, TooLarge, "without a buffer view");
    assert_refused(|f| f.indices(&[0, 1, 3]), Invalid, "primitives[0]: uses vertex 3");
    assert_refused(|f| f.json["nodes"][0]["mesh"] = 4.into(), Invalid, "meshes[4]");
    assert_refused(|f| f.json["nodes"][0]["mesh"] = "a".into(), Invalid, "nodes[0].mesh");
}

#[test]
fn what_cannot_be_loaded_is_named() {
    assert_refused(|f| f.json["asset"]["version"] = "1.0".into(), Unsupported, "version 1.0");
    let url = "http://example.invalid/a.bin";
    assert_refused(|f| f.json["buffers"][0]["uri"] = url.into(), Unsupported, "none is fetched");
    assert_refused(|f| f.json["buffers"][0]["uri"] = ".".into(), Unreadable, "is a folder");
    assert_eq!(open_in(&Folder::new(), "{\n\n!").unwrap_err().line(), Some(3));
}

#[test]
fn buffers_and_images_stay_within_the_root() {
    let folder = Folder::new();
    let mut options = LoadOptions::default();
    options.root = Some(folder.path("root"));
    for list in ["buffers", "images"] {
        let mut file = painted(json!({"normalTexture": {"index": 0}}), &[&[[9; 4]]]);
        file.json[list][0] = json!({"uri": "%2e%2e/outside"});
        folder.write("outside", &file.binary).write("root/model.glb", file.glb());
        let error = load::open(folder.path("root/model.glb"), &options).unwrap_err();
        assert_eq!(error.kind(), OutsideRoot);
    }
}

/// A file that uses a little of everything.
fn rich() -> Gltf {
    let map = json!({"index": 0, "texCoord": 0, "extensions": {"KHR_texture_transform": {"rotation": 1}}});
    let pbr = json!({"baseColorTexture": map, "metallicRoughnessTexture": {"index": 1}, "roughnessFactor": 1});
    let material = json!({"pbrMetallicRoughness": pbr, "normalTexture": {"index": 1, "scale": 1}});
    let mut file = painted(material, &[&[[9; 4]; 3], &[[200; 4]; 2]]);
    file.indices(&[0, 1, 2]);
    file.attribute("NORMAL", &[[0.0, 0.0, 1.0]; 3]);
    for name in ["TANGENT", "COLOR_0", "JOINTS_0", "WEIGHTS_0"] {
        file.attribute(name, &[[1.0, 0.0, 0.0, 1.0]; 3]);
    }
    file.primitive()["mode"] = 5.into();
    file.primitive()["targets"] = json!([{"POSITION": 0}]);
    file.json["bufferViews"][0]["byteStride"] = 12.into();
    file.json["accessors"][0]["sparse"] = json!({
        "count": 1, "indices": {"bufferView": 4, "componentType": 5121}, "values": {"bufferView": 0, "byteOffset": 0},
    });
    file.json["skins"] = json!([{"joints": [0, 1]}]);
    file.json["cameras"] = json!([{"perspective": {"yfov": 1, "znear": 1}}]);
    file.json["nodes"] = json!([
        {"children": [1], "mesh": 0, "skin": 0, "weights": [0.5], "scale": [1, 2, 3]},
        {"mesh": 0, "camera": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": 0}}}},
    ]);
    file
}

/// The JSON pointer of every value below `value`.
fn pointers(value: &Value, at: &str) -> Vec<String> {
    let below: Vec<_> = match value {
        Value::Object(members) => members.iter().map(|(k, v)| (format!("{at}/{k}"), v)).collect(),
        Value::Array(items) => (0..).zip(items).map(|(i, v)| (format!("{at}/{i}"), v)).collect(),
        _ => Vec::new(),
    };
    below.into_iter().flat_map(|(at, value)| [pointers(value, &at), vec![at]].concat()).collect()
}

fn assert_error_or_valid(result: Result<Loaded, LoadError>) {
    let said: String = match result {
        Ok(loaded) => {
            assert_eq!(loaded.scene.validate(), Ok(()));
            for corner in triangles(&loaded).as_flattened() {
                assert!(corner.normal.is_normalized() && corner.uv.is_finite(), "{corner:?}");
            }
            loaded.warnings.iter().map(ToString::to_string).collect()
        }
        Err(error) => error.to_string(),
    };
    assert!(!said.contains(char::is_control), "{said:?}");
}

#[test]
fn the_file_to_be_damaged_is_sound() {
    let loaded = rich().open().unwrap();
    assert_eq!((loaded.scene.triangle_count(), loaded.warnings), (4, vec![]));
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn damaged_bytes_are_an_error_or_valid(whole in edits(), binary in edits()) {
        let mut file = rich();
        file.binary = mutated(&file.binary, binary);
        assert_error_or_valid(open_in(&Folder::new(), mutated(&file.glb(), whole)));
    }

    #[test]
    fn damaged_values_are_an_error_or_valid(
        changes in prop::collection::vec((any::<Index>(), select(&[
            "null", "0", "1", "2", "4", "-1", "5121", "1e30", "1e300", "4294967296",
            "18446744073709551615", "[]", "{}", r#""MAT4""#, r#""\u001b""#,
        ])), 1..4),
    ) {
        let mut file = rich();
        for (at, value) in changes {
            let pointers = pointers(&file.json, "");
            *file.json.pointer_mut(at.get::<String>(&pointers)).unwrap() = value.parse().unwrap();
        }
        assert_error_or_valid(file.open());
    }
}

#[test]
fn json_that_would_swell_in_memory_is_refused() {
    let json = format!(
        r#"{{"asset":{{"version":"2.0"}},"extras":[{}0]}}"#,
        r#"{"":0},"#.repeat(3_000_000)
    );
    let error = open_in(&Folder::new(), json).unwrap_err();
    assert!(error.kind() == TooLarge && error.message().contains("once parsed"), "{error}");
}

#[test]
fn a_glb_may_lack_its_padding() {
    let file = Gltf::triangle();
    for (spaces, is_padded) in (0..4).flat_map(|spaces| [(spaces, false), (spaces, true)]) {
        let mut json = (file.json.to_string() + &" ".repeat(spaces)).into_bytes();
        let length = |chunk: &[u8]| (chunk.len() as u32).to_le_bytes();
        let stated = length(&json);
        if is_padded {
            json.resize(json.len().next_multiple_of(4), 0);
        }
        let chunks = [&stated, &b"JSON"[..], &json, &length(&file.binary), b"BIN\0", &file.binary];
        let glb = [&b"glTF\x02\0\0\0\0\0\0\0"[..], &chunks.concat()].concat();
        let loaded = open_in(&Folder::new(), glb).unwrap();
        assert_eq!(triangles(&loaded), triangles(&file.open().unwrap()));
    }
}
