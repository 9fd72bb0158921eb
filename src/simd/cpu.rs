//! Which kernels a CPU can run, and how one is chosen.

use fearless_simd::Level;

/// Runs the twin of a kernel that suits the CPU, with that CPU's instructions enabled.
/// What the twins call must be `#[inline(always)]` to benefit.
///
/// | Form | Meaning |
/// | --- | --- |
/// | `dispatch!(cpu, simd => a, wide b, else c)` | `a` on vectors, `b` on 64-byte vectors, `c` without a byte shuffle |
/// | `dispatch!(cpu, simd => a, else c)` | `a` serves for both sizes of vector |
/// | `dispatch!(cpu, c)` | The compiler vectorizes the plain loop by itself |
macro_rules! dispatch {
    ($cpu:expr, $simd:ident => $vectors:expr, wide $wide:expr, else $scalar:expr) => {{
        #[cfg(test)]
        $crate::simd::coverage::note(file!(), line!());
        match $cpu {
            $crate::simd::Cpu::Scalar => $scalar,
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Sse42($simd) => $crate::simd::dispatch!(@with $simd, $vectors),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Avx2($simd) => $crate::simd::dispatch!(@with $simd, $vectors),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Avx512($simd) => $crate::simd::dispatch!(@with $simd, $wide),
            #[cfg(target_arch = "aarch64")]
            $crate::simd::Cpu::Neon($simd) => $crate::simd::dispatch!(@with $simd, $vectors),
            #[cfg(test)]
            $crate::simd::Cpu::Emulated => {
                let $simd = fearless_simd::Fallback::new();
                $crate::simd::dispatch!(@with $simd, $wide)
            }
        }
    }};
    (@with $simd:ident, $body:expr) => {
        fearless_simd::Simd::vectorize($simd, #[inline(always)] || $body)
    };
    ($cpu:expr, $simd:ident => $vectors:expr, else $scalar:expr) => {
        $crate::simd::dispatch!($cpu, $simd => $vectors, wide $vectors, else $scalar)
    };
    ($cpu:expr, $body:expr) => {{
        #[cfg(test)]
        $crate::simd::coverage::note(file!(), line!());
        match $cpu {
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Sse42(simd) => $crate::simd::dispatch!(@with simd, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Avx2(simd) => $crate::simd::dispatch!(@with simd, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Cpu::Avx512(simd) => $crate::simd::dispatch!(@with simd, $body),
            // NEON is always enabled, so the plain loop has it already.
            _ => $body,
        }
    }};
}
pub(crate) use dispatch;

/// The kernels to run. All of them write the same bytes.
#[derive(Clone, Copy, Debug)]
pub enum Cpu {
    /// Plain loops, for a CPU that has no byte shuffle.
    Scalar,
    #[cfg(target_arch = "x86_64")]
    Sse42(fearless_simd::Sse4_2),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    /// The set of Ice Lake and Zen 4, with VBMI2.
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(fearless_simd::Neon),
    /// The 64-byte kernels without their instructions, so that any CPU can test them.
    #[cfg(test)]
    Emulated,
}

impl Cpu {
    /// Every level that this CPU can run, slowest first.
    pub fn levels() -> impl Iterator<Item = Self> {
        #[allow(unused_variables, reason = "other architectures have only plain loops")]
        let level = Level::new();
        let levels = [
            Some(Self::Scalar),
            #[cfg(test)]
            Some(Self::Emulated),
            #[cfg(target_arch = "x86_64")]
            level.as_sse4_2().map(Self::Sse42),
            #[cfg(target_arch = "x86_64")]
            level.as_avx2().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            level.as_avx512().map(Self::Avx512),
            #[cfg(target_arch = "aarch64")]
            level.as_neon().map(Self::Neon),
        ];
        levels.into_iter().flatten()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            #[cfg(target_arch = "x86_64")]
            Self::Sse42(_) => "sse4.2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(test)]
            Self::Emulated => "emulated",
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => "neon",
        }
    }

    /// Whether it runs the 64-byte kernels.
    pub fn is_wide(self) -> bool {
        dispatch!(self, simd => false, wide true, else false)
    }

    pub fn best() -> Self {
        Self::levels().last().unwrap_or(Self::Scalar)
    }
}
