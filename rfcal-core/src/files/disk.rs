//! Whole files to and from the disk.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Limits;
use crate::{Error, Result};

/// The name that messages call a file by.
pub(crate) fn name_of(path: &Path) -> String {
    path.display().to_string()
}

pub(crate) fn read_bytes(path: &Path, limits: &Limits) -> Result<Vec<u8>> {
    let failed = |cause| Error::Io { path: path.into(), cause };
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    limits.require_size(&name_of(path), size)?;
    let mut bytes = Vec::with_capacity(usize::try_from(size).unwrap_or_default());
    // A pipe states no size, so the limit also bounds the read itself.
    file.take(limits.file_bytes.saturating_add(1)).read_to_end(&mut bytes).map_err(failed)?;
    limits.require_size(&name_of(path), bytes.len() as u64)?;
    Ok(bytes)
}

/// Replaces a file whole or not at all, by way of a temporary sibling. A link is replaced, not followed.
///
/// # Errors
/// [`Error::Io`] if the file cannot be written. An earlier file then stays as it was.
pub fn write_whole(path: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    let path = path.as_ref();
    let failed = |cause| Error::Io { path: path.into(), cause };
    let (temporary, mut file) = loop {
        let count = COUNT.fetch_add(1, Ordering::Relaxed);
        let temporary = path.with_file_name(format!(".rfcal-{}-{count}.tmp", std::process::id()));
        match File::create_new(&temporary) {
            Ok(file) => break (temporary, file),
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
            Err(cause) => return Err(failed(cause)),
        }
    };
    let written = file.write_all(bytes);
    drop(file);
    written.and_then(|()| fs::rename(&temporary, path)).map_err(|cause| {
        // The first failure is the one to report.
        let _ = fs::remove_file(&temporary);
        failed(cause)
    })
}
