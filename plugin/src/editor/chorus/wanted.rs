//! What the Chorus view asks the browser for.

use crate::editor::browser::FileKind;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::editor) enum Wanted {
    Project,
    /// A new project is named after it.
    FirstBacking,
    ProjectFolder,
    Backing,
    Takes,
    /// For the take of this index.
    Replacement(usize),
    Lyrics,
    Figures,
    RenderFolder,
    VoicesFolder,
    SongFolder,
}

impl Wanted {
    pub(in crate::editor) fn is_folder(self) -> bool {
        matches!(self, Self::ProjectFolder | Self::RenderFolder | Self::VoicesFolder | Self::SongFolder)
    }

    /// The files that are listed, and what they are called.
    pub(in crate::editor) fn files(self) -> (&'static [FileKind], &'static str) {
        match self {
            Self::Project | Self::ProjectFolder => (&[FileKind::Chorus], "chorus projects"),
            Self::Lyrics => (&[FileKind::Song], "lyrics"),
            Self::SongFolder => (&[FileKind::Song], "songs"),
            Self::Figures => (&[FileKind::Table], "CSV files"),
            Self::FirstBacking
            | Self::Backing
            | Self::Takes
            | Self::Replacement(_)
            | Self::RenderFolder
            | Self::VoicesFolder => (&[FileKind::Recording], "recordings"),
        }
    }

    pub(in crate::editor) fn hint(self) -> &'static str {
        match self {
            Self::Project => "Click a chorus project to open it.",
            Self::FirstBacking | Self::Backing => "Click the backing track that everybody sang over.",
            Self::ProjectFolder => "Choose the folder that the project is kept in.",
            Self::Takes => "Click takes, or add the whole folder.",
            Self::Replacement(_) => "Click the recording that takes this singer's places.",
            Self::Lyrics => "Click the lyrics, or a song that has them.",
            Self::Figures => "Click a CSV file with a row for each take.",
            Self::RenderFolder | Self::VoicesFolder | Self::SongFolder => "Choose a folder. No file in it is replaced.",
        }
    }
}
