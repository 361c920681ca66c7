//! Parts across crates, and many of them.

use csp_ui_tests::{Fallible, Program};

const FIRST: &str = "
    //! Its entries are [`Twice`] and [`Lines`].
    #![deny(warnings, missing_docs, unreachable_pub, unused_qualifications)]
    mod inside {
        fn private(text: &str) -> String { text.to_uppercase() }
        csp_runtime::csp! {
            type T: Clone;
            channel input(T), output(T), line(String);
            source read;
            pub process Twice = input?x -> output!(x.clone()) -> output!x -> Twice;
            pub process Lines = read.on(async { Ok::<_, ()>(Some(\"a\")) }) {
                Ok(text) => line!(private(text.unwrap_or_default())) -> Lines,
                Err(()) => SKIP,
            };
        }
    }
    pub use inside::*;";

const SECOND: &str = "
    pub use kit::Lines;
    csp_runtime::csp! {
        use kit::Twice;
        type T: Clone;
        channel input(T), output(T);
        pub process Four = Twice::<T> [output <-> input] Twice::<T>;
    }";

fn third(block: &str, main: &str) -> String {
    format!("csp_runtime::csp! {{ use second::{{Four, Lines}}; {block} }}\nfn main() {{ {main} }}")
}

fn errors(program: &Program, command: &str, source: &str) -> Fallible<String> {
    let messages = program.compile(&[command], source)?.into_iter();
    Ok(messages.map(|it| it.text).collect())
}

#[test]
fn three_crates_are_proved_as_one() -> Fallible<()> {
    let first = Program::library("first", FIRST, &[])?;
    let second = Program::library("second", SECOND, &[("kit", &first)])?;
    let program = Program::using("third", &[("second", &second)])?;

    let runs = third(
        "channel input(char), output(char), line(String); pub process Main = Four ||| Lines;",
        "let (ports, _main) = Main::new().spawn();
         ports.input.send('x').unwrap();
         print!(\"{}{}\", String::from_iter(ports.output.iter().take(4)), ports.line.recv().unwrap());",
    );
    assert_eq!(errors(&program, "build", &runs)?, "");
    assert_eq!(program.run()?, "xxxxA");
    assert!(first.compile_library(&["doc", "--no-deps"])?.is_empty());

    let loops = third(
        "channel input(u8), output(u8);
         process Echo = input!0 -> output?_ -> output?_ -> output?_ -> output?_ -> Echo;
         pub process Main = (Echo || Four) hide {input, output};",
        "",
    );
    let error = errors(&program, "check", &loops)?;
    assert!(error.contains("`Main` can livelock"), "{error}");
    assert!(error.contains("the loop runs through `Four`"), "{error}");

    let leans_on_an_arm = third(
        "channel line(String); pub process Main = Lines hide {line};",
        "drop(Main::new().spawn());",
    );
    let error = errors(&program, "build", &leans_on_an_arm)?;
    assert!(error.contains("there is no arm for `Ok(None)`"), "{error}");
    Ok(())
}

/// A pipeline of so many different parts.
fn pipeline(length: usize) -> String {
    let part = |at| {
        format!(
            "csp_runtime::csp! {{ channel input(u32), output(u32);
             pub process Add{at} = input?n -> output!(n + 1) -> Add{at}; }}"
        )
    };
    let call = |at| format!("Add{at}[[input <- link.{at}, output <- link.{}]]", at + 1);
    format!(
        "mod kit {{ {} }}
        csp_runtime::csp! {{
            use kit::{{ {} }};
            channel link(0..={length}, u32), input(u32), output(u32);
            pub process Main =
                ({})[[link.0 <- input, link.{length} <- output]] hide {{link}};
        }}
        fn main() {{
            let (ports, _main) = Main::new().spawn();
            ports.input.send(0).unwrap();
            print!(\"{{}}\", ports.output.recv().unwrap());
        }}",
        String::from_iter((0..length).map(part)),
        String::from_iter((0..length).map(|at| format!("Add{at}, "))),
        Vec::from_iter((0..length).map(call)).join(" || "),
    )
}

#[test]
fn a_block_can_use_a_hundred_parts() -> Fallible<()> {
    let program = Program::new("hundred")?;
    assert_eq!(errors(&program, "build", &pipeline(100))?, "");
    assert_eq!(program.run()?, "100");
    let error = errors(&program, "check", &pipeline(101))?;
    assert!(error.contains("at most 100 parts"), "{error}");
    Ok(())
}

#[test]
fn a_crate_of_procedural_macros_may_have_a_public_entry() -> Fallible<()> {
    let source = "
        mod inside {
            csp_runtime::csp! { channel tick; pub process Clock = tick -> Clock; }
        }
        csp_runtime::csp! { use inside::Clock; channel tick; pub(crate) process Main = Clock; }";
    let library = Program::library("procedural", source, &[])?;
    let command = ["rustc", "--lib", "--crate-type=proc-macro"];
    let messages = library.compile_library(&command)?;
    assert!(messages.iter().all(|it| !it.is_error), "{messages:?}");
    Ok(())
}
