//! Files from strangers.

use std::os::unix::fs::symlink;

use crate::Folder;

#[test]
fn root_refuses_every_way_out_and_nothing_within() {
    let folder = Folder::new();
    let faces = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n";
    folder.write("in/m.obj", &format!("mtllib m.mtl\nusemtl m\n{faces}"));
    symlink(folder.path("tile.png"), folder.path("in/link.png")).unwrap();
    symlink(folder.path(""), folder.path("in/door")).unwrap();
    let absolute = folder.path("tile.png").display().to_string();
    for image in ["../tile.png", "..\\tile.png", &absolute, "link.png", "door/tile.png"] {
        folder.write("in/m.mtl", &format!("newmtl m\nmap_Kd {image}\n"));
        folder.write("in/m.toml", &format!("[materials.m]\ndiffuse_map = '{image}'\n"));
        let properties =
            ["x", "y", "z", "s", "t"].map(|it| format!("property float {it}\n")).concat();
        let ply = format!(
            "ply\nformat ascii 1.0\ncomment TextureFile {image}\nelement vertex 3\n{properties}\
             element face 1\nproperty list uchar int vertex_indices\nend_header\n\
             0 0 0 0 0\n1 0 0 0 0\n0 1 0 0 0\n3 0 1 2\n"
        );
        folder.write("in/m.ply", &ply);
        for input in ["in/m.obj", "in/m.toml", "in/m.ply"] {
            folder.run(&format!("info {input} --root . --strict")).success();
            for command in ["render", "compare", "info", "bench"] {
                let said = folder.stderr(&format!("{command} {input} --root in"), 1);
                assert!(said.contains("outside the root folder"), "{image}: {said}");
            }
        }
    }
    assert!(folder.stderr("info tile.obj --root in", 1).contains("outside the root folder"));
    assert!(folder.stderr("info tile.obj --root gone", 1).contains("is not a folder"));
    folder.run("info in/door/tile.obj --root in/door --strict").success();
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let folder = Folder::new();
    let name = "a\x1b[2J\x07\u{9b}\x7f\u{202e}z";
    let faces = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
    folder.write(&format!("{name}.obj"), &format!("mtllib m.mtl\nusemtl {name}\n{faces}"));
    folder.write("m.mtl", &format!("newmtl {name}\nKd 1\nmap_Kd {name}.png\n"));
    folder.write(&format!("{name}.stl"), &format!("solid\n{name}"));
    folder.write(&format!("{name}.toml"), &format!("# {name}\n"));
    for command in ["render", "compare", "info", "info --json", "bench --frames 1"] {
        for extension in ["obj", "stl", "toml", "gone"] {
            let arguments = format!("{command} {name}.{extension} --size 8x8");
            let output = folder.command(&arguments).output().unwrap();
            let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
            let is_raw = |c: char| (c.is_control() && c != '\n') || c == '\u{202e}';
            assert!(said.contains("[2J") && !said.contains(is_raw), "{said:?}");
        }
    }
}
