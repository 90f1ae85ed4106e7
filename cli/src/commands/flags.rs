//! The values of flags, read as `strc run` reads them.

use strc_host::{parse_count, parse_memory};

pub fn count(text: &str) -> Result<u64, &'static str> {
    let count = parse_count(text).ok_or("it takes a whole number such as 5000, 5_000 or 5e3")?;
    Ok(count.try_into().unwrap_or(u64::MAX))
}

pub fn size(text: &str) -> Result<usize, &'static str> {
    parse_memory(text).ok_or("it takes a size such as 65536, 512M or 2G")
}

pub type NamedSizes = Vec<(String, u64)>;

/// `xs=1000`, or several with commas between. A comma among digits groups them.
pub fn named_sizes(mut text: &str) -> Result<NamedSizes, &'static str> {
    const FORM: &str = "it takes NAME=N, such as xs=1000 or rows[]=1e6";
    let mut sizes = Vec::new();
    while let Some((name, rest)) = text.split_once('=') {
        let end = rest.find('=').map_or(Some(rest.len()), |next| rest[..next].rfind(',')).ok_or(FORM)?;
        let size = parse_count(rest[..end].trim()).ok_or(FORM)?;
        sizes.push((name.trim().into(), size.try_into().map_err(|_| "a size has at most 64 bits")?));
        text = rest.get(end + 1..).unwrap_or("");
    }
    if sizes.is_empty() { Err(FORM) } else { Ok(sizes) }
}
