//! The one place at which the generic kernels become code for every back end.
//!
//! Being instantiated here, and not in the crate that uses them, they are compiled once.

use std::f32::consts::LN_2;

use bytemuck::Pod;

use crate::graph::arena::arena;
use crate::graph::kernel::{GraphKernel, Schedule};
use crate::isa::backend::{Backend, dispatch, in_256_bits};
use crate::isa::simd::{CHUNK, Simd};
use crate::isa::wide::Wide;
use crate::lane::element::Element;
use crate::lane::lanes::{LARGE, SMALL};
use crate::lane::large::long::{BLOCK, Long};
use crate::lane::limits::{LONGEST_IN_LANES, PATHS_IN_REGISTERS, has_twin};
use crate::lane::log_map::{Correction, LogMap};
use crate::list::along::walker::Along;
use crate::list::app::frame::{SoftFrame, SoftRun};
use crate::list::few::Alone;
use crate::list::kernel::ListKernel;
use crate::list::lists::List;
use crate::list::soft::Soft;
use crate::list::tree::Tree;
use crate::list::upper::{Upper, UpperLevels};
use crate::list::walk::{Shape, Walk};
use crate::list::walker::Walker;
use crate::tuning::Knee;

/// How f and the metrics are computed. `f32` is always exact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// With the correction term, at [`Compiled::EXACT_SCALE`].
    Exact,
    /// Min-sum and max-log, at any scale.
    MaxLog(Knee),
}

impl Rule {
    fn knee(self) -> Knee {
        if let Self::MaxLog(knee) = self { knee } else { Knee::FITTED }
    }
}

/// A number type whose kernels are compiled.
pub trait Compiled: Element + Pod {
    /// The steps to a nat under [`Rule::Exact`].
    const EXACT_SCALE: f32;

    /// A decoder of `tree` with `list` paths, a power of two up to 256.
    fn list_kernel(backend: Backend, rule: Rule, tree: Tree<'_>, list: usize) -> ListKernel<Self>;

    /// The same for twice the frames, in two registers, where that is faster. A fork is a long chain of
    /// dependent instructions, and the CPU overlaps two such chains.
    fn twin_kernel(
        backend: Backend,
        rule: Rule,
        tree: Tree<'_>,
        list: usize,
    ) -> Option<ListKernel<Self>>;

    /// `frozen` marks the bits of u that are known to be 0.
    fn graph_kernel(
        backend: Backend,
        rule: Rule,
        frozen: &[bool],
        schedule: Schedule,
    ) -> GraphKernel<Self>;

    /// Fills the outputs of `frame`. They saturate, in `f32` at [`APP_LIMIT`](crate::APP_LIMIT).
    fn posterior(
        backend: Backend,
        rule: Rule,
        list: &List<'_, Self>,
        frame: &mut SoftFrame<'_, Self>,
    );

    /// The same for frames that follow one another.
    fn posteriors(backend: Backend, rule: Rule, run: SoftRun<'_, Self>);
}

/// Evaluates `$body` with `$s` bound to the back end's token, and the type `E` to the element.
macro_rules! instantiate {
    ($backend:expr, $rule:expr, $exact:ty, $s:ident => $body:expr) => {
        if $rule == Rule::Exact {
            type E = $exact;
            dispatch!($backend, $s => $body)
        } else {
            type E = <$exact as Element>::Value;
            dispatch!($backend, $s => $body)
        }
    };
}

macro_rules! compile {
    ($($type:ty: $exact:ty = $scale:expr;)*) => {$(
        impl Compiled for $type {
            const EXACT_SCALE: f32 = $scale;

            #[inline(never)]
            fn list_kernel(backend: Backend, rule: Rule, tree: Tree<'_>, list: usize) -> ListKernel<Self> {
                let knee = rule.knee();
                around::<Self, $exact>(backend, rule, tree, list, &|shape| {
                    if list <= PATHS_IN_REGISTERS {
                        return instantiate!(backend, rule, $exact, s => walker::<_, E>(s, shape, knee));
                    }
                    let s = Long::<{ LARGE * size_of::<Self>() / BLOCK }>(backend);
                    let large = match rule {
                        Rule::Exact => Walker::<_, $exact, LARGE>::boxed(s, shape, knee),
                        Rule::MaxLog(_) => Walker::<_, Self, LARGE>::boxed(s, shape, knee),
                    };
                    #[cfg(all(unix, any(target_arch = "x86_64", target_arch = "aarch64")))]
                    let large = crate::list::own_stack::on_own_stack(large);
                    large
                })
            }

            #[inline(never)]
            fn twin_kernel(backend: Backend, rule: Rule, tree: Tree<'_>, list: usize) -> Option<ListKernel<Self>> {
                match rule {
                    Rule::Exact => twin::<$exact, $exact>(backend, rule, tree, list),
                    Rule::MaxLog(_) => twin::<Self, $exact>(backend, rule, tree, list),
                }
            }

            #[inline(never)]
            fn graph_kernel(backend: Backend, rule: Rule, frozen: &[bool], schedule: Schedule) -> GraphKernel<Self> {
                GraphKernel::with_arena(frozen, schedule, |rows| {
                    instantiate!(backend, rule, $exact, s => arena::<_, E>(s, rows))
                })
            }

            #[inline(never)]
            fn posterior(backend: Backend, rule: Rule, list: &List<'_, Self>, frame: &mut SoftFrame<'_, Self>) {
                instantiate!(backend, rule, $exact, s => E::app(s, list, frame));
            }

            #[inline(never)]
            fn posteriors(backend: Backend, rule: Rule, mut run: SoftRun<'_, Self>) {
                if rule != Rule::Exact || !in_256_bits!(backend, s => <$exact>::apps(s, &mut run)) {
                    run.one_by_one(|list, frame| Self::posterior(backend, rule, list, frame));
                }
            }
        }
    )*};
}

compile! {
    f32: f32 = 1.0;
    i16: LogMap<i16> = i16::STEPS as f32 / LN_2;
    i8: LogMap<i8> = i8::STEPS as f32 / LN_2;
}

/// The kernel around a `walker` of the values `E`, whose exact arithmetic is that of `X`.
fn around<E: Soft<Value = E>, X: Soft<Value = E>>(
    backend: Backend,
    rule: Rule,
    tree: Tree<'_>,
    list: usize,
    walker: &dyn Fn(Shape) -> Box<dyn Walk<E>>,
) -> ListKernel<E> {
    let exact = rule == Rule::Exact;
    let along = |n| if exact { alone::<X>(backend, n) } else { alone::<E>(backend, n) };
    let upper = |blocks: &[usize]| {
        if exact { upper::<X>(backend, blocks) } else { upper::<E>(backend, blocks) }
    };
    ListKernel::with_walker(tree, list, exact, walker, along, upper)
}

/// The twin for `E`, whose values have the exact arithmetic `X`.
fn twin<E: Soft<Value: Soft<Value = E::Value>>, X: Soft<Value = E::Value>>(
    backend: Backend,
    rule: Rule,
    tree: Tree<'_>,
    list: usize,
) -> Option<ListKernel<E::Value>> {
    let n = tree.leaves.iter().map(|leaf| leaf.len).sum();
    match backend {
        _ if !has_twin(n, list, E::SIZE, rule == Rule::Exact) => None,
        #[cfg(target_arch = "x86_64")]
        Backend::Avx2(s) => {
            let build: Build<_, E> = if const { E::SIZE == 1 } && list > CHUNK {
                on_one::<_, E, 32>
            } else if const { E::SIZE == 1 || E::EXACT } {
                on_one::<_, E, SMALL>
            } else {
                return None;
            };
            let walker = |shape| build(Wide::<_, 2, true>(s), shape, rule.knee());
            Some(around::<_, X>(backend, rule, tree, list, &walker))
        }
        _ => None,
    }
}

/// The walk through one frame waits for each result, and gains nothing from 512 bits.
fn alone<E: Soft>(backend: Backend, n: usize) -> Alone<E::Value> {
    fn on<S: Simd, E: Soft>(s: S, n: usize) -> Alone<E::Value> {
        // The tiles of a long code find its masses.
        let weigher = if n <= LONGEST_IN_LANES { E::weigher(s, n) } else { None };
        Alone { walker: Box::new(Along::<_, E>::new(s, n)), weigher }
    }
    in_256_bits!(backend, s => on::<_, E>(s, n))
}

/// The upper levels of a long code are a small part of its work, and not worth a kernel of 512 bits.
fn upper<E: Element>(backend: Backend, blocks: &[usize]) -> Box<dyn UpperLevels<E::Value>> {
    in_256_bits!(backend, s => Box::new(Upper::<_, E>::new(s, blocks)))
}

/// Builds a walker.
type Build<S, E> = fn(S, Shape, Knee) -> Box<dyn Walk<<E as Element>::Value>>;

fn walker<S: Simd, E: Soft>(s: S, shape: Shape, knee: Knee) -> Box<dyn Walk<E::Value>> {
    // Chosen in constants, the walkers that no list needs cost the compiler nothing.
    let build = match shape.list {
        1 => on_one::<S, E, 1>,
        2 => const { sized::<S, E, 2>() },
        4 => const { sized::<S, E, 4>() },
        8 => const { sized::<S, E, 8>() },
        16 => const { sized::<S, E, 16>() },
        32 => const { sized::<S, E, 32>() },
        list => panic!("no kernel has {list} paths"),
    };
    build(s, shape, knee)
}

/// The walker on as many registers as a frame needs.
const fn sized<S: Simd, E: Soft, const L: usize>() -> Build<S, E> {
    match (L * E::SIZE).div_ceil(S::BYTES) {
        1 if L * E::SIZE <= CHUNK => on_one::<S, E, SMALL>,
        1 => on_one::<S, E, L>,
        2 => on_several::<S, E, L, 2>,
        4 => on_several::<S, E, L, 4>,
        8 => on_several::<S, E, L, 8>,
        _ => panic!("no vector holds so many paths"),
    }
}

fn on_one<S: Simd, E: Soft, const L: usize>(
    s: S,
    shape: Shape,
    knee: Knee,
) -> Box<dyn Walk<E::Value>> {
    Walker::<_, E, L>::boxed(s, shape, knee)
}

fn on_several<S: Simd, E: Soft, const L: usize, const R: usize>(
    s: S,
    shape: Shape,
    knee: Knee,
) -> Box<dyn Walk<E::Value>> {
    on_one::<_, E, L>(Wide::<S, R>(s), shape, knee)
}
