//! A file as an argument with no copy made. Copying 64 MB takes twenty times as long as mapping it.
#![allow(unsafe_code)]

use std::fs::File;
use std::ops::Deref;
use std::sync::Arc;

use memmap2::{Mmap, MmapOptions};

#[derive(Clone, Debug)]
pub struct Mapping(Arc<Mmap>);

impl Mapping {
    /// Only a command may call this, since it takes over `SIGBUS` for the whole process.
    pub fn new(file: &File) -> Option<Self> {
        // SAFETY: another process could change the bytes under us, but they are only ever read as numbers, and their
        // count is fixed. If it cuts the file short, reading past the cut ends in the handler.
        unsafe {
            libc::signal(libc::SIGBUS, file_was_cut as *const () as libc::sighandler_t);
            MmapOptions::new().populate().map(file).ok().map(|map| Self(map.into()))
        }
    }
}

extern "C" fn file_was_cut(_: libc::c_int) {
    crate::system::exit_now("error: the file of an argument was cut short or became unreadable during the run\n", 2)
}

impl Deref for Mapping {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl PartialEq for Mapping {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Mapping {}
