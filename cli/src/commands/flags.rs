//! The values of flags, read as `strc run` reads them.

use strc_host::{parse_count, parse_memory};

pub fn count(text: &str) -> Result<u64, &'static str> {
    let count = parse_count(text).ok_or("it takes a whole number such as 5000, 5_000 or 5e3")?;
    Ok(count.try_into().unwrap_or(u64::MAX))
}

pub fn size(text: &str) -> Result<usize, &'static str> {
    parse_memory(text).ok_or("it takes a size such as 65536, 512M or 2G")
}
