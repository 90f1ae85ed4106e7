//! The flags that `strc run` and executables share.
//!
//! They are a plain table, since an argument parser would outweigh the rest of an executable. `strc run` hands the
//! same table to clap.

use num_bigint::BigUint;

use crate::text::{counted, quoted};
use crate::{Allowance, Failure};

/// What the flags ask for.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub stats: bool,
    pub json: bool,
    pub bits: bool,
    pub allowance: Allowance,
}

pub struct Flag {
    /// Without its dashes.
    pub name: &'static str,
    /// What the help calls its value, if it takes one.
    pub value: Option<&'static str>,
    pub help: &'static str,
    set: fn(&mut Settings, &str) -> Option<()>,
}

pub const FLAGS: [Flag; 6] = [
    Flag {
        name: "stats",
        value: None,
        help: "Print the steps taken and the bound on stderr",
        set: |settings, _| assign(&mut settings.stats, true).and(assign(&mut settings.allowance.is_timed, true)),
    },
    Flag {
        name: "json",
        value: None,
        help: "Print the result, the steps, the bound and the sizes as JSON",
        set: |settings, _| assign(&mut settings.json, true),
    },
    Flag {
        name: "bits",
        value: None,
        help: "Print a Word in binary, with its leading zeros",
        set: |settings, _| assign(&mut settings.bits, true),
    },
    Flag {
        name: "budget",
        value: Some("N"),
        help: "Refuse, before running, an input whose bound is over N steps",
        set: |settings, value| assign(&mut settings.allowance.budget, Some(parse_count(value)?)),
    },
    Flag {
        name: "max-steps",
        value: Some("N"),
        help: "Stop after N steps, or N nodes of a result",
        set: |settings, value| {
            assign(&mut settings.allowance.steps, Some(parse_count(value)?.try_into().unwrap_or(u64::MAX)))
        },
    },
    Flag {
        name: "max-memory",
        value: Some("SIZE"),
        help: "Stop at SIZE of memory, such as 512M or 2G [default: half the machine's]",
        set: |settings, value| assign(&mut settings.allowance.memory, Some(parse_memory(value)?)),
    },
];

fn assign<T>(place: &mut T, value: T) -> Option<()> {
    *place = value;
    Some(())
}

impl Flag {
    /// Records the flag. A switch ignores `value`.
    pub fn apply(&self, settings: &mut Settings, value: &str) -> Result<(), Failure> {
        (self.set)(settings, value).ok_or_else(|| {
            let wanted = match self.value {
                Some("SIZE") => "a size such as 65536, 512M or 2G",
                _ => "a whole number such as 5000, 5_000 or 5e3",
            };
            Failure::Input(format!("--{} takes {wanted}, not {}", self.name, quoted(value)))
        })
    }
}

/// Whether a word of a command line is a flag. `-1` and `-3,4` are arguments.
pub fn is_flag(word: &[u8]) -> bool {
    matches!(word, b"-h" | [b'-', b'-', b'a'..=b'z', ..])
}

/// `5000`, `5_000`, `5,000` (as our own messages write it) or `5e3`.
pub fn parse_count(text: &str) -> Option<BigUint> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let mut groups = mantissa.split([',', '_']);
    let well_formed = !groups.next()?.is_empty() && groups.all(|group| group.len() == 3);
    let digits = Some(mantissa.replace([',', '_'], "")).filter(|_| well_formed)?;
    Some(digits.parse::<BigUint>().ok()? * BigUint::from(10u8).pow(exponent.parse::<u16>().ok()?.into()))
}

const UNITS: [&str; 4] = ["K", "M", "G", "T"];

/// Bytes, or a number of a unit. The units are powers of 1024, with or without `B` or `iB`.
pub fn parse_memory(text: &str) -> Option<usize> {
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let power = match unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit) {
        "" => 0,
        unit => UNITS.iter().position(|known| *known == unit)? + 1,
    };
    let (whole, fraction) = number.trim_end().split_once('.').unwrap_or((number.trim_end(), ""));
    let scaled = u128::from([whole, fraction].concat().parse::<u64>().ok()?) << (10 * power);
    Some((scaled / 10u128.checked_pow(fraction.len() as u32)?).try_into().unwrap_or(usize::MAX))
}

/// In the largest unit that shows it exactly, or to better than one part in a hundred.
pub(crate) fn show_memory(bytes: usize) -> String {
    let fitting = (1..=UNITS.len()).rev().find_map(|power| {
        let (count, unit) = (bytes as u64 >> (10 * power), 1u64 << (10 * power));
        (count >= 100 || count > 0 && count * unit == bytes as u64).then(|| format!("{count} {}iB", UNITS[power - 1]))
    });
    fitting.unwrap_or_else(|| counted(bytes, "byte"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts() {
        for text in ["5000", "5_000", "5,000", "5e3"] {
            assert_eq!(parse_count(text), Some(5000u32.into()), "{text}");
        }
        for text in ["", "-1", "1.5", "1,5", ",500", "5k", "e3", "1e99999"] {
            assert_eq!(parse_count(text), None, "{text}");
        }
    }

    #[test]
    fn sizes() {
        for text in ["1572864", "1536k", "1.5M", "1.5 MiB", "1.5mb"] {
            assert_eq!(parse_memory(text), Some(3 << 19), "{text}");
        }
        for text in ["", "M", "-1G", "1X", "1,5G", "1.2.3"] {
            assert_eq!(parse_memory(text), None, "{text}");
        }
        assert_eq!([64 << 20, 3 << 19, 1500].map(show_memory), ["64 MiB", "1536 KiB", "1,500 bytes"]);
    }
}
