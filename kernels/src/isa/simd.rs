//! The vector operations that every kernel is written against.
//!
//! A vector is a row of 16-byte chunks. `shuffle` and the `zip`s act within each chunk, as they do
//! on every x86 extension; only `swap_chunks` and `permute` move data between chunks.

use bytemuck::Pod;

/// Bytes in a chunk.
pub const CHUNK: usize = 16;

/// Bytes in the longest vector.
pub const LONGEST: usize = 1024;

pub const CACHE_LINE: usize = 64;

/// Hands the name of every element-wise operation on two vectors to the macro `$apply`.
///
/// A suffix gives the element type. `adds` and `subs` saturate. Comparisons give masks, whose
/// elements are all ones or all zeros.
macro_rules! binary_operations {
    ($apply:ident) => {
        $apply! {
            and or xor
            add8 sub8 eq8 gt_i8 min_i8 max_i8 min_u8 max_u8 adds_i8 subs_i8 adds_u8 subs_u8
            add16 sub16 mul16 mul_high_u16 eq16 gt_i16 min_i16 max_i16 min_u16 max_u16
            adds_i16 subs_i16 adds_u16 subs_u16
            add32 sub32 eq32
            add_f32 sub_f32 mul_f32 div_f32 min_f32 max_f32 lt_f32
            zip_low8 zip_high8 zip_low16 zip_high16 zip_low32 zip_high32 zip_low64 zip_high64
            shuffle
        }
    };
}
pub(crate) use binary_operations;

/// The vector at the start of `bytes`, as a constant. One that vector operations make up comes
/// out the same, but the compiler has to fold it anew at every use.
pub const fn constant<V: Pod>(bytes: &[u8; LONGEST]) -> V {
    // SAFETY: any bytes are a `V`, and the call checks that there are enough.
    unsafe { std::mem::transmute_copy(bytes) }
}

/// The indices by which `shuffle` interleaves the two halves of each chunk.
#[cfg(target_arch = "x86_64")]
pub const INTERLEAVING: [u8; CHUNK] = [0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15];

pub const IOTA: [u8; LONGEST] = {
    let (mut bytes, mut index) = ([0; LONGEST], 0);
    while index < LONGEST {
        bytes[index] = index as u8;
        index += 1;
    }
    bytes
};

/// The indices by which `shuffle` moves byte `i ^ distance` of each chunk to byte `i`.
pub const fn swapping(distance: usize) -> [u8; CHUNK] {
    let distances = u128::from_ne_bytes([(distance % CHUNK) as u8; CHUNK]);
    (constant::<u128>(&IOTA) ^ distances).to_ne_bytes()
}

macro_rules! declare {
    ($($name:ident)*) => { $(fn $name(self, a: Self::V, b: Self::V) -> Self::V;)* };
}

/// A back end. Owning a value proves that the CPU can run it.
///
/// `shuffle(table, indices)` looks each index up in its own chunk of `table`. The indices are
/// below 16, or come from [`Simd::zeroing`].
pub trait Simd: Copy + Send + Sync + 'static {
    /// An untyped vector.
    type V: Pod + Send + Sync;
    /// The back end whose vector is one register.
    type Native: Simd;
    /// The size of a vector.
    const BYTES: usize = size_of::<Self::V>();

    /// The registers in a vector.
    const REGISTERS: usize = Self::BYTES / <Self::Native as Simd>::BYTES;

    /// Whether a vector is so many registers that no function on it is short.
    const MANY_REGISTERS: bool = Self::REGISTERS > 2;

    /// Whether a vector is that of a large list, which lives in memory.
    const IS_LONG: bool = Self::BYTES >= 256;

    fn native(self) -> Self::Native;

    /// Runs `work` in a function that may use this back end's instructions. The closure and all
    /// that it calls must be `#[inline(always)]`, or each instruction becomes a call.
    fn kernel<R>(self, work: impl FnOnce() -> R) -> R;

    /// As `kernel`, in a function that the compiler may inline. It is optimised before that, so a
    /// short function with many callers compiles much sooner than with `#[inline(always)]`. With
    /// [`Simd::MANY_REGISTERS`] it would stay a call, so there `work` runs inline.
    fn reused<R>(self, work: impl FnOnce() -> R) -> R;

    binary_operations!(declare);

    fn splat8(self, value: u8) -> Self::V;
    fn splat16(self, value: u16) -> Self::V;
    fn splat32(self, value: u32) -> Self::V;
    fn splat_chunk(self, chunk: &[u8; CHUNK]) -> Self::V;
    /// Moves chunk `i ^ distance` to chunk `i`.
    fn swap_chunks(self, a: Self::V, distance: usize) -> Self::V;
    /// Prepares `indices` so that `shuffle` gives 0 for those from 16 up. It adds a constant below
    /// 128, and saturates.
    fn zeroing(self, indices: Self::V) -> Self::V;
    /// Each byte from `set` where the mask is set, else from `clear`.
    fn select(self, mask: Self::V, set: Self::V, clear: Self::V) -> Self::V;
    /// Whether any element of the mask is set.
    fn any(self, mask: Self::V) -> bool;
    /// The most negative value becomes its magnitude as an unsigned number.
    fn abs8(self, a: Self::V) -> Self::V;
    fn abs16(self, a: Self::V) -> Self::V;
    fn shl16(self, a: Self::V, count: u32) -> Self::V;
    fn shr16(self, a: Self::V, count: u32) -> Self::V;
    fn shl32(self, a: Self::V, count: u32) -> Self::V;
    fn shr32(self, a: Self::V, count: u32) -> Self::V;
    fn i32_to_f32(self, a: Self::V) -> Self::V;
    /// `a·b + c`, fused where the back end can.
    fn mul_add_f32(self, a: Self::V, b: Self::V, c: Self::V) -> Self::V;

    /// Runs `work` inline, or as a function of its own where a vector is many registers. Inline,
    /// such code would spill anyway, and take minutes to compile.
    #[inline(always)]
    fn bulky<R>(self, work: impl FnOnce() -> R) -> R {
        if const { Self::MANY_REGISTERS } { self.kernel(work) } else { work() }
    }

    /// Runs `work` inline, or as a function of its own where a vector lives in memory. Its
    /// temporaries then leave the stack when it ends.
    #[inline(always)]
    fn apart<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    /// `a`, of which the compiler then knows nothing. That keeps it from rewriting the instructions
    /// around it into slower ones.
    #[inline(always)]
    fn opaque(self, a: Self::V) -> Self::V {
        a
    }

    /// As `select`, by the top bit of each byte of `control`.
    #[inline(always)]
    fn select_top(self, control: Self::V, set: Self::V, clear: Self::V) -> Self::V {
        self.select(self.gt_i8(self.zero(), control), set, clear)
    }

    /// Moves elements of `size` bytes across the chunks of the vector. Each byte of `source` holds
    /// the index of the byte to take, and moves with the others of its element.
    #[inline(always)]
    fn permute(self, a: Self::V, source: Self::V, _size: usize) -> Self::V {
        permute_by_chunks(self, a, source)
    }

    /// The same for a vector in memory.
    #[inline(always)]
    fn load_permuted(self, a: &Self::V, source: Self::V, size: usize) -> Self::V {
        self.permute(*a, source, size)
    }

    /// The same for the registers of a [`Wide`](super::wide::Wide) vector, if this back end has a
    /// better way than a shuffle for each pair of chunks.
    #[inline(always)]
    fn permute_several<const R: usize>(
        self,
        _a: [Self::V; R],
        _source: [Self::V; R],
        _size: usize,
    ) -> Option<[Self::V; R]> {
        None
    }

    /// Each byte of `value` times the signs of those of `a` and `b`, which may be 0.
    #[inline(always)]
    fn with_signs8(self, value: Self::V, a: Self::V, b: Self::V) -> Self::V {
        let (s, opposite) = (self, self.gt_i8(self.zero(), self.xor(a, b)));
        let none = s.eq8(s.min_u8(a, b), s.zero());
        s.and(s.not(none), s.sub8(s.xor(value, opposite), opposite))
    }

    #[inline(always)]
    fn with_signs16(self, value: Self::V, a: Self::V, b: Self::V) -> Self::V {
        let (s, opposite) = (self, self.gt_i16(self.zero(), self.xor(a, b)));
        let none = s.eq16(s.min_u16(a, b), s.zero());
        s.and(s.not(none), s.sub16(s.xor(value, opposite), opposite))
    }

    /// Each unsigned byte times `fraction`/512, rounded, up to 255. The `fraction` is below 2^15.
    #[inline(always)]
    fn scale_u8(self, a: Self::V, fraction: u16) -> Self::V {
        let (s, most) = (self, self.splat16(0xff));
        let even = s.min_u16(s.scale_u16(s.shl16(a, 8), fraction), most);
        let odd = s.min_u16(s.scale_u16(s.and(a, s.splat16(0xff00)), fraction), most);
        s.or(even, s.shl16(odd, 8))
    }

    /// Each unsigned 16-bit lane times `fraction`/2^17, rounded.
    #[inline(always)]
    fn scale_u16(self, a: Self::V, fraction: u16) -> Self::V {
        let s = self;
        let twice = s.mul_high_u16(s.opaque(a), s.opaque(s.splat16(fraction)));
        s.shr16(s.add16(s.opaque(twice), s.splat16(1)), 1)
    }

    /// 32-bit lanes with the same total as the unsigned elements of `size` bytes, 1 or 2, in `a`.
    #[inline(always)]
    fn partial_sums(self, a: Self::V, size: usize) -> Self::V {
        sums_by_halves(self, a, size)
    }

    #[inline(always)]
    fn zero(self) -> Self::V {
        const { constant(&[0; LONGEST]) }
    }

    #[inline(always)]
    fn not(self, a: Self::V) -> Self::V {
        self.xor(a, self.splat8(0xff))
    }

    #[inline(always)]
    fn splat_f32(self, value: f32) -> Self::V {
        self.splat32(value.to_bits())
    }

    /// Each byte holds the low bits of its own index.
    #[inline(always)]
    fn iota(self) -> Self::V {
        const { constant(&IOTA) }
    }

    /// Reads the start of `values`, at any alignment.
    #[inline(always)]
    fn load<T: Pod>(self, values: &[T]) -> Self::V {
        bytemuck::pod_read_unaligned(&bytemuck::cast_slice(values)[..Self::BYTES])
    }

    /// Writes the start of `values`, at any alignment.
    #[inline(always)]
    fn store<T: Pod>(self, values: &mut [T], a: Self::V) {
        bytemuck::cast_slice_mut(values)[..Self::BYTES].copy_from_slice(bytemuck::bytes_of(&a));
    }

    /// As `load`, from the element at `position` on.
    ///
    /// # Safety
    /// The `values` hold a vector from there.
    #[inline(always)]
    unsafe fn load_at<T: Pod>(self, values: &[T], position: usize) -> Self::V {
        // SAFETY: the caller's promise.
        unsafe { values.as_ptr().add(position).cast::<Self::V>().read_unaligned() }
    }

    /// As `store`, from the element at `position` on.
    ///
    /// # Safety
    /// The `values` hold a vector from there.
    #[inline(always)]
    unsafe fn store_at<T: Pod>(self, values: &mut [T], position: usize, a: Self::V) {
        // SAFETY: the caller's promise, and any bytes are a `T`.
        unsafe { values.as_mut_ptr().add(position).cast::<Self::V>().write_unaligned(a) }
    }

    /// Repeats the 16 bytes at the start of `bytes` in every chunk.
    #[inline(always)]
    fn load_chunk(self, bytes: &[u8]) -> Self::V {
        self.splat_chunk(bytes.first_chunk().expect("a whole chunk"))
    }
}

#[inline(always)]
pub fn sums_by_halves<S: Simd>(s: S, mut a: S::V, size: usize) -> S::V {
    if size == 1 {
        a = s.add16(s.and(a, s.splat16(0xff)), s.shr16(a, 8));
    }
    s.add32(s.and(a, s.splat32(0xffff)), s.shr32(a, 16))
}

/// Each byte is found in the chunk at one distance from its own; the others give zero.
#[inline(always)]
pub fn permute_by_chunks<S: Simd>(s: S, a: S::V, source: S::V) -> S::V {
    let relative = s.xor(source, s.and(s.iota(), s.splat8(0xf0)));
    let mut moved = s.shuffle(a, s.zeroing(relative));
    for distance in 1..S::BYTES / CHUNK {
        let indices = s.zeroing(s.xor(relative, s.splat8((distance * CHUNK) as u8)));
        moved = s.or(moved, s.shuffle(s.swap_chunks(a, distance), indices));
    }
    moved
}

/// Implements `kernel` and `reused`, with the target features that owning the back end proves.
macro_rules! entry_points {
    ($(#[$features:meta])*) => {
        entry_points!(kernel, #[inline(never)] $(#[$features])*);
        entry_points!(reused, #[inline] $(#[$features])*);
    };
    ($name:ident, $(#[$attribute:meta])*) => {
        #[inline(always)]
        fn $name<R>(self, work: impl FnOnce() -> R) -> R {
            $(#[$attribute])*
            unsafe fn body<R>(work: impl FnOnce() -> R) -> R {
                work()
            }
            // SAFETY: `self` proves that the CPU has these features.
            unsafe { body(work) }
        }
    };
}
pub(super) use entry_points;

/// Asks for the cache line of `byte`, which will be read soon.
#[inline(always)]
pub fn prefetch(byte: &u8) {
    // SAFETY: the instruction is in the baseline of its architecture, and changes no state.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(byte).cast());
    }
    // SAFETY: as above.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        std::arch::asm!("prfm pldl2keep, [{}]", in(reg) byte, options(readonly, nostack, preserves_flags));
    }
    let _ = byte;
}

/// Implements methods whose bodies are intrinsics with the target `$features` of the back end.
/// Each is optimised once, and short enough to be inlined then.
#[cfg(target_arch = "x86_64")]
macro_rules! methods {
    ($features:literal; $(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $result {
            #[inline]
            #[target_feature(enable = $features)]
            fn method($($argument: $type),*) -> $result $body
            // SAFETY: `self` proves that the CPU has the features.
            unsafe { method($($argument),*) }
        }
    )*};
}

/// Implements operations on two vectors of the type `V`, each by one intrinsic. `$into` and `$from`
/// convert the vector to the intrinsic's type and back.
#[cfg(target_arch = "x86_64")]
macro_rules! intrinsics {
    ($features:literal, $into:path, $from:path; $($name:ident = $intrinsic:expr,)*) => {
        methods! { $features; $(fn $name(a: V, b: V) -> V { $from($intrinsic($into(a), $into(b))) })* }
    };
}

/// Implements `opaque` for the vector `V`, which is a `$type` in a register of `$class`.
#[cfg(target_arch = "x86_64")]
macro_rules! opaque {
    ($type:ty, $class:ident, $feature:literal) => {
        $crate::isa::simd::methods! { $feature;
            fn opaque(a: V) -> V {
                let mut a: $type = bytemuck::must_cast(a);
                // SAFETY: there is no instruction.
                unsafe {
                    std::arch::asm!("/* {} */", inout($class) a, options(pure, nomem, nostack, preserves_flags));
                }
                bytemuck::must_cast(a)
            }
        }
    };
}
#[cfg(target_arch = "x86_64")]
pub(super) use {intrinsics, methods, opaque};
