//! The crates that map stacks and start threads panic when the system refuses. That is a limit, and no bug.

use std::io::{self, Write};
use std::{panic, process};

/// What those panics say.
const REFUSALS: [&str; 4] = [
    "mmap failed to allocate stack",
    "mprotect/mmap failed",
    "unable to change memory protection",
    "failed to spawn thread",
];

pub fn exit_when_a_stack_is_refused() {
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if panic.payload_as_str().is_some_and(|message| REFUSALS.iter().any(|it| message.contains(it))) {
            let _ = io::stderr().write_all(b"error: stopped: the system refused more memory\n");
            process::exit(3);
        }
        usual(panic);
    }));
}
