//! Files that are not what their names say.

use halfway::load::LoadErrorKind;

use crate::folder::{TRIANGLE, corners, open_as};
use crate::{ply, stl};

#[test]
fn content_counts_for_more_than_the_name() {
    for (proper, bytes) in [
        ("m.stl", stl::ascii(&stl::ROOF).into_bytes()),
        ("m.stl", stl::binary("ply\n", &stl::ROOF)),
        ("m.ply", ply::with_everything("binary_big_endian")),
        ("m.obj", TRIANGLE.into()),
    ] {
        for name in ["upload", "m.txt", "m.bin", "m.obj", "m.ply", "m.stl", "m.fbx", "m.3mf"] {
            assert_eq!(corners(name, &bytes), corners(proper, &bytes), "{proper} as {name}");
        }
    }
}

#[test]
fn a_foreign_format_comes_with_advice() {
    for (name, content, advice) in [
        ("m.DAE", "?", "export it as glTF"),
        ("upload", "PXR-USDC", "export it as glTF"),
        ("m.blend", "PK\x03\x04", "File > Export"),
        ("m.amf", "PK\x03\x04", "slicer"),
        ("m.stl", "PK\x03\x04", "unpack"),
        ("m.obj", "\n<!DOCTYPE html>", "download"),
        ("m.xyz", "?", "STL or PLY"),
    ] {
        let error = open_as(name, content).unwrap_err();
        assert_eq!(error.kind(), LoadErrorKind::Unsupported, "{error}");
        assert!(error.message().contains(advice), "{error}");
    }
}

#[test]
fn a_format_that_is_left_out_of_the_build_names_its_feature() {
    for (name, content, feature, is_built) in [
        ("m.FBX", "?", "`fbx`", cfg!(feature = "fbx")),
        ("upload", "Kaydara FBX Binary", "`fbx`", cfg!(feature = "fbx")),
        ("m.3mf", "PK\x03\x04", "`3mf`", cfg!(feature = "3mf")),
        ("upload", "PK\x03\x043D/3dmodel.model", "`3mf`", cfg!(feature = "3mf")),
    ] {
        let error = open_as(name, content).unwrap_err();
        assert_eq!(error.message().contains(feature), !is_built, "{error}");
        assert!(is_built || error.kind() == LoadErrorKind::Unsupported, "{error}");
    }
}
