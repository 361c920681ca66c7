//! Each file of `tests/ui` makes one mistake. `TRYBUILD=overwrite` records its error anew.

use trybuild::TestCases;

#[test]
fn errors_read_as_recorded() {
    TestCases::new().compile_fail("tests/ui/*.rs");

    // Only a build shows these, and trybuild builds only if some case is to pass.
    let built = TestCases::new();
    built.pass("tests/ui/built/macro_only_moves_and_reads.rs");
    built.compile_fail("tests/ui/built/*binds*.rs");
}
