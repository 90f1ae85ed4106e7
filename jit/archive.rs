//! The root of the static library that executables link with. `build.rs` compiles it.

use std::ffi::{c_char, c_int};

use strc_host::{Entry, ExitWhenRefused, standalone, start};

#[global_allocator]
static ALLOCATOR: ExitWhenRefused = ExitWhenRefused;

/// # Safety
/// Only the `main` that `object.rs` writes calls it.
#[unsafe(no_mangle)]
unsafe extern "C" fn strc_main(count: c_int, words: *const *const c_char, entry: Entry, image: *const usize) -> c_int {
    // SAFETY: that `main` passes its own arguments, and the code and the image of one module.
    unsafe { start(count, words, entry, image, standalone) }
}
