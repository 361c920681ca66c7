//! `csp export`.

use std::io::Write;

use csp_language::cspm;

use crate::arguments::Export;
use crate::document::{Catalogue, RustFile};
use crate::files;
use crate::status::{Status, Stop};

pub fn export(export: &Export, out: &mut dyn Write) -> Result<Status, Stop> {
    let name = export.input.file.display();
    if !files::is_rust(&export.input.file) {
        return Err(Stop::because(format!("{name} is not a .rs file")));
    }
    let catalogue = Catalogue::new(export.input.reading.clone());
    let file = RustFile::open(&export.input.file, &catalogue)?;
    let blocks = file.evaluations();
    let block = match (export.block, blocks.len()) {
        (_, 0) => return Err(Stop::because(format!("{name} has no `csp!` block"))),
        (None, 1) => blocks[0],
        (Some(number), count) if (1..=count).contains(&number) => blocks[number - 1],
        (_, count) => {
            return Err(Stop::because(format!(
                "choose a block of {name} with `--block N`, from 1 to {count}"
            )));
        }
    };
    let queries: Vec<_> = block
        .queries
        .iter()
        .map(|(query, _)| query.clone())
        .collect();
    out.write_all(cspm::export(&block.model, &queries).as_bytes())?;
    Ok(Status::Success)
}
