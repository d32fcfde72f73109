//! The tests poll by hand, so none of them waits.

use std::fs::{self, File};

use halfway::load::{self, LoadOptions};
use tempfile::TempDir;

use super::*;

type AnyWatch = Watch<Box<dyn FnMut() -> Result<Loaded, Failure>>>;

/// A model of `count` triangles.
fn model(count: usize) -> String {
    format!("v 0 0 0\nv 1 0 0\nv 0 1 0\n{}", "f 1 2 3\n".repeat(count))
}

fn scene(mesh: &str) -> String {
    format!("[[objects]]\nmesh = '{mesh}'\n")
}

/// A loaded `scene.toml` that shows `a.obj`, which has one triangle.
fn watched() -> (TempDir, AnyWatch) {
    let folder = TempDir::new().unwrap();
    let input = folder.path().join("scene.toml");
    fs::write(folder.path().join("a.obj"), model(1)).unwrap();
    fs::write(&input, scene("a.obj")).unwrap();
    let path = input.clone();
    let open = move || {
        load::open(&path, &LoadOptions::default()).map_err(|it| Failure::Unloaded(it.into()))
    };
    let mut watch: AnyWatch = Watch::new(&input, Box::new(open));
    assert!(watch.load().is_ok());
    (folder, watch)
}

/// The triangles of each scene that several polls load; `None` for a failure.
fn news(watch: &mut AnyWatch) -> Vec<Option<u64>> {
    let outcomes = (0..5).filter_map(|_| watch.poll());
    outcomes.map(|outcome| outcome.ok().map(|loaded| loaded.scene.triangle_count())).collect()
}

#[test]
fn reads_and_other_files_are_no_change() {
    let (folder, mut watch) = watched();
    fs::read(folder.path().join("a.obj")).unwrap();
    fs::write(folder.path().join("scene.png"), "output").unwrap();
    assert_eq!(news(&mut watch), []);
}

#[test]
fn a_burst_of_writes_is_one_change() {
    let (folder, mut watch) = watched();
    for count in 2..=6 {
        fs::write(folder.path().join("a.obj"), model(count)).unwrap();
        assert!(watch.poll().is_none());
    }
    assert_eq!(news(&mut watch), [Some(6)]);
}

#[test]
fn saving_by_rename_works_every_time_and_its_gap_is_no_error() {
    let (folder, mut watch) = watched();
    let path = |name| folder.path().join(name);
    for count in [2, 3] {
        fs::write(path("draft"), model(count)).unwrap();
        fs::rename(path("a.obj"), path("a.obj~")).unwrap();
        assert!(watch.poll().is_none());
        fs::rename(path("draft"), path("a.obj")).unwrap();
        assert_eq!(news(&mut watch), [Some(count as u64)]);
    }
}

#[cfg(unix)]
#[test]
fn a_replacement_of_the_same_size_and_date_is_a_change() {
    let (folder, mut watch) = watched();
    let (old, new) = (folder.path().join("a.obj"), folder.path().join("draft"));
    fs::copy(&old, &new).unwrap();
    let date = old.metadata().unwrap().modified().unwrap();
    File::options().write(true).open(&new).unwrap().set_modified(date).unwrap();
    fs::rename(new, old).unwrap();
    assert_eq!(news(&mut watch), [Some(1)]);
}

#[test]
fn a_deleted_file_is_reported_once_and_may_come_back() {
    let (folder, mut watch) = watched();
    fs::remove_file(folder.path().join("a.obj")).unwrap();
    assert_eq!(news(&mut watch), [None]);
    fs::write(folder.path().join("a.obj"), model(2)).unwrap();
    assert_eq!(news(&mut watch), [Some(2)]);
}

#[test]
fn a_file_named_before_it_exists_is_picked_up_and_the_old_one_dropped() {
    let (folder, mut watch) = watched();
    let path = |name| folder.path().join(name);
    fs::write(path("scene.toml"), scene("new/b.obj")).unwrap();
    assert_eq!(news(&mut watch), [None]);
    fs::create_dir(path("new")).unwrap();
    for count in [2, 3] {
        fs::write(path("new/b.obj"), model(count)).unwrap();
        assert_eq!(news(&mut watch), [Some(count as u64)]);
    }
    fs::write(path("a.obj"), model(4)).unwrap();
    assert_eq!(news(&mut watch), []);
}

#[test]
fn an_edit_during_the_load_is_not_lost() {
    let (folder, mut watch) = watched();
    let (mut open, mut edit) = (watch.open, Some(folder.path().join("a.obj")));
    watch.open = Box::new(move || {
        let outcome = open();
        edit.take().into_iter().for_each(|path| fs::write(path, model(2)).unwrap());
        outcome
    });
    assert!(watch.load().is_ok());
    assert_eq!(news(&mut watch), [Some(2)]);
}

#[test]
fn a_texture_that_appears_wherever_it_is_searched_for_is_a_change() {
    let (folder, mut watch) = watched();
    fs::write(folder.path().join("a.mtl"), "newmtl m\nmap_Kd wood.png\n").unwrap();
    fs::write(folder.path().join("a.obj"), format!("mtllib a.mtl\nusemtl m\n{}", model(1)))
        .unwrap();
    assert_eq!(news(&mut watch), [Some(1)]);
    fs::create_dir(folder.path().join("Textures")).unwrap();
    assert_eq!(news(&mut watch), []);
    fs::write(folder.path().join("Textures/Wood.PNG"), "").unwrap();
    assert_eq!(news(&mut watch), [Some(1)]);
}
