//! huff0 and zstd, from the C library. Calling C takes `unsafe`; huff itself has none.

use std::ffi::{c_int, c_uint, c_void};

use super::coder::Coder;

const BLOCK: usize = 128 << 10;
const MAX_SYMBOL: c_uint = 255;
const TABLE_LOG: c_uint = 11;
/// A decoding table starts with its capacity, as a power of two, in two of its bytes.
const DECODING_TABLE_LOG: u32 = 12;
/// The results of compression that are not a size.
const STORED: usize = 0;
const ONE_BYTE: usize = 1;

// Declared in zstd's huf.h, which zstd-sys links but has no bindings for.
unsafe extern "C" {
    fn HUF_compress4X_repeat(
        dst: *mut u8,
        dst_size: usize,
        src: *const u8,
        src_size: usize,
        max_symbol: c_uint,
        table_log: c_uint,
        workspace: *mut u64,
        workspace_size: usize,
        table: *mut usize,
        repeat: *mut c_int,
        flags: c_int,
    ) -> usize;
    fn HUF_decompress4X_hufOnly_wksp(
        table: *mut u32,
        dst: *mut u8,
        dst_size: usize,
        src: *const u8,
        src_size: usize,
        workspace: *mut u64,
        workspace_size: usize,
        flags: c_int,
    ) -> usize;
}

/// Flag 1 allows BMI2 instructions.
fn flags() -> c_int {
    #[cfg(target_arch = "x86_64")]
    return c_int::from(is_x86_feature_detected!("bmi2"));
    #[cfg(not(target_arch = "x86_64"))]
    0
}

fn checked(result: usize) -> usize {
    // SAFETY: takes any number.
    assert_eq!(
        unsafe { zstd_sys::ZSTD_isError(result) },
        0,
        "the peer failed"
    );
    result
}

/// The Huffman coder inside zstd. Its size leaves out the list of block sizes.
#[derive(Default)]
pub struct Huff0 {
    packed: Vec<u8>,
    block_sizes: Vec<usize>,
}

impl Coder for Huff0 {
    fn compress(&mut self, data: &[u8]) -> usize {
        self.packed.resize(data.len() + 2 * BLOCK, 0);
        self.block_sizes.clear();
        let mut workspace = [0_u64; 2048];
        let mut table = [0_usize; 258];
        let mut total = 0;
        for block in data.chunks(BLOCK) {
            let out = &mut self.packed[total..];
            let mut no_repeat = 0;
            // SAFETY: each pointer comes with its length, and the table has room for every symbol.
            let result = checked(unsafe {
                HUF_compress4X_repeat(
                    out.as_mut_ptr(),
                    out.len(),
                    block.as_ptr(),
                    block.len(),
                    MAX_SYMBOL,
                    TABLE_LOG,
                    workspace.as_mut_ptr(),
                    size_of_val(&workspace),
                    table.as_mut_ptr(),
                    &mut no_repeat,
                    flags(),
                )
            });
            if result == STORED {
                out[..block.len()].copy_from_slice(block);
            }
            total += if result == STORED {
                block.len()
            } else {
                result
            };
            self.block_sizes.push(result);
        }
        total
    }

    fn decompress(&mut self, out: &mut Vec<u8>) {
        let mut workspace = [0_u64; 2048];
        let mut table = [0_u32; 1 + (1 << DECODING_TABLE_LOG)];
        let mut packed = &self.packed[..];
        for (block, &size) in out.chunks_mut(BLOCK).zip(&self.block_sizes) {
            let input = packed
                .split_off(..if size == STORED { block.len() } else { size })
                .unwrap();
            table[0] = DECODING_TABLE_LOG * 0x0100_0001;
            match size {
                STORED => block.copy_from_slice(input),
                ONE_BYTE => block.fill(input[0]),
                // SAFETY: each pointer comes with its length, and the table with its capacity.
                _ => {
                    _ = checked(unsafe {
                        HUF_decompress4X_hufOnly_wksp(
                            table.as_mut_ptr(),
                            block.as_mut_ptr(),
                            block.len(),
                            input.as_ptr(),
                            input.len(),
                            workspace.as_mut_ptr(),
                            size_of_val(&workspace),
                            flags(),
                        )
                    })
                }
            }
        }
    }
}

/// zstd with contexts that are used again, and without its optional checksum.
pub struct Zstd {
    level: c_int,
    compressor: *mut zstd_sys::ZSTD_CCtx,
    decompressor: *mut zstd_sys::ZSTD_DCtx,
    packed: Vec<u8>,
    size: usize,
}

impl Zstd {
    pub fn new(level: c_int) -> Self {
        // SAFETY: these take no arguments.
        let (compressor, decompressor) =
            unsafe { (zstd_sys::ZSTD_createCCtx(), zstd_sys::ZSTD_createDCtx()) };
        assert!(!compressor.is_null() && !decompressor.is_null());
        Self {
            level,
            compressor,
            decompressor,
            packed: Vec::new(),
            size: 0,
        }
    }
}

impl Drop for Zstd {
    fn drop(&mut self) {
        // SAFETY: both were created in `new`, and are not used again.
        unsafe {
            zstd_sys::ZSTD_freeCCtx(self.compressor);
            zstd_sys::ZSTD_freeDCtx(self.decompressor);
        }
    }
}

impl Coder for Zstd {
    fn compress(&mut self, data: &[u8]) -> usize {
        // SAFETY: each pointer comes with its length.
        self.size = checked(unsafe {
            self.packed
                .resize(zstd_sys::ZSTD_compressBound(data.len()), 0);
            let out = self.packed.as_mut_ptr().cast::<c_void>();
            let input = data.as_ptr().cast();
            zstd_sys::ZSTD_compressCCtx(
                self.compressor,
                out,
                self.packed.len(),
                input,
                data.len(),
                self.level,
            )
        });
        self.size
    }

    fn decompress(&mut self, out: &mut Vec<u8>) {
        // SAFETY: each pointer comes with its length.
        checked(unsafe {
            zstd_sys::ZSTD_decompressDCtx(
                self.decompressor,
                out.as_mut_ptr().cast(),
                out.len(),
                self.packed.as_ptr().cast(),
                self.size,
            )
        });
    }
}
