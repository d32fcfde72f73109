//! `--turntable`, as numbered pictures and as animations.

use std::io::Cursor;

use halfway::glam::Vec3;
use image::RgbaImage;

use crate::{Folder, SQUARE};

fn frame(folder: &Folder, stem: &str, number: u32) -> RgbaImage {
    image::open(folder.path(&format!("output/{stem}-{number:04}.png"))).unwrap().into_rgba8()
}

#[test]
fn frames_start_at_the_scenes_or_the_given_azimuth_and_go_round() {
    let folder = Folder::new();
    let cube = "[[objects]]\nshape = 'cube'\nposition = [1, 0, 0]\nscale = [1, 0.5, 0.2]";
    folder.write("c.toml", &format!("[camera]\nposition = [4, 2, 4]\n{cube}"));
    for (flag, start) in [("", 45), ("--azimuth -10", -10)] {
        folder.run(&format!("render c.toml --size 48x32 --turntable 3 {flag}")).success();
        for (number, azimuth) in (1..).zip([start, start + 120, start + 240]) {
            let still = folder.render(&format!("c.toml --size 48x32 --azimuth {azimuth}"));
            assert!(frame(&folder, "c", number) == still, "{flag}: {number}");
        }
    }
}

#[test]
fn the_camera_keeps_the_distance_that_the_widest_frame_needs() {
    let folder = Folder::new();
    folder.write("bar.toml", "objects = [{shape = 'cube', scale = [3, 0.2, 0.2]}]");
    let flags = "--size 101x101 --azimuth 90 --elevation 0 --passes depth";
    folder.run(&format!("render bar.toml --turntable 4 {flags}")).success();
    // From the side, the front face reaches 90% of the way to the picture's edge.
    let distance = 0.2 + 3.0 / (0.9 * 22.5f32.to_radians().tan());
    for (number, nearest) in (1..).zip([3.0, 0.2, 3.0, 0.2]) {
        let depth = folder.depth(&format!("output/bar-000{number}.depth.exr"))[50 * 101 + 50];
        assert!((depth + nearest - distance).abs() < 1e-3, "{number}: {depth}");
    }

    let json =
        folder.stdout("info bar.toml --turntable 4 --size 101 --azimuth 90 --elevation 0 --json");
    let report: serde_json::Value = serde_json::from_slice(&json).unwrap();
    for (frame, side) in [Vec3::X, Vec3::NEG_Z, Vec3::NEG_X, Vec3::Z].into_iter().enumerate() {
        let position = report["turntable"][frame]["position"].clone();
        let position = Vec3::from_array(serde_json::from_value(position).unwrap());
        assert!(position.abs_diff_eq(side * distance, 1e-3), "{frame}: {position}");
    }
}

#[test]
fn the_parts_are_the_whole_run() {
    let folder = Folder::new();
    let run = |flags: &str| {
        let arguments = format!("render tile.obj --size 32x24 --turntable 5 --passes ids {flags}");
        String::from_utf8(folder.stdout(&arguments)).unwrap()
    };
    let whole = run("-o whole --threads 3");
    let second = "p/tile-0002.png\np/tile-0002.ids.png\np/tile-0004.png\np/tile-0004.ids.png\n";
    assert_eq!(run("-o p --part 2/2 --threads 1"), second);
    assert_eq!([run("-o p --part 1/2").lines().count(), whole.lines().count()], [6, 10]);
    for name in whole.lines() {
        assert!(folder.read(name) == folder.read(&name.replace("whole", "p")), "{name}");
    }
    assert_eq!(run("-o p --part 6/6"), "");
}

#[test]
fn no_frame_is_written_if_one_would_replace_a_texture() {
    let folder = Folder::new();
    folder.write("tile.mtl", "newmtl glaze\nmap_Kd tile-0002.png\n");
    std::fs::rename(folder.path("tile.png"), folder.path("tile-0002.png")).unwrap();
    assert!(folder.stderr("render tile.obj --turntable 3 -o .", 1).contains("read as input"));
    assert!(!folder.path("tile-0001.png").exists());
}

#[test]
fn an_apng_loops_through_the_very_frames() {
    let folder = Folder::new();
    let render = "render tile.obj --size 400x200 --turntable 3 --background transparent";
    folder.run(render).success();
    folder.run(&format!("{render} --fps 12.5 -o a.apng")).stdout("a.apng\n");
    let mut reader = png::Decoder::new(Cursor::new(folder.read("a.apng"))).read_info().unwrap();
    let control = reader.info().animation_control.unwrap();
    assert_eq!((control.num_frames, control.num_plays), (3, 0));
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    for number in 1..=3 {
        reader.next_frame(&mut pixels).unwrap();
        let shown = reader.info().frame_control.unwrap();
        assert_eq!(f64::from(shown.delay_num) / f64::from(shown.delay_den), 0.08);
        assert!(pixels == *frame(&folder, "tile", number), "{number}");
    }
}

#[test]
fn a_gif_loops_with_one_palette_and_keeps_transparency() {
    let folder = Folder::new();
    folder.write("s.toml", &SQUARE.replace("background = 0", "background = 'transparent'"));
    folder.run("render s.toml --samples 1 --turntable 3").success();
    folder.run("render s.toml --samples 1 --turntable 3 --fps 30 -o a.GIF").success();
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let decoder = options.read_info(Cursor::new(folder.read("a.GIF"))).unwrap();
    assert_eq!(decoder.repeat(), gif::Repeat::Infinite);
    let frames: Vec<_> = decoder.into_iter().map(Result::unwrap).collect();
    assert_eq!(frames.iter().map(|it| it.delay).collect::<Vec<_>>(), [3, 4, 3]);
    for (number, shown) in (1..).zip(frames) {
        assert!(shown.palette.is_none() && shown.dispose == gif::DisposalMethod::Background);
        assert!(*shown.buffer == *frame(&folder, "s", number), "{number}");
    }
}

#[test]
fn flags_that_do_not_go_together_are_usage_errors() {
    let folder = Folder::new();
    for flags in [
        "--turntable 0",
        "--turntable 4 -o a.gif --part 1/2",
        "--turntable 4 -o a.apng --passes depth",
        "--turntable 4 -o a.gif tile.obj",
        "--turntable 4 -o a.gif --fps 0",
        "--turntable 4 -o a.png",
        "--turntable 4 -o -",
        "--turntable 4 --fps 10",
        "--passes depth -o -",
        "--passes colour",
        "--part 0/2",
        "--part 3/2",
        "--watch tile.obj",
        "--watch --skip-existing",
    ] {
        assert!(folder.stderr(&format!("render square.toml {flags}"), 2).starts_with("error:"));
    }
    assert!(!folder.path("output").exists());
}
