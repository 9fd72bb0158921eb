//! The endings of files that are compressed already, for `--exclude-compressed`.

use std::path::Path;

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
