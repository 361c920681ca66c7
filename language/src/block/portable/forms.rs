//! The fields of each type of the tree. A field or a variant that is missing here does not compile.

use super::bytes::{Portable, Reader, Writer};
use crate::block::tree::*;
use crate::syntax::Combinator;

macro_rules! structs {
    ($($ty:ty { $($field:ident),* })*) => {$(
        impl Portable for $ty {
            fn write(&self, to: &mut Writer<'_>) {
                $(self.$field.write(to);)*
            }

            fn read(from: &mut Reader<'_>) -> Option<Self> {
                Some(Self { $($field: from.read()?),* })
            }
        }
    )*};
}

macro_rules! enums {
    ($($ty:ty { $($variant:ident $(($($field:ident),*))?),* $(,)? })*) => {$(const _: () = {
        enum Tag { $($variant),* }

        impl Portable for $ty {
            fn write(&self, to: &mut Writer<'_>) {
                match self {
                    $(Self::$variant $(($($field),*))? => {
                        to.bytes.push(Tag::$variant as u8);
                        $($($field.write(to);)*)?
                    })*
                }
            }

            fn read(from: &mut Reader<'_>) -> Option<Self> {
                let tag = *from.bytes.split_off_first()?;
                $(if tag == Tag::$variant as u8 {
                    $($(let $field = from.read()?;)*)?
                    return Some(Self::$variant $(($($field),*))?);
                })*
                None
            }
        }
    };)*};
}

structs! {
    Arm { bindings, test, body }
    Attributes { docs, lints, repeated_lints }
    Binder { rust, binds }
    Channel { name, attributes, partner, is_exempt, fields, first_code, events }
    Domain { ty, start, end }
    Enum { name, variants }
    Expr { kind, ty, site }
    Gap { ending, depth, pattern }
    Generator { clauses }
    MatchArm { pattern, text, site, covered_by, guard, novelty, body }
    Name { text, site }
    NamedSet { name, parameters, body }
    Pairs { pairs, generator, covers, site }
    PartPort { channel, name, signature }
    Process { kind, site }
    Selector { channel, fields }
    Set { kind, site }
    Statements { rust, binds, items, may_bind, model_variables, is_opaque, is_blocking, constant_reads }
    Step { kind, live, site }
    Test { condition, text, site }
    Try { body, failure, handler }
    Variable { name, ty, last_read, is_own }
}

enums! {
    Argument { Model(a), Checked(a, b), Rust(a) }
    BinaryOp {
        Add, Sub, Mul, Div, Rem, RemEuclid, Pow, Min, Max, BitAnd, BitOr, BitXor, Shl, Shr,
        Eq, Ne, Lt, Le, Gt, Ge,
    }
    Clause { Range(a, b), List(a, b), Filter(a) }
    Combinator<Set> { External, Internal, Sequence, Interleave, Parallel(a), Mentioned }
    Condition { Model(a), Rust(a), Not(a), And(a), Or(a) }
    Due { After, At, Every }
    Ending { None, Err, Zero }
    ExprKind { Literal(a), Variable(a), Binary(a, b), If(a), Cast(a) }
    Field { Dot(a), Output(a), Choose(a, b), Read(a) }
    ModelType { Int(a), Bool, Enum(a) }
    Novelty { New(a), Ended(a), Unknown }
    Operator {
        Stop, Skip, Div, Combine(a, b), Replicate(a, b, c), Alphabetised(a),
        ReplicateAlphabetised(a, b, c), Link(a, b, c), Hide(a, b), Rename(a, b), Interrupt(a, b),
        Sliding(a, b),
    }
    Parameter { Model(a, b), Rust(a, b, c), Invalid(a) }
    Partner { Process, Clock, Future }
    ProcessKind {
        Operator(a), Call(a, b), Decreases(a, b, c), Try(a), Steps(a, b), Cases(a), Match(a, b),
        Biased(a), Count(a, b, c), For(a, b, c), Pool(a, b, c), Invalid,
    }
    Scrutinee { Rust(a), Output }
    SetKind {
        Select(a), Named(a, b), Union(a), Difference(a), Intersection(a), Each(a, b), Invalid,
    }
    StepKind { Event(a, b), Timer(a, b, c, d), Source(a, b, c), Closed(a), Guard(a), Do(a) }
    Type { Model(a), Rust(a), Invalid }
}
