//! What the files of both kinds of certificate have in common.

mod strict;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::require;
use crate::{Fault, Limit};
use strict::Strict;

#[derive(Deserialize)]
struct Versions {
    strc_certificate: u32,
    cost_model: u32,
}

pub(crate) fn write(file: &impl Serialize) -> String {
    // Only a map with keys that are not strings can fail to serialise, and there is none.
    serde_json::to_string(file).unwrap_or_default() + "\n"
}

/// The format and the cost model that a file claims, which say who is to read it.
pub fn versions(bytes: &[u8]) -> Result<(u32, u32), Fault> {
    parse(bytes).map(|Versions { strc_certificate, cost_model }| (strc_certificate, cost_model))
}

pub(crate) fn require_versions((format, cost_model): (u32, u32), wanted: (u32, u32)) -> Result<(), Fault> {
    let known = "this strc reads format 1 with cost model 1, and 2 with 2";
    let refusal = Fault::Malformed(format!("it has format {format} and cost model {cost_model}; {known}"));
    require((format, cost_model) == wanted, refusal)
}

pub(crate) fn read<T: DeserializeOwned>(bytes: &[u8], wanted: (u32, u32)) -> Result<T, Fault> {
    require_versions(versions(bytes)?, wanted)?;
    parse(bytes)
}

fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Fault> {
    Limit::CERTIFICATE_BYTES.admit(bytes.len() as u64)?;
    let mut json = serde_json::Deserializer::from_slice(bytes);
    T::deserialize(Strict(&mut json)).and_then(|file| json.end().map(|()| file)).map_err(|error| {
        Fault::Malformed(format!("not a certificate: {}", format!("{:.300}", error.to_string()).escape_debug()))
    })
}

/// An `Int` is written as a string, since many JSON readers round a number past 2^53.
pub(crate) mod decimal {
    use serde::{Deserialize, Deserializer, Serializer, de};

    pub fn serialize<S: Serializer>(value: &i64, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(value)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<i64, D::Error> {
        let text = String::deserialize(deserializer)?;
        let value: i64 = text.parse().map_err(de::Error::custom)?;
        if value.to_string() == text { Ok(value) } else { Err(de::Error::custom("a number has a `+` or a needless 0")) }
    }
}
