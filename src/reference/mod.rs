//! A *reference* is data that both sides have, such as the last backup, so that the input can be coded as copies from it.
//!
//! It is read in *pages*, only as they are needed. Its [`fingerprint`] tells a decoder that it has the right one,
//! and its [`index`] tells an encoder which pages are like the input.

mod fingerprint;
mod index;
mod source;

use std::fmt;
use std::io::{self, Cursor, Read, Seek};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

pub use self::fingerprint::Fingerprint;
pub use self::index::{Anchor, Index, anchors};
pub use self::source::PAGE;
use self::source::Source;
use crate::error::Error;
use crate::simd::Cpu;

/// Data that is like the input, and that decompression will have too: an older version of a file, or a sample of
/// many small ones. Give it to [`Options::reference`](crate::Options::reference) on both sides.
///
/// ```
/// let old: Vec<u8> = (0..50_000_u32).flat_map(|n| n.wrapping_mul(n).wrapping_mul(69_069).to_le_bytes()).collect();
/// let new = [&old[..1000], b"a change", &old[1000..]].concat();
/// let options = huff::Options::default().reference(&huff::Reference::from_bytes(old));
///
/// let mut patch = Vec::new();
/// huff::compress_into(&new, &mut patch, &options);
/// assert!(patch.len() < 100);
///
/// let mut restored = Vec::new();
/// huff::decompress_into(&patch, &mut restored, &options)?;
/// assert_eq!(restored, new);
///
/// let refused = huff::decompress_into(&patch, &mut Vec::new(), &huff::Options::default());
/// assert!(matches!(refused, Err(huff::Error::NoReference { size: 200_000, .. })));
/// # Ok::<(), huff::Error>(())
/// ```
///
/// The first compression reads all of it, to make an index that takes 4% of its size. Later ones share that,
/// and so do all clones. Decompression needs no index, and reads only the pages that the patch names.
#[derive(Clone)]
pub struct Reference(Arc<Shared>);

struct Shared {
    source: Source,
    fingerprint: Fingerprint,
    index: Mutex<Option<Arc<Index>>>,
}

impl Reference {
    /// For a reference in memory. A slice is copied, and a `Vec` is not.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self::from_reader(Cursor::new(bytes.into())).expect("memory can be read")
    }

    /// For a reference of any size, which is all of `reader` from its start. That needs no buffer, and must not change while it is in use.
    ///
    /// A [`Decoder`](crate::Decoder) will do, though it decodes a whole chunk for each place that is read.
    ///
    /// # Errors
    ///
    /// Those of `reader`, of which a few pages are read at once.
    pub fn from_reader(reader: impl Read + Seek + Send + 'static) -> io::Result<Self> {
        let source = Source::new(reader)?;
        Ok(Self(Arc::new(Shared {
            fingerprint: Fingerprint::of(&source)?,
            source,
            index: Mutex::default(),
        })))
    }

    pub(crate) fn fingerprint(&self) -> Fingerprint {
        self.0.fingerprint
    }

    pub(crate) fn size(&self) -> u64 {
        self.0.source.size
    }

    /// The bytes in a run of `pages`. The last page may be short.
    pub(crate) fn len_of(&self, pages: &Range<u64>) -> usize {
        (self.size().min(pages.end * PAGE as u64) - pages.start * PAGE as u64) as usize
    }

    /// Fills `out`, from `position` on.
    pub(crate) fn read(&self, position: u64, out: &mut [u8]) -> Result<(), Error> {
        self.0
            .source
            .read(position, out)
            .map_err(Error::ReadReference)
    }

    /// The first caller makes it, and the others wait for that.
    pub(crate) fn index(&self, cpu: Cpu) -> Result<Arc<Index>, Error> {
        let mut index = self.0.index.lock().unwrap_or_else(PoisonError::into_inner);
        match &*index {
            Some(index) => Ok(index.clone()),
            None => Ok(index.insert(Index::of(cpu, &self.0.source)?.into()).clone()),
        }
    }
}

impl fmt::Debug for Reference {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Reference")
            .field(&self.0.fingerprint)
            .finish()
    }
}
