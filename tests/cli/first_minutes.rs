//! `init`, `completions`, `--help`, `--set` and the thumbnailer.

use crate::{Folder, SQUARE};

const COMMANDS: [&str; 7] = ["render", "compare", "info", "bench", "init", "schema", "completions"];

#[test]
fn the_starter_scene_renders_by_itself_and_replaces_nothing() {
    let folder = Folder::new();
    assert_eq!(folder.stdout("init"), b"scene.toml\n");
    folder.run("init new/folder/first.toml").success();
    folder.run("render new/folder/first.toml --size 32x18 --strict").success();
    assert_eq!(folder.stdout("init -"), folder.read("scene.toml"));

    assert!(folder.stderr("init square.toml", 1).contains("exists already"));
    assert_eq!(folder.read("square.toml"), SQUARE.as_bytes());
    assert!(folder.stderr("init model.obj", 2).contains(".toml"));
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    let folder = Folder::new();
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = String::from_utf8(folder.stdout(&format!("completions {shell}"))).unwrap();
        assert!(COMMANDS.iter().all(|it| script.contains(it)) && script.contains("turntable"));
    }
}

#[test]
fn every_command_has_examples() {
    let folder = Folder::new();
    for command in COMMANDS {
        let help = String::from_utf8(folder.stdout(&format!("{command} --help"))).unwrap();
        assert!(help.contains(&format!("Examples:\n  halfway {command}")), "{help}");
    }
}

#[test]
fn no_color_turns_colours_off() {
    let is_coloured = |no_color: &str| {
        let folder = Folder::new();
        let mut command = folder.command("--help");
        command.env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color);
        command.output().unwrap().stdout.contains(&0x1b)
    };
    assert!(is_coloured("") && !is_coloured("1"));
}

#[test]
fn set_draws_what_an_edit_of_the_file_would() {
    let folder = Folder::new();
    folder.write("edited.toml", &SQUARE.replace("shininess = 2", "shininess = 9"));
    let set = folder.render("square.toml --set materials.red.shininess=9");
    assert!(set == folder.render("edited.toml") && set != folder.render("square.toml"));
    assert_eq!(
        folder.render("tile.obj --set image.width=5 --set image.height=3").dimensions(),
        (5, 3)
    );
}

#[test]
fn a_path_in_set_starts_from_the_current_folder_and_is_protected() {
    let folder = Folder::new();
    folder.write("deep/square.toml", SQUARE);
    let command = "render deep/square.toml --set materials.red.diffuse_map=tile.png";
    folder.run(command).success();
    assert!(folder.stderr(&format!("{command} -o tile.png"), 1).contains("read as input"));
}

#[test]
fn the_thumbnailer_works_as_a_file_manager_calls_it() {
    let entry = include_str!("../../packaging/halfway.thumbnailer");
    let command = entry.lines().find_map(|line| line.strip_prefix("Exec=halfway ")).unwrap();
    let folder = Folder::new();
    folder.write("thumbnail.Xa81Zq", "");
    let command = command.replace("%s", "48").replace("%i", "tile.obj");
    assert_eq!(folder.stdout(&command.replace("%o", "thumbnail.Xa81Zq")), b"");
    let picture = image::load_from_memory(&folder.read("thumbnail.Xa81Zq")).unwrap().into_rgba8();
    assert_eq!(picture.dimensions(), (48, 48));
    assert_eq!((picture[(0, 0)][3], picture[(24, 24)][3]), (0, 255));
}
