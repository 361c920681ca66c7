//! What generated code uses to have rustc confirm the macro's guesses. None of it does any work.
//!
//! rustc shows these names in its errors, so each says what is wrong.

use std::convert::Infallible;
use std::marker::PhantomData;

/// A value of any type.
pub fn any<T>() -> T {
    unreachable!("this is only compiled")
}

/// The type of a variable that the macro has seen no further use of.
#[derive(Debug)]
pub enum DroppedAsItsUseIsHiddenByAMacro {}

/// It is not `Send`, so no frame compiles that holds it across an `.await`.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoAwaitInAMacroBeforeABranchHasWon(PhantomData<*const ()>);

impl NoAwaitInAMacroBeforeABranchHasWon {
    /// It is held until here.
    #[inline(always)]
    pub fn end(self) {}
}

/// The types of some variables before a `do` block, and after it.
#[diagnostic::on_unimplemented(
    message = "a macro binds a variable anew, and the code after this block would get the old one",
    note = "give what the macro binds a new name"
)]
pub trait KeepsTypes {}

#[diagnostic::do_not_recommend]
impl<T> KeepsTypes for (T, T) {}

/// Compiles only if they are the same.
pub fn keeps_types(_: impl KeepsTypes) {}

/// That of the model of a part. The code that a path leads to must have the one that was proved.
#[derive(Clone, Copy, Debug)]
pub struct Fingerprint<const HASH: u64>;

/// The binding that a name was taken to mean.
#[derive(Clone, Copy, Debug)]
pub struct Meant;

/// Another binding of that name.
#[derive(Clone, Copy, Debug)]
pub struct Other;

/// Only [`Meant`] has it.
#[diagnostic::on_unimplemented(
    message = "two variables have this name, and only macro hygiene tells them apart",
    label = "`csp!` cannot tell which is meant",
    note = "give one of them another name"
)]
pub trait IsMeant {}

#[diagnostic::do_not_recommend]
impl IsMeant for Meant {}

/// Compiles only for the binding that was meant.
pub fn is_meant(_: impl IsMeant) {}

/// A type. By method resolution, `skip_if_copy` makes the code after it unreachable if it is `Copy`.
#[derive(Debug)]
pub struct TypeOf<T>(pub PhantomData<T>);

/// See [`TypeOf`].
pub trait IsCopy {
    /// Does not return.
    fn skip_if_copy(&self) -> Infallible {
        any()
    }
}

impl<T: Copy> IsCopy for TypeOf<T> {}

/// See [`TypeOf`].
pub trait IsNotCopy {
    /// Returns.
    fn skip_if_copy(&self) {}
}

impl<T> IsNotCopy for &TypeOf<T> {}

impl<T> TypeOf<T> {
    /// The type of a value.
    pub fn of(_: &T) -> Self {
        Self(PhantomData)
    }

    /// A value of the type.
    pub fn value(&self) -> T {
        any()
    }

    /// The type of what a source has given.
    pub fn output(_: &Option<T>) -> Self {
        Self(PhantomData)
    }
}

/// By method resolution, `(&ty).referent()` is the type behind a reference, or else `ty`.
pub trait IsReference<T> {
    /// That type.
    fn referent(&self) -> TypeOf<T> {
        TypeOf(PhantomData)
    }
}

impl<T> IsReference<T> for TypeOf<&T> {}
impl<T> IsReference<T> for TypeOf<&mut T> {}

/// See [`IsReference`].
pub trait IsNoReference<T> {
    /// The same type.
    fn referent(&self) -> TypeOf<T> {
        TypeOf(PhantomData)
    }
}

impl<T> IsNoReference<T> for &TypeOf<T> {}

/// A type has values of some form.
#[derive(Clone, Copy, Debug, Default)]
pub struct Possible;

/// It has none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Impossible;

/// Either of those.
pub trait Possibility: Copy {
    /// Which.
    const IS_POSSIBLE: bool;
}

impl Possibility for Possible {
    const IS_POSSIBLE: bool = true;
}

impl Possibility for Impossible {
    const IS_POSSIBLE: bool = false;
}

/// The same as a value.
pub fn is_possible<P: Possibility>(_: P) -> bool {
    P::IS_POSSIBLE
}

/// Which of the values that an ended future gives a type has at its top.
#[derive(Clone, Copy, Debug, Default)]
pub struct Endings<N, E, Z> {
    /// `None`
    pub none: N,
    /// `Err(_)`
    pub err: E,
    /// `Ok(0)`, of an `io::Result<usize>`.
    pub zero: Z,
}

/// By method resolution, `(&&&ty).endings()` takes the first of these that fits.
macro_rules! endings {
    ($($name:ident<$($parameter:ident),*> for $ty:ty: $inner:ty, $endings:ty;)*) => {$(
        /// See [`Endings`].
        pub trait $name<Inner> {
            /// Those of the type, and the type inside its `Some` or `Ok`.
            #[inline(always)]
            fn endings(&self) -> ($endings, TypeOf<Inner>) {
                (Endings::default(), TypeOf(PhantomData))
            }
        }

        impl<$($parameter),*> $name<$inner> for $ty {}
    )*};
}

endings! {
    IsCount<> for &&TypeOf<std::io::Result<usize>>: (), Endings<Impossible, Possible, Possible>;
    IsOption<T> for &TypeOf<Option<T>>: T, Endings<Possible, Impossible, Impossible>;
    IsResult<T, E> for &TypeOf<Result<T, E>>: T, Endings<Impossible, Possible, Impossible>;
    IsPlain<T> for TypeOf<T>: (), Endings<Impossible, Impossible, Impossible>;
}
