//! Tells files that are compressed already, by their names or by their first bytes.

use std::io::{self, Read};
use std::path::Path;

use huff::{Error, Options};

/// Compressors, archives, packages and documents, and then pictures, sound, video and fonts.
const ENDINGS: &str = "\
    huf br bz2 gz lz lz4 lzma lzo sz xz z zst \
    7z cab rar tbz tbz2 tgz tlz txz tzst zip zipx \
    apk crate deb dmg jar nupkg rpm war whl xpi \
    bam bgz cram docx epub npz odp ods odt pptx xlsx \
    avif gif heic jp2 jpeg jpg jxl png svgz webp \
    aac flac m4a mp3 oga ogg opus wma \
    avi flv m4v mkv mov mp4 mpeg mpg ogv webm wmv \
    woff woff2";

/// Goes by the name alone, as zstd does, and ignores its case.
pub fn has_ending(path: &Path) -> bool {
    let is_known = |own: &std::ffi::OsStr| {
        ENDINGS
            .split(' ')
            .any(|ending| own.eq_ignore_ascii_case(ending))
    };
    path.extension().is_some_and(is_known)
}

/// The bytes that tell one format from another.
pub const START_LEN: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    /// Or the start of it, cut short.
    Huff,
    /// That of the compressor with this name.
    Foreign(&'static str),
    Unknown,
}

impl Format {
    /// Of the data that has this `start`.
    pub fn of(start: &[u8]) -> Self {
        let start = &start[..start.len().min(START_LEN)];
        match huff::decompress_into(start, &mut Vec::new(), &Options::default()) {
            Err(Error::NotHuff { looks_like, .. }) => {
                looks_like.map_or(Self::Unknown, Self::Foreign)
            }
            Err(Error::Empty) => Self::Unknown,
            _ => Self::Huff,
        }
    }
}

/// Enough for [`Format::of`].
pub fn read_start(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    reader
        .take(START_LEN as u64)
        .read_to_end(&mut start)
        .map(|_| start)
}
