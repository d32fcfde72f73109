//! Many inputs, parts, resuming, watching, and runs that are cut short.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use crate::{Folder, SQUARE};

fn square(width: u32) -> String {
    SQUARE.replace("width = 16", &format!("width = {width}"))
}

fn width(folder: &Folder, name: &str) -> u32 {
    image::image_dimensions(folder.path(name)).unwrap().0
}

#[test]
fn results_come_in_the_order_of_the_inputs_whatever_the_memory() {
    let folder = Folder::new();
    folder.write("slow.toml", &square(30_000));
    for flags in ["--threads 4", "--threads 4 --memory 0", "--threads 1"] {
        let run = folder.run(&format!("render slow.toml b.obj square.toml a.obj -o o {flags}"));
        run.code(1).stdout("o/slow.png\no/square.png\n").stderr(
            "error: b.obj: no such file\nerror: a.obj: no such file\n\
             error: 2 of 4 inputs failed: b.obj, a.obj\n",
        );
    }
}

#[test]
fn a_part_names_its_pictures_as_the_whole_run_does() {
    let folder = Folder::new();
    (1..=3).for_each(|i| folder.write(&format!("{i}/x.toml"), &square(20 + i)));
    let render = "render 1/x.toml 2/x.toml 3/x.toml -o o --part";
    folder.run(&format!("{render} 2/2")).success().stdout("o/x-2.png\n");
    folder.run(&format!("{render} 1/2")).success().stdout("o/x.png\no/x-3.png\n");
    assert_eq!(["o/x.png", "o/x-2.png", "o/x-3.png"].map(|it| width(&folder, it)), [21, 22, 23]);
}

#[test]
fn the_texture_of_an_input_that_is_broken_or_in_another_part_is_safe() {
    let folder = Folder::new();
    folder.write("other/tile.toml", SQUARE);
    folder.write("good.toml", "objects = [{mesh = 'tile.obj'}]");
    folder.write("bad.toml", "objects = [{mesh = 'tile.obj'}, {mesh = 'gone.obj'}]");
    for rest in ["good.toml --part 1/2", "good.toml --memory 0 --size 8x8", "bad.toml"] {
        let said = folder.stderr(&format!("render -o . other/tile.toml {rest}"), 1);
        assert!(said.contains("read as input") && width(&folder, "tile.png") == 3, "{said}");
    }
}

#[test]
fn skipping_writes_only_what_is_missing_and_loads_nothing_else() {
    let folder = Folder::new();
    for name in ["o/gone.png", "o/gone.ids.png", "o/square.png"] {
        folder.write(name, "earlier");
    }
    let resume = "render gone.obj square.toml -o o --passes ids --skip-existing";
    folder.run(resume).success().stdout("o/square.ids.png\n");
    folder.run(resume).success().stdout("");
    assert_eq!(folder.read("o/square.png"), b"earlier");

    for inputs in ["tile.obj", "tile.obj square.toml"] {
        let said = folder.stderr(&format!("render {inputs} -o . --skip-existing"), 1);
        assert!(said.contains("tile.png: it is read as input"), "{said}");
    }
}

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

#[test]
fn watching_survives_a_rename_a_broken_edit_and_a_missing_file() {
    let folder = Folder::new();
    let (reader, writer) = std::io::pipe().unwrap();
    let mut command = folder.command("render square.toml --watch -o w.png");
    command.stdin(Stdio::null()).stdout(writer.try_clone().unwrap()).stderr(writer);
    let _running = Running(command.spawn().unwrap());
    drop(command);
    let mut lines = BufReader::new(reader).lines().map(Result::unwrap);
    let mut expect = |start: &str| assert!(lines.any(|line| line.starts_with(start)), "{start}");
    let save = |name: &str, text: &str| {
        folder.write("draft", text);
        fs::rename(folder.path("draft"), folder.path(name)).unwrap();
    };
    expect("w.png");
    save("square.toml", &square(20));
    expect("w.png");
    for broken in ["[image", "image.width = 30\nobjects = [{mesh = 'new.obj'}]"] {
        save("square.toml", broken);
        expect("error:");
        assert_eq!(width(&folder, "w.png"), 20);
    }
    save("new.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    expect("w.png");
    assert_eq!(width(&folder, "w.png"), 30);
}

/// A limit on the size of files kills the process in mid-write, or with its signal ignored makes
/// the write fail as on a full disk.
#[cfg(unix)]
#[test]
fn a_full_disk_or_a_kill_leaves_the_previous_file() {
    let folder = Folder::new();
    folder
        .write("ball.toml", "image = {width = 200, height = 200}\nobjects = [{shape = 'sphere'}]");
    for (name, flags) in [
        ("a.png", "-o a.png"),
        ("a.gif", "--turntable 2 -o a.gif"),
        ("a.apng", "--turntable 2 -o a.apng"),
        ("b.depth.exr", "--passes depth --shading unlit --samples 1 -o b.png"),
    ] {
        for (prelude, status) in [("trap '' XFSZ;", Some(1)), ("", None)] {
            folder.write(name, "previous");
            let script = format!("{prelude} ulimit -c 0; ulimit -f 8; exec \"$0\" \"$@\"");
            let mut shell = std::process::Command::new("sh");
            shell.args(["-c", &script, env!("CARGO_BIN_EXE_halfway"), "render", "ball.toml"]);
            let run = shell.args(flags.split(' ')).current_dir(&folder.0).output().unwrap();
            let said = String::from_utf8_lossy(&run.stderr);
            assert_eq!(run.status.code(), status, "{name}: {said}");
            assert!(status.is_none() || said.contains(&format!("cannot write {name}")), "{said}");
            assert_eq!(folder.read(name), b"previous");
        }
    }
}
