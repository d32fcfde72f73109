//! The scenes in `scenes/` and in the manual, and the schema that describes them.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::Folder;

pub const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

pub fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|it| if it.is_dir() { files_in(&it, extension) } else { vec![it] });
    files.filter(|file| file.extension().is_some_and(|it| it == extension)).collect()
}

/// The shipped scenes, and those of the manual that have objects and need no other file.
fn scenes(folder: &Folder) -> Vec<PathBuf> {
    let project = Path::new(PROJECT);
    let mut scenes = files_in(&project.join("scenes"), "toml");
    let shipped = scenes.len();
    for page in files_in(&project.join("docs"), "md").into_iter().chain([project.join("README.md")])
    {
        let text = fs::read_to_string(&page).unwrap();
        let blocks = text.split("```toml").skip(1).filter_map(|rest| rest.split("```").next());
        let is_complete = |it: &&str| {
            it.contains("[[objects]]") && !it.contains("mesh =") && !it.contains("_map =")
        };
        for (i, block) in blocks.filter(is_complete).enumerate() {
            let name = format!("{}-{i}.toml", page.file_stem().unwrap().display());
            folder.write(&name, block);
            scenes.push(folder.path(&name));
        }
    }
    assert!(shipped > 0 && scenes.len() > shipped, "{scenes:?}");
    scenes
}

#[test]
fn every_scene_renders_without_a_warning() {
    let folder = Folder::new();
    for scene in scenes(&folder) {
        let output = folder
            .command("render --size 96x54 --strict --background transparent -o -")
            .arg(&scene)
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let picture = image::load_from_memory(&output.stdout).unwrap().into_rgba8();
        let is_lit = |pixel: &&image::Rgba<u8>| pixel[3] == 255 && pixel.0[..3] != [0; 3];
        assert!(picture.pixels().filter(is_lit).count() > 100, "{}", scene.display());
    }
}

fn schema(folder: &Folder) -> Value {
    serde_json::from_slice(&folder.stdout("schema")).unwrap()
}

/// Asserts that `schema` has a description for every key of `value`, and allows what the key holds.
fn check(value: &Value, schema: &Value, name: &str) {
    let kind = match value {
        Value::Object(table) => {
            for (key, value) in table {
                let known = schema["properties"].get(key);
                assert!(known.is_none_or(|it| it["description"].is_string()), "{name}.{key}");
                check(
                    value,
                    known.unwrap_or(&schema["additionalProperties"]),
                    &format!("{name}.{key}"),
                );
            }
            "object"
        }
        Value::Array(list) => {
            list.iter().for_each(|item| check(item, &schema["items"], name));
            "array"
        }
        Value::Number(number) if number.is_u64() && schema["type"] == "integer" => "integer",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Bool(_) => "boolean",
        Value::Null => panic!("{name} is null"),
    };
    let kinds = schema["type"].as_array().map_or(std::slice::from_ref(&schema["type"]), |it| it);
    assert!(kinds.contains(&kind.into()), "{name} is not in the schema as {kind}");
    assert!(schema["enum"].as_array().is_none_or(|choices| choices.contains(value)), "{name}");
}

#[test]
fn the_schema_describes_every_key_of_every_scene() {
    let folder = Folder::new();
    folder.run("init").success();
    let schema = schema(&folder);
    for scene in scenes(&folder).into_iter().chain([folder.path("scene.toml")]) {
        let value = toml::from_str(&fs::read_to_string(&scene).unwrap()).unwrap();
        check(&value, &schema, &scene.display().to_string());
    }
}

#[test]
fn spelling_out_the_schemas_defaults_changes_nothing() {
    let folder = Folder::new();
    let text = "lights = [{type = 'spot', position = [0, 0, 4], direction = [0, 0, -1]}]
        materials.m.diffuse_map = 'tile.png'
        objects = [{shape = 'sphere', material = 'm'}]";
    folder.write("plain.toml", text);
    let (schema, mut command) = (schema(&folder), "plain.toml --size 32".to_owned());
    for (table, place) in [
        ("image", "image"),
        ("render", "render"),
        ("camera", "camera"),
        ("lights.0", "lights/items"),
        ("materials.m", "materials/additionalProperties"),
        ("objects.0", "objects/items"),
    ] {
        let keys = schema.pointer(&format!("/properties/{place}/properties")).unwrap();
        for (key, property) in keys.as_object().unwrap() {
            command.extend(property.get("default").map(|it| format!(" --set {table}.{key}={it}")));
        }
        assert!(command.contains(&format!("--set {table}.")), "{table} has no defaults");
    }
    assert!(folder.render(&command) == folder.render("plain.toml --size 32"));
}
