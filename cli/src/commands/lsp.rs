//! `strc lsp`.

use std::io::Write;

use clap::Args;
use strc_editor::lsp::{self, Connection};

use crate::{Error, ErrorKind};

const EXAMPLES: &str = "\
Examples:
  strc lsp        an editor starts this, and speaks the Language Server Protocol to it";

/// Serve an editor with errors, types and bounds, on stdin and stdout
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// Changes nothing. Some editors pass it
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn run(_: Options, _: &mut dyn Write) -> Result<(), Error> {
    let (connection, threads) = Connection::stdio();
    if !lsp::serve(&connection) {
        return Err(Error::new(ErrorKind::Rejected, "the editor left without shutting the server down"));
    }
    drop(connection);
    Ok(threads.join()?)
}
