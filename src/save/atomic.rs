//! Files that appear whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::Path;

use super::descriptor;
use super::draft::Draft;

/// Lets `fill` write a hidden file beside `path`, which takes that name only if all goes well.
pub(super) fn write(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    if let Some(number) = descriptor::descriptor(path) {
        return fill(&mut descriptor::open(number, path)?);
    }
    match fs::metadata(path) {
        Ok(old) => match fs::canonicalize(path) {
            Ok(_) if old.is_file() && old.permissions().readonly() => {
                Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"))
            }
            Ok(real) if old.is_file() => replace(&real, Some(&old), fill),
            // A rename would put a plain file in the place of the device or pipe.
            _ => fill(&mut File::options().write(true).open(path)?),
        },
        Err(error) if error.kind() == ErrorKind::NotFound => match fs::read_link(path) {
            // The chain of links ends: a loop would have been another kind of error.
            Ok(target) => write(&folder_of(path).join(target), fill),
            Err(_) => replace(path, None, fill),
        },
        Err(error) => Err(error),
    }
}

fn replace(
    path: &Path,
    old: Option<&Metadata>,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let folder = folder_of(path);
    fs::create_dir_all(folder)?;
    let mut draft = Draft::new(folder)?;
    if let Some(old) = old {
        inherit(draft.file(), old);
    }
    fill(draft.file())?;
    // Some file systems admit only now that they are full, and others cannot sync at all.
    draft.file().sync_data().or_else(|error| match error.kind() {
        ErrorKind::Unsupported | ErrorKind::InvalidInput => Ok(()),
        _ => Err(error),
    })?;
    draft.publish(path)
}

/// Not every file system or user can do this, which is no reason to lose the picture.
fn inherit(file: &File, old: &Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // One at a time: a user who may not give a file away may still choose its group.
        fchown(file, None, Some(old.gid())).ok();
        fchown(file, Some(old.uid()), None).ok();
    }
    file.set_permissions(old.permissions()).ok();
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn write_text(path: &Path, text: &str) -> io::Result<()> {
        write(path, |file| file.write_all(text.as_bytes()))
    }

    #[test]
    fn a_failure_keeps_the_old_file_and_leaves_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/folders/a.png");
        write_text(&path, "old").unwrap();
        let failed = write(&path, |file| {
            file.write_all(b"half")?;
            Err(ErrorKind::StorageFull.into())
        });
        assert_eq!(failed.unwrap_err().kind(), ErrorKind::StorageFull);
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder_of(&path)).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn permissions_are_ordinary_or_those_of_the_old_file() {
        use std::fs::Permissions;
        use std::os::unix::fs::PermissionsExt;
        let folder = tempfile::tempdir().unwrap();
        let (ours, plain) = (folder.path().join("ours"), folder.path().join("plain"));
        let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        write_text(&ours, "first").unwrap();
        fs::write(&plain, "").unwrap();
        assert_eq!(mode(&ours), mode(&plain));

        fs::set_permissions(&ours, Permissions::from_mode(0o640)).unwrap();
        write_text(&ours, "second").unwrap();
        assert_eq!(mode(&ours), 0o640);

        fs::set_permissions(&ours, Permissions::from_mode(0o444)).unwrap();
        assert_eq!(write_text(&ours, "third").unwrap_err().kind(), ErrorKind::PermissionDenied);
    }

    #[cfg(unix)]
    #[test]
    fn the_owner_is_that_of_the_old_file() {
        use std::os::unix::fs::{MetadataExt, chown};
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        write_text(&path, "first").unwrap();
        // Only the superuser can give it away.
        chown(&path, Some(12), Some(34)).ok();
        let owner = || fs::metadata(&path).map(|it| (it.uid(), it.gid())).unwrap();
        let before = owner();
        write_text(&path, "second").unwrap();
        assert_eq!(owner(), before);
    }

    #[cfg(unix)]
    #[test]
    fn a_link_stays_a_link_whether_or_not_its_target_exists() {
        let folder = tempfile::tempdir().unwrap();
        let link = folder.path().join("link");
        std::os::unix::fs::symlink("target", &link).unwrap();
        for text in ["created", "replaced"] {
            write_text(&link, text).unwrap();
            assert!(link.is_symlink());
            assert_eq!(fs::read_to_string(folder.path().join("target")).unwrap(), text);
        }
    }

    #[cfg(unix)]
    #[test]
    fn a_named_pipe_is_written_through() {
        let folder = tempfile::tempdir().unwrap();
        let pipe = folder.path().join("pipe");
        assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        std::thread::scope(|scope| {
            let reader = scope.spawn(|| fs::read_to_string(&pipe).unwrap());
            write_text(&pipe, "streamed").unwrap();
            assert_eq!(reader.join().unwrap(), "streamed");
        });
        assert!(!pipe.is_file());
    }
}
