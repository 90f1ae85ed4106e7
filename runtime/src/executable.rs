//! Where an executable begins, and how it carries its tables and its signature.
#![allow(unsafe_code)]

use std::ffi::{CStr, OsStr, OsString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::slice;

use nanoserde::{DeBin, SerBin};

use crate::native::{self, Entry};
use crate::{Limits, Outcome, Packed, Stop, Tables};

/// Runs the executable's code.
pub type Execute<'a> = &'a dyn Fn(&[Packed], Limits) -> Result<Outcome, Stop>;

/// What [`start`] reads: a length in eight bytes, and that many more.
pub fn image(tables: &Tables, signature: &impl SerBin) -> Vec<u8> {
    let content = [tables.serialize_bin(), signature.serialize_bin()].concat();
    [&content.len().to_ne_bytes()[..], &content].concat()
}

/// All that the `main` of an executable does: it hands `command` its words, its signature and its code.
///
/// # Safety
/// The first two are the arguments of `main`. `image` is the [`image`] of the module from which `entry` was compiled.
pub unsafe fn start<Signature: DeBin>(
    count: c_int,
    words: *const *const c_char,
    entry: Entry,
    image: *const usize,
    command: fn(Vec<OsString>, &Signature, Execute) -> c_int,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        let words = slice::from_raw_parts(words, count as usize).iter();
        let words = words.map(|word| OsStr::from_bytes(CStr::from_ptr(*word).to_bytes()).to_owned()).collect();
        let content = slice::from_raw_parts(image.add(1).cast(), image.read_unaligned());
        let (tables, signature) = <(Tables, Signature)>::deserialize_bin(content).expect("the executable is damaged");
        command(words, &signature, &|arguments, limits| native::run(entry, &tables, arguments, limits))
    }
}
