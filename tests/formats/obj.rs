//! OBJ geometry.

use std::fmt::Write;

use halfway::glam::{DVec3, Vec2, Vec3, Vec4};
use halfway::load::LoadErrorKind;

use crate::folder::{TRIANGLE, open, triangles};

const CLEAN: &str = "v 0.0 0.0 0.0\nv 2.5 0.0 0.0\nv 2.5 1.5 0.0\nv 0.0 1.5 0.0\n\
    vt 0.0 0.0\nvt 0.5 0.0\nvt 0.5 1.0\nvn 0.0 0.0 1.0\nf 1/1/1 2/2/1 3/3/1\nf 1//1 3//1 4//1\n";

fn swapped(old: &str, new: &str) -> Vec<u8> {
    assert!(CLEAN.contains(old), "{old}");
    CLEAN.replace(old, new).into()
}

#[test]
fn corners_get_the_attributes_that_they_index() {
    let found = triangles(&open(CLEAN).unwrap());
    assert_eq!(found.len(), 2);
    assert_eq!(found[0].map(|c| c.uv), [Vec2::ZERO, Vec2::new(0.5, 0.0), Vec2::new(0.5, 1.0)]);
    assert_eq!(found[1].map(|c| c.uv), [Vec2::ZERO; 3]);
    assert_eq!(found[1][1].position, DVec3::new(2.5, 1.5, 0.0));
    assert!(found.as_flattened().iter().all(|corner| corner.normal == Vec3::Z));
}

#[test]
fn every_way_of_saving_gives_the_same_triangles() {
    let marked = format!("\u{feff}{CLEAN}");
    let forms = [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        CLEAN.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        [b"# mod\xe8le in C:\\art\\\n", CLEAN.as_bytes(), b"\x1a\0\0"].concat(),
        CLEAN.to_uppercase().into(),
        CLEAN.trim_end().into(),
        swapped("\n", "\r\n"),
        swapped("\n", "\r"),
        swapped("\n", "#note\n\n  "),
        swapped(" ", " \t"),
        swapped(" ", "\u{a0}"),
        swapped(" ", " \\\r\n"),
        swapped(".", ","),
        swapped(".5 ", ".5, "),
        format!("#模型\n{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        "# ab\n".bytes().chain(CLEAN.encode_utf16().flat_map(u16::to_le_bytes)).collect(),
        swapped("v ", "\u{200b}v\u{3000}"),
        swapped("vn", "g C:\\art\\\nvn"),
        swapped("/", "/  "),
        swapped("1//1 3//1 4//1", "1.0, 3.0, 4e0"),
        swapped("1//1 3//1 4//1", "1// 3// 4//"),
        swapped(" 0.0\nv", " 0.0 0 0 0\nv"),
        swapped(" 0.0\nv", " 0.0 0 -1 0\nv"),
        swapped("2.5", "0.25D+01"),
        swapped("2.5", "+0.25E+001"),
        swapped("1/1/1 2/2/1 3/3/1", "-4/-3/-1 -3/-2/-1 -2/-1/-1"),
        swapped("1//1 3//1 4//1", "1 3// 4/0/0"),
        swapped("vt 0.5 0.0\nvt 0.5 1.0", "vt 0.5\nvt 0.5 1.0 0.0"),
        swapped("v 2.5 0.0 0.0", "v 2.5 0.0 0.0 0.5"),
        swapped("vn 0.0 0.0 1.0", "vn 0 0 0"),
        swapped("vn 0.0 0.0 1.0", "vn -nan(ind) 1.#QNAN -1.#IND00"),
        swapped("vn 0.0 0.0 1.0\n", ""),
        swapped("f 1//1", "l 1 2 3 4\np 1\ng\no a b\nusemtl\nf 1//1"),
    ];
    let clean = triangles(&open(CLEAN).unwrap());
    for form in forms {
        let shown = String::from_utf8_lossy(&form);
        let loaded = open(&form).unwrap_or_else(|error| panic!("{error}\n{shown}"));
        assert_eq!(triangles(&loaded), clean, "{shown}");
        assert_eq!(loaded.warnings, [], "{shown}");
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    for (fault, cause) in [
        ("f 1 2 9", "`v` 9, but the file has only 4"),
        ("f 1 2 -5", "only 4 come before it"),
        ("f 0 1 2", "start at 1"),
        ("f 1/7 2/1 3/1", "`vt` 7"),
        ("f 1 2 x", "`x` is not a corner"),
        ("f 1 2 99999999999", "is not a corner"),
        ("v 1 2", "needs 3 numbers"),
        ("v 1 2 3.4.5", "`3.4.5` is not a number"),
        ("v1 2 3", "lacks a space"),
        ("vn 1 2 \u{9b}31m", "`\u{fffd}31m` is not a number"),
    ] {
        let error = open(format!("{CLEAN}{fault}\n")).unwrap_err();
        assert_eq!((error.kind(), error.line()), (LoadErrorKind::Invalid, Some(11)), "{error}");
        assert!(error.to_string().contains("model.obj:11: "), "{error}");
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn files_without_faces_say_what_they_are() {
    for (text, cause) in [
        ("", "is empty"),
        ("version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        ("\n<!DOCTYPE html>\n", "web page"),
        ("v nan 0 0\nf 1 1 1\n", "not a finite number"),
    ] {
        let error = open(text).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn lines_that_are_left_out_are_reported() {
    for (line, cause) in [("f 1 2", "3 corners"), ("surf 0 1", "free-form"), ("zz 1", "`zz`")] {
        let warnings = open(format!("{TRIANGLE}{line}")).unwrap().warnings;
        assert_eq!(warnings[0].line(), Some(5));
        assert!(warnings[0].message().contains(cause), "{}", warnings[0]);
    }
}

#[test]
fn indices_state_and_line_numbers_carry_through_a_long_file() {
    let count = 50_000;
    let mut text = String::from("v 0 -1 0\r\n");
    for i in 0..count {
        write!(text, "v {i} 0 0\r\nv {i} \\\r\n0 1\r\nvt {i} 0\r\nf 1/1 -2/-1 \\\r\n-1/-1\r\n")
            .unwrap();
    }
    let found = triangles(&open(&text).unwrap());
    assert_eq!(found.len(), count);
    for (i, [a, b, c]) in found.into_iter().enumerate() {
        let x = i as f64;
        let wanted = [DVec3::NEG_Y, DVec3::new(x, 0.0, 0.0), DVec3::new(x, 0.0, 1.0)];
        assert_eq!([a.position, b.position, c.position], wanted);
        assert_eq!([a.uv.x, b.uv.x, c.uv.x], [0.0, x as f32, x as f32]);
    }
    for fault in ["f 1 2 999999", "v oops 0 0"] {
        assert_eq!(open(format!("{text}{fault}")).unwrap_err().line(), Some(6 * count + 2));
    }
}

#[test]
fn survey_coordinates_keep_their_millimetres() {
    let text = "v 0 0 0\nv 5412345.678 612345.001 9\nv 5412346.679 612345.002 9\n\
        v 5412345.680 612346.003 9\nf 2 3 4\n";
    let [_, b, _] = triangles(&open(text).unwrap())[0];
    assert!(b.position.distance(DVec3::new(5412346.679, 612345.002, 9.0)) < 1e-6, "{b:?}");
}

#[test]
fn vertex_colours_may_be_partial_rgba_or_bytes() {
    let colors = |text: &str| triangles(&open(text).unwrap())[0].map(|c| c.color.unwrap());
    let found = colors("v 0 0 0 0.5 0 1\nv 1 0 0\nv 0 1 0 0 0.25 0 1\nf 1 2 3");
    let linear = [Vec4::new(0.214, 0.0, 1.0, 1.0), Vec4::ONE, Vec4::new(0.0, 0.0509, 0.0, 1.0)];
    assert!(found.iter().zip(linear).all(|(a, b)| a.abs_diff_eq(b, 1e-4)), "{found:?}");

    let [a, b, _] = colors("v 0 0 0 255 188 0\nv 1 0 0\nv 0 1 0 1 1 1\nf 1 2 3");
    assert!(a.abs_diff_eq(Vec4::new(1.0, 0.503, 0.0, 1.0), 1e-3), "{a}");
    assert_eq!(b, Vec4::ONE);
}

#[test]
fn zbrush_paint_becomes_vertex_colours() {
    let loaded = open(format!("{TRIANGLE}#MRGB 00ff0000ff00ff00\r\n#MRGB ff0000FF\n")).unwrap();
    assert_eq!(triangles(&loaded)[0].map(|c| c.color.unwrap().truncate()), Vec3::AXES);
}

#[test]
fn long_lists_stay_in_step_whatever_their_order() {
    let count = 30_000;
    let position = |i| format!("v {i} {} 0{}\n", i % 3, if i % 7000 == 1 { " 1 0 0" } else { "" });
    let (uv, normal) = (|i| format!("vt {i}\n"), |i| format!("vn {i} 1e+0 0\n"));
    let list = |line: &dyn Fn(i32) -> String| (1..=count).map(line).collect::<String>();
    let face = |i| format!("f {i}/{}/{i} 1/1/1 2/2/2\n", count + 1 - i);
    let apart = [list(&normal), list(&position), list(&uv), list(&face)].concat();
    let mixed = list(&|i| [uv(i), position(i), normal(i)].concat()) + &list(&face);
    for text in [apart, mixed] {
        let triangles = triangles(&open(text).unwrap());
        assert_eq!(triangles.len(), count as usize);
        for ([corner, ..], i) in triangles.iter().zip(1..) {
            assert_eq!((corner.position.x, corner.uv.x), (f64::from(i), (count + 1 - i) as f32));
            assert!((corner.normal.x / corner.normal.y - i as f32).abs() < 0.1);
            assert_eq!(corner.color.unwrap().y, if i % 7000 == 1 { 0.0 } else { 1.0 });
        }
    }
}
