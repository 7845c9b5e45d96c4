//! Files that are written whole or not at all.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::failure::{Failure, Outcome};

/// Written beside its place, and moved there by [`finish`](Self::finish). Dropped before that, it leaves nothing.
pub(crate) struct OutputFile {
    path: PathBuf,
    writer: BufWriter<File>,
    /// The draft and its place. `None` for a pipe or a device, which is written to and not replaced.
    draft: Option<(TempPath, PathBuf)>,
}

impl OutputFile {
    /// Refuses to take the place of one of `inputs`.
    pub(crate) fn create(path: &Path, inputs: &[&Path]) -> Outcome<Self> {
        guard_inputs(path, inputs)?;
        Self::open(path).map_err(|cause| Failure::unwritable(path, cause))
    }

    fn open(path: &Path) -> io::Result<Self> {
        // Through any link, so that the link stays one.
        let place = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            let writer = BufWriter::new(File::options().write(true).open(path)?);
            return Ok(Self { path: path.to_owned(), writer, draft: None });
        }
        let folder = folder_of(&place);
        let draft = tempfile::Builder::new().prefix(".souffleur-").make_in(folder, |path| File::create_new(path))?;
        let (file, draft) = draft.into_parts();
        if let Some(metadata) = existing {
            file.set_permissions(metadata.permissions())?;
        }
        Ok(Self { path: path.to_owned(), writer: BufWriter::new(file), draft: Some((draft, place)) })
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Outcome {
        self.writer.write_all(bytes).map_err(|cause| Failure::unwritable(&self.path, cause))
    }

    pub(crate) fn finish_with(mut self, bytes: &[u8]) -> Outcome {
        self.write(bytes)?;
        self.finish()
    }

    /// Writes `header` over the first bytes, unless they have gone down a pipe.
    pub(crate) fn finish_with_header(mut self, header: &[u8]) -> Outcome {
        if self.draft.is_none() {
            return self.finish();
        }
        self.writer.rewind().map_err(|cause| Failure::unwritable(&self.path, cause))?;
        self.finish_with(header)
    }

    pub(crate) fn finish(self) -> Outcome {
        let Self { path, writer, draft } = self;
        let finish = || {
            let file = writer.into_inner().map_err(io::IntoInnerError::into_error)?;
            let Some((draft, place)) = draft else { return Ok(()) };
            file.sync_all()?;
            drop(file);
            draft.persist(place).map_err(|error| error.error)
        };
        finish().map_err(|cause| Failure::unwritable(&path, cause))
    }
}

pub(crate) fn guard_inputs(output: &Path, inputs: &[impl AsRef<Path>]) -> Outcome {
    let Ok(place) = output.canonicalize() else { return Ok(()) };
    if inputs.iter().any(|input| input.as_ref().canonicalize().is_ok_and(|input| input == place)) {
        return Err(Failure::refused(output, "it is one of the input files"));
    }
    Ok(())
}

/// Creates the outputs that were asked for, and refuses two in one place.
pub(crate) fn create_each<const N: usize>(
    paths: [Option<&Path>; N],
    inputs: &[&Path],
) -> Outcome<[Option<OutputFile>; N]> {
    let (mut files, mut taken) = ([const { None }; N], HashSet::new());
    for (slot, path) in files.iter_mut().zip(paths) {
        let Some(path) = path else { continue };
        let file = OutputFile::create(path, inputs)?;
        if file.draft.is_some() && !taken.insert(identity(path)) {
            return Err(Failure::refused(path, "another output goes there"));
        }
        *slot = Some(file);
    }
    Ok(files)
}

/// The same for paths that may be one file: through links, or where the file system ignores case.
pub(crate) fn identity(path: &Path) -> String {
    let in_folder = |_| folder_of(path).canonicalize().map(|folder| folder.join(path.file_name().unwrap_or_default()));
    path.canonicalize().or_else(in_folder).as_deref().unwrap_or(path).to_string_lossy().to_lowercase()
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
