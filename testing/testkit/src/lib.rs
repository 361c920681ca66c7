//! What the workspace's tests share: a short way to write core terms, seeded random processes,
//! and a brute-force oracle on the operational semantics.

mod agreement;
mod blocks;
mod builder;
mod denotation;
mod liveness;
mod oracle;
mod random;
pub mod reference;
mod soundness;
mod states;

pub use agreement::{Finding, agreed};
pub use blocks::random_block;
pub use builder::Builder;
pub use denotation::Denotation;
pub use liveness::Liveness;
pub use oracle::{Space, Truth};
pub use random::{Grammar, random_process, random_recursion, seeds};
pub use soundness::{diverges, hardest, hide};
