//! Where pictures go.

use image::{ColorType, ImageFormat};

use crate::{Folder, SQUARE};

#[test]
fn the_output_may_be_left_out_or_be_a_file_or_a_folder() {
    let folder = Folder::new();
    let png = folder.stdout("render square.toml -o -");
    for (flags, file) in [
        ("", "output/square.png"),
        ("-o a/b/c.png", "a/b/c.png"),
        ("-o a", "a/square.png"),
        ("-o new/", "new/square.png"),
    ] {
        folder.run(&format!("render square.toml {flags}")).success().stderr("");
        assert!(folder.read(file) == png, "{flags}");
    }
    folder.run("render square.toml -o named.png").stdout("named.png\n");
    folder.run("render square.toml --quiet").success().stdout("");
}

#[test]
fn only_a_transparent_picture_has_alpha() {
    let folder = Folder::new();
    let color = |arguments| image::load_from_memory(&folder.stdout(arguments)).unwrap().color();
    assert_eq!(color("render tile.obj --size 9x9 -o -"), ColorType::Rgb8);
    assert_eq!(color("render tile.obj --size 9x9 -o - --background transparent"), ColorType::Rgba8);
}

#[test]
fn the_format_follows_the_extension_or_the_flag() {
    let folder = Folder::new();
    for (arguments, file, format) in [
        ("render square.toml -o a.JPEG", "a.JPEG", ImageFormat::Jpeg),
        ("render square.toml -o a.webp --passes ids", "a.ids.png", ImageFormat::Png),
        ("render square.toml tile.obj -o p --format jpg", "p/tile.jpg", ImageFormat::Jpeg),
        (
            "render square.toml --turntable 2 --format webp",
            "output/square-0002.webp",
            ImageFormat::WebP,
        ),
        ("compare square.toml -o b.jpg", "b.jpg", ImageFormat::Jpeg),
        ("compare square.toml --format webp", "output/square.webp", ImageFormat::WebP),
        (
            "compare square.toml --circle-light --frames 2 --format jpeg",
            "output/square-0001.jpg",
            ImageFormat::Jpeg,
        ),
    ] {
        folder.run(&format!("{arguments} --size 16")).success();
        assert_eq!(image::guess_format(&folder.read(file)).unwrap(), format, "{arguments}");
    }
    for output in ["a.png", "a.gif --turntable 2"] {
        folder.run(&format!("render square.toml --format jpg -o {output}")).code(2);
    }
}

#[test]
fn webp_keeps_every_pixel_and_jpeg_refuses_transparency() {
    let folder = Folder::new();
    for scene in ["square.toml", "square.toml --background transparent"] {
        assert!(folder.render(scene) == folder.render(&format!("{scene} --format webp")));
    }
    for command in ["render", "compare"] {
        let said =
            folder.stderr(&format!("{command} square.toml --background transparent -o a.jpg"), 1);
        assert!(said.contains("JPEG has no transparency") && !folder.path("a.jpg").exists());
    }
}

#[test]
fn a_bare_model_comes_out_framed_and_lit() {
    let picture = Folder::new().render("tile.obj --size 64x48 --background transparent");
    let centre = picture[(32, 24)].0;
    assert!(centre[2] > 150 && centre[0] < centre[2] && centre[3] == 255, "{centre:?}");
    let is_border = |x, y| x == 0 || x == 63 || y == 0 || y == 47;
    assert!(picture.enumerate_pixels().all(|(x, y, pixel)| !is_border(x, y) || pixel[3] == 0));
}

#[test]
fn inputs_with_one_stem_keep_their_own_pictures() {
    let folder = Folder::new();
    for (name, width) in [("a/x.toml", 17), ("b/x.toml", 18), ("x-2.toml", 19)] {
        folder.write(name, &SQUARE.replace("width = 16", &format!("width = {width}")));
    }
    folder.run("render a/x.toml b/x.toml x-2.toml -o all").success();
    let width = |name| image::open(folder.path(name)).unwrap().width();
    assert_eq!(["all/x.png", "all/x-3.png", "all/x-2.png"].map(width), [17, 18, 19]);
}

#[test]
fn a_bad_input_does_not_stop_the_others() {
    let folder = Folder::new();
    let said = folder.stderr("render gone.obj square.toml", 1);
    assert!(said.ends_with("error: 1 of 2 inputs failed: gone.obj\n"), "{said}");
    assert!(folder.path("output/square.png").exists());
}

#[test]
fn a_file_that_is_read_is_never_overwritten() {
    let folder = Folder::new();
    folder.write("other/tile.toml", SQUARE);
    folder.write("later.toml", "objects = [{mesh = 'tile.obj'}]");
    let contents = || ["tile.png", "tile.obj", "tile.mtl"].map(|name| folder.read(name));
    let before = contents();
    for arguments in [
        "tile.obj -o tile.png",
        "tile.obj -o .",
        "tile.obj -o tile.obj",
        "tile.obj -o missing/../tile.mtl",
        "other/tile.toml later.toml -o .",
        "later.toml other/tile.toml -o .",
    ] {
        let said = folder.stderr(&format!("render --size 8x8 {arguments}"), 1);
        assert!(said.contains("read as input") && contents() == before, "{arguments}: {said}");
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("tile.png", folder.path("link.png")).unwrap();
        assert!(folder.stderr("render tile.obj -o link.png", 1).contains("read as input"));
    }
}

#[test]
fn an_output_that_cannot_be_written_is_named() {
    let folder = Folder::new();
    for output in ["tile.obj/inside.png", "photo.bmp", "tile.obj", "other.TOML"] {
        let said = folder.stderr(&format!("render square.toml -o {output}"), 1);
        assert!(said.starts_with(&format!("error: cannot write {output}: ")), "{said}");
    }
}

#[test]
fn a_closed_pipe_is_a_failure_and_not_a_panic() {
    let folder = Folder::new();
    for (arguments, status) in [
        ("render square.toml -o -", 1),
        ("info square.toml", 1),
        ("bench square.toml --frames 1", 1),
        ("render gone.toml", 1),
        ("render square.toml", 0),
    ] {
        let closed = || std::io::pipe().unwrap().1;
        let exit = folder.command(arguments).stdout(closed()).stderr(closed()).status().unwrap();
        assert_eq!(exit.code(), Some(status), "{arguments}");
    }
}
