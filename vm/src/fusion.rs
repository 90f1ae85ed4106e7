//! The handlers that run several instructions. A jump from one handler to the next costs more than most instructions
//! do, so there is a handler for any two common instructions, and for any three of the commonest.

use std::any::TypeId;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::dispatch::{Handler, pair, triple};
use crate::instructions::*;

/// Nested lists of the handlers for each way to pick a type from each list.
macro_rules! product {
    ($handler:ident [$($picked:ty),*]) => { $handler::<$($picked),*> as Handler };
    ($handler:ident $picked:tt $choices:tt $($lists:tt)*) => { product!(@each $handler $picked $choices [$($lists)*]) };
    (@each $handler:ident $picked:tt [$($choice:ty),*] $lists:tt) => {
        &[$(product!(@one $handler $picked $choice, $lists)),*]
    };
    (@one $handler:ident [$($picked:ty),*] $choice:ty, [$($lists:tt)*]) => {
        product!($handler [$($picked,)* $choice] $($lists)*)
    };
}

macro_rules! tables {
    (commonest: $($commonest:ty),*; common: $($common:ty),*; exits: $($exit:ty),*;) => {
        /// The tables are indexed by positions in this.
        static KINDS: &[TypeId] =
            &[$(TypeId::of::<$commonest>(),)* $(TypeId::of::<$common>(),)* $(TypeId::of::<$exit>()),*];
        static PAIRS: &[&[Handler]] =
            product!(pair [] [$($commonest,)* $($common),*] [$($commonest,)* $($common,)* $($exit),*]);
        static TRIPLES: &[&[&[Handler]]] = product!(triple [] [$($commonest),*] [$($commonest),*] [$($commonest),*]);
        static BEFORE_JUMPS: &[&[&[Handler]]] = product!(triple [] [$($commonest),*] [$($commonest),*] [Jump<Label>]);
    };
}

tables! {
    commonest:
        Set<Slot>, Set<Add<Slot, Constant>>, Set<Add<Last, Slot>>, Set<Field<Slot>>, Set<Field<Last>>, Set<Word<Slot>>,
        Store<Field<Slot>, Slot>, If<IsImmediate<Slot>>, If<Within<Slot>>, If<Within<Last>>, Own;
    common:
        Set<Last>, Set<Constant>, Set<Add<Last, Constant>>, Set<Add<Slot, Slot>>,
        Set<Subtract<Slot, Slot>>, Set<Subtract<Last, Slot>>, Set<Subtract<Slot, Last>>, Set<Subtract<Constant, Slot>>,
        Set<Multiply<Slot, Slot>>, Set<Multiply<Last, Slot>>, Set<Multiply<Slot, Constant>>, Set<Residue<Last>>,
        Set<And<Slot, Constant>>, Set<And<Last, Constant>>, Set<Xor<Last, Slot>>,
        Set<ShiftRight<Slot, Constant>>, Set<ShiftRight<Last, Constant>>,
        Set<Within<Slot>>, Set<Within<Last>>, Set<Equal<Last, Slot>>, Set<Less<Slot, Slot>>, Set<Less<Slot, Last>>,
        Set<Select<Slot, Slot, Slot>>, Set<Select<Last, Slot, Slot>>, Set<Select<Last, Slot, Constant>>,
        Set<Select<Last, Constant, Slot>>,
        SetFloat<FloatAdd<Slot, Slot>>, SetFloat<FloatAdd<LastFloat, Slot>>, SetFloat<FloatSubtract<Slot, Slot>>,
        SetFloat<FloatMultiply<Slot, Slot>>, SetFloat<FloatMultiply<LastFloat, Slot>>,
        Set<Byte<Slot>>, Set<Word<Last>>, Set<Strided<Slot>>, Set<HeaderOf<Slot>>,
        Store<Field<Slot>, Last>, Store<Word<Slot>, Slot>, Store<Word<Slot>, Last>,
        If<Equal<Slot, Slot>>, If<Equal<Last, Slot>>, If<Less<Slot, Slot>>, If<NotLess<Slot, Slot>>,
        If<NotLess<Last, Slot>>, If<NotBelow<Slot, Slot>>, If<NotBelow<Slot, Last>>,
        Unbox<Last>, BoxInteger<Last>, Construct<2>, Release, Charge<Last>, Charge<Constant>, Poll;
    exits: Jump<Label>, Goto, Call<Label>, Return<Slot>, Return<Last>;
}

/// The handler that runs the most of a row of instructions that have these types, if one runs more than the first.
pub fn handler(kinds: &[TypeId]) -> Option<Handler> {
    static POSITIONS: LazyLock<FxHashMap<TypeId, usize>> = LazyLock::new(|| KINDS.iter().copied().zip(0..).collect());
    let position = |index: usize| POSITIONS.get(kinds.get(index)?).copied();
    let (first, second) = (position(0)?, position(1)?);
    let of_three = || match *kinds.get(2)? == TypeId::of::<Jump<Label>>() {
        true => BEFORE_JUMPS.get(first)?.get(second)?.first(),
        false => TRIPLES.get(first)?.get(second)?.get(position(2)?),
    };
    of_three().or_else(|| PAIRS.get(first)?.get(second)).copied()
}
