//! What the browser is opened for, and so what it lists and says.

use super::FileKind;
use crate::editor::chorus::Wanted;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::editor) enum Purpose {
    Open,
    Lyrics,
    Save,
    TempoMap,
    AddSongs,
    ReplaceSong,
    OpenSet,
    SaveSet,
    Take,
    Chorus(Wanted),
    /// For the standalone player.
    #[cfg(feature = "standalone")]
    Play,
}

impl Purpose {
    pub(super) fn wants_folder(self) -> bool {
        matches!(self, Self::Save | Self::TempoMap | Self::SaveSet)
            || matches!(self, Self::Chorus(wanted) if wanted.is_folder())
    }

    /// What one of them is called, if several files can be picked.
    pub(super) fn wants_several(self) -> Option<&'static str> {
        match self {
            Self::AddSongs => Some("song"),
            Self::Chorus(Wanted::Takes) => Some("take"),
            _ => None,
        }
    }

    /// The files that are listed, and what they are called.
    pub(super) fn wants(self) -> (&'static [FileKind], &'static str) {
        match self {
            Self::Open => (&[FileKind::Song, FileKind::Recording, FileKind::SetList], "songs"),
            Self::AddSongs | Self::ReplaceSong => (&[FileKind::Song, FileKind::Recording], "songs"),
            Self::Lyrics | Self::Save | Self::TempoMap => (&[FileKind::Song], "songs"),
            Self::OpenSet | Self::SaveSet => (&[FileKind::SetList], "set lists"),
            Self::Chorus(wanted) => wanted.files(),
            Self::Take => (&[FileKind::Recording], "recordings"),
            #[cfg(feature = "standalone")]
            Self::Play => (&[FileKind::Recording], "recordings"),
        }
    }

    pub(super) fn hint(self) -> &'static str {
        match self {
            Self::Open => "Click a score, lyrics, a recording or a song file to open it.",
            Self::Lyrics => "Click the lyrics to sing to this song.",
            Self::Save | Self::TempoMap | Self::SaveSet => "Choose a folder. No file in it is replaced.",
            Self::AddSongs => "Click songs in the order of the set.",
            Self::ReplaceSong => "Click the file that takes this song's place.",
            Self::OpenSet => "Click a set list. It takes the place of the present one.",
            Self::Chorus(wanted) => wanted.hint(),
            Self::Take => "Click a recording of this song to learn it.",
            #[cfg(feature = "standalone")]
            Self::Play => "Click a recording to play it.",
        }
    }
}
