//! What `--stats` and `--json` print.

use std::io::{self, Write};

use strc_runtime::Packed;

use super::{escape, print_json, print_string};
use crate::text::{brief, counted, grouped};
use crate::{Report, Signature};

impl Report {
    /// Such as `1,060 steps of at most 1,330 (jit, 2 ms)`.
    pub(crate) fn statistics(&self, engine: &str) -> String {
        let time = match self.elapsed.as_micros() {
            micros @ ..1000 => format!("{micros} µs"),
            micros => format!("{} ms", grouped(micros / 1000)),
        };
        format!("{} of at most {} ({engine}, {time})", counted(self.steps, "step"), brief(&self.bound))
    }

    pub(crate) fn print_json(
        &self,
        signature: &Signature,
        bits: bool,
        engine: &str,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut out = io::BufWriter::new(out);
        out.write_all(br#"{"result":"#)?;
        print_string(signature, &self.result, bits, &mut out)?;
        if let Packed::Bytes(bytes) = &self.result
            && str::from_utf8(bytes).is_err()
        {
            out.write_all(br#","result_hex":""#)?;
            bytes.iter().try_for_each(|byte| write!(out, "{byte:02x}"))?;
            out.write_all(b"\"")?;
        }
        if signature.is_sized {
            out.write_all(br#","value":"#)?;
            print_json(signature, &self.result, bits, &mut out)?;
        }
        let named = || signature.sizes.iter().zip(&self.sizes);
        let own_size =
            |parameter| named().find(|(size, _)| size.parameter == parameter && size.is_whole).map_or(0, |(_, it)| *it);
        let sizes: Vec<_> = (0..signature.parameters.len()).map(own_size).map(number).collect();
        write!(out, r#","steps":{},"bound":"{}","sizes":[{}]"#, number(self.steps), self.bound, sizes.join(","))?;
        if signature.is_sized {
            out.write_all(br#","named_sizes":{"#)?;
            for (position, (size, value)) in named().enumerate() {
                out.write_all(if position == 0 { b"\"" } else { b",\"" })?;
                escape::json(size.name.as_bytes(), &mut out)?;
                write!(out, "\":{}", number(*value))?;
            }
            out.write_all(b"}")?;
        }
        writeln!(out, r#","engine":"{engine}"}}"#)?;
        out.flush()
    }
}

/// Past 2^53 it is a string, since many readers would round it.
fn number(value: u64) -> String {
    if value <= 1 << 53 { value.to_string() } else { format!("\"{value}\"") }
}
